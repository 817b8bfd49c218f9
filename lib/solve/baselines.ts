/**
 * The paper's baselines (Section VI-A), as orders of nodes. Every order starts with the users who must be
 * seeded, and leaves out those who may not be.
 */
import FlatQueue from 'flatqueue';
import type { Random } from '../sampling/random.ts';
import type { Sets } from '../sampling/sets.ts';
import { type Limits, nodesWith, spendable } from './limits.ts';
import { FIXED_IN, latticeSize, OPEN } from './problem.ts';

/** HighDegree. Ties go to the earlier node. The order ends after `count` picks. */
export function byOutDegree(outDegrees: Uint32Array, limits: Limits, count = Infinity): Uint32Array {
  const { status } = limits;
  let most = 0;
  for (let node = 0; node < status.length; node++) if (outDegrees[node] > most) most = outDegrees[node];
  const starts = new Uint32Array(most + 2);
  for (let node = 0; node < status.length; node++)
    if (status[node] === OPEN) starts[most - outDegrees[node] + 1]++;
  for (let rank = 1; rank <= most + 1; rank++) starts[rank] += starts[rank - 1];
  const { order, picks } = afterForced(limits, Math.min(count, starts[most + 1]));
  for (let node = 0; node < status.length; node++) {
    const rank = most - outDegrees[node];
    if (status[node] === OPEN && starts[rank] < picks.length) picks[starts[rank]++] = node;
  }
  return order;
}

export function inRandomOrder(limits: Limits, random: Random, count = Infinity): Uint32Array {
  const { status } = limits;
  const open = latticeSize(status).open;
  const { order, picks } = afterForced(limits, Math.min(count, open));
  // Any subset of this size is equally likely (Knuth's Algorithm S), and then any order of it.
  for (let node = 0, left = open, taken = 0; taken < picks.length; node++) {
    if (status[node] === OPEN && random.unit() * left-- < picks.length - taken) picks[taken++] = node;
  }
  for (let last = picks.length - 1; last > 0; last--) {
    const other = random.below(last + 1);
    const node = picks[other];
    picks[other] = picks[last];
    picks[last] = node;
  }
  return order;
}

/**
 * Greedy maximum coverage: BenefitMax if the sets' roots were drawn by benefit, and reach maximisation if
 * they were drawn evenly. `own` is what a node gains, in sets, apart from those given. Coverage is
 * submodular, so a stale gain is an upper bound, and only the top of the queue needs checking. The order
 * ends after `count` picks.
 */
export function byCoverage(
  samples: readonly Sets[],
  limits: Limits,
  own: (node: number) => number = () => 0,
  count = Infinity,
): Uint32Array {
  const { status } = limits;
  const { order, picks } = afterForced(limits, Math.min(count, latticeSize(status).open));
  const { starts, setsOf, setCount } = setsByNode(samples, status.length);
  const covered = new Uint8Array(setCount);
  const cover = (node: number): void => {
    for (let at = starts[node]; at < starts[node + 1]; at++) covered[setsOf[at]] = 1;
  };
  const gainOf = (node: number): number => {
    let gain = own(node);
    for (let at = starts[node]; at < starts[node + 1]; at++) gain += 1 - covered[setsOf[at]];
    return gain;
  };
  order.subarray(0, order.length - picks.length).forEach(cover);
  const queue = new FlatQueue();
  // Nodes join the queue by their number of sets, most first, and only once they might lead it.
  let mostOwn = 0;
  let mostSets = 0;
  for (let node = 0; node < status.length; node++) {
    mostOwn = Math.max(mostOwn, own(node));
    mostSets = Math.max(mostSets, starts[node + 1] - starts[node]);
  }
  for (let taken = 0, waitsBelow = mostSets + 1; taken < picks.length; ) {
    if (waitsBelow > 0 && -(queue.peekValue() ?? 1) < waitsBelow - 1 + mostOwn) {
      const least = waitsBelow >> 2;
      for (let node = 0; node < status.length; node++) {
        const sets = starts[node + 1] - starts[node];
        if (sets >= least && sets < waitsBelow && status[node] === OPEN) queue.push(node, -gainOf(node));
      }
      waitsBelow = least;
      continue;
    }
    const before = -(queue.peekValue() as number);
    const node = queue.pop() as number;
    const gain = gainOf(node);
    if (gain < before) queue.push(node, -gain);
    else {
      picks[taken++] = node;
      cover(node);
    }
  }
  return order;
}

/** The forced seeds, and then as many of `order` as make `count`, passing over those that break a limit. */
export function firstWithin(order: Uint32Array, count: number, limits: Limits): Uint32Array {
  const { status, seedCost, maxSeeds = count } = limits;
  const seeds = new Uint32Array(order.length);
  let left = spendable(limits.budget);
  let size = 0;
  for (let at = 0; at < order.length; at++) {
    const node = order[at];
    if (status[node] !== FIXED_IN) {
      if (size >= Math.min(count, maxSeeds)) break;
      if (seedCost[node] > left) continue;
    }
    left -= seedCost[node];
    seeds[size++] = node;
  }
  return seeds.subarray(0, size);
}

/** `picks` is a view of the end of `order`, for the caller to fill. */
function afterForced({ status }: Limits, count: number): { order: Uint32Array; picks: Uint32Array } {
  const forced = nodesWith(status, FIXED_IN);
  const order = new Uint32Array(forced.length + count);
  order.set(forced);
  return { order, picks: order.subarray(forced.length) };
}

interface SetIndex {
  /** The sets that hold node v are `setsOf[starts[v] .. starts[v + 1])`. */
  starts: Uint32Array;
  setsOf: Uint32Array;
  setCount: number;
}

export function setsByNode(samples: readonly Sets[], nodeCount: number): SetIndex {
  // Shifted by one place, so that filling the index moves each start to where it belongs.
  const starts = new Uint32Array(nodeCount + 2);
  for (const { members } of samples) countMembers(members, starts);
  for (let node = 0; node <= nodeCount; node++) starts[node + 1] += starts[node];
  const setsOf = new Uint32Array(starts[nodeCount + 1]);
  let setCount = 0;
  for (const sets of samples) setCount = fileSets(sets, setCount, starts, setsOf);
  return { starts: starts.subarray(0, nodeCount + 1), setsOf, setCount };
}

function countMembers(members: Uint32Array, starts: Uint32Array): void {
  for (let at = 0; at < members.length; at++) starts[members[at] + 2]++;
}

/** Numbers the sets from `first`, and returns the next number. */
function fileSets(
  { offsets, members }: Sets,
  first: number,
  starts: Uint32Array,
  setsOf: Uint32Array,
): number {
  for (let set = 0; set + 1 < offsets.length; set++) {
    for (let at = offsets[set]; at < offsets[set + 1]; at++) setsOf[starts[members[at] + 1]++] = first + set;
  }
  return first + offsets.length - 1;
}
