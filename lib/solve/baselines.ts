/**
 * The paper's baselines (Section VI-A), as orders of nodes. Every order starts with the users who must be
 * seeded, and leaves out those who may not be.
 */
import FlatQueue from 'flatqueue';
import type { Random } from '../sampling/random.ts';
import type { Sets } from '../sampling/sets.ts';
import { type Limits, spendable } from './limits.ts';
import { FIXED_IN, OPEN } from './problem.ts';

/** HighDegree. Ties go to the earlier node. */
export function byOutDegree(outDegrees: Uint32Array, limits: Limits): Uint32Array {
  const { order, open } = forcedThenOpen(limits);
  const nodes = open.slice();
  let most = 0;
  for (let at = 0; at < nodes.length; at++) most = Math.max(most, outDegrees[nodes[at]]);
  const starts = new Uint32Array(most + 2);
  for (let at = 0; at < nodes.length; at++) starts[most - outDegrees[nodes[at]] + 1]++;
  for (let rank = 1; rank <= most; rank++) starts[rank] += starts[rank - 1];
  for (let at = 0; at < nodes.length; at++) open[starts[most - outDegrees[nodes[at]]]++] = nodes[at];
  return order;
}

export function inRandomOrder(limits: Limits, random: Random): Uint32Array {
  const { order, open } = forcedThenOpen(limits);
  for (let last = open.length - 1; last > 0; last--) {
    const other = random.below(last + 1);
    const node = open[other];
    open[other] = open[last];
    open[last] = node;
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
  own?: Float64Array,
  count = Infinity,
): Uint32Array {
  const { order, open } = forcedThenOpen(limits);
  const { starts, setsOf, setCount } = setsByNode(samples, limits.status.length);
  const covered = new Uint8Array(setCount);
  const cover = (node: number): void => {
    for (let at = starts[node]; at < starts[node + 1]; at++) covered[setsOf[at]] = 1;
  };
  const gainOf = (node: number): number => {
    let gain = own ? own[node] : 0;
    for (let at = starts[node]; at < starts[node + 1]; at++) gain += 1 - covered[setsOf[at]];
    return gain;
  };
  const forced = order.length - open.length;
  order.subarray(0, forced).forEach(cover);
  const queue = new FlatQueue(open.length);
  for (let at = 0; at < open.length; at++) queue.push(open[at], -gainOf(open[at]));
  let taken = 0;
  while (queue.length > 0 && taken < count) {
    const node = queue.pop() as number;
    const gain = gainOf(node);
    if (gain < -(queue.peekValue() ?? 0)) queue.push(node, -gain);
    else {
      open[taken++] = node;
      cover(node);
    }
  }
  return order.subarray(0, forced + taken);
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

/** `open` is a view of the end of `order`. */
function forcedThenOpen({ status }: Limits): { order: Uint32Array; open: Uint32Array } {
  const nodes = new Uint32Array(status.length);
  let size = 0;
  for (let node = 0; node < status.length; node++) if (status[node] === FIXED_IN) nodes[size++] = node;
  const forced = size;
  for (let node = 0; node < status.length; node++) if (status[node] === OPEN) nodes[size++] = node;
  return { order: nodes.subarray(0, size), open: nodes.subarray(forced, size) };
}

interface SetIndex {
  /** The sets that hold node v are `setsOf[starts[v] .. starts[v + 1])`. */
  starts: Uint32Array;
  setsOf: Uint32Array;
  setCount: number;
}

export function setsByNode(samples: readonly Sets[], nodeCount: number): SetIndex {
  const starts = new Uint32Array(nodeCount + 1);
  for (const { members } of samples) for (let at = 0; at < members.length; at++) starts[members[at] + 1]++;
  for (let node = 0; node < nodeCount; node++) starts[node + 1] += starts[node];
  const next = starts.slice();
  const setsOf = new Uint32Array(starts[nodeCount]);
  let setCount = 0;
  for (const { offsets, members } of samples) {
    for (let set = 1; set < offsets.length; set++, setCount++) {
      for (let at = offsets[set - 1]; at < offsets[set]; at++) setsOf[next[members[at]]++] = setCount;
    }
  }
  return { starts, setsOf, setCount };
}
