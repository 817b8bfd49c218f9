/** The sampled problem among a chosen few nodes, with the others fixed: small enough to search in memory. */
import { BENEFIT, type BySide, bySide, grown, type PackedSets, type Sets } from '../sampling/sets.ts';
import { FIXED_IN, OPEN, ownValue, settledValue, type Tally, type Weights } from './problem.ts';
import { Reducer } from './reducer.ts';

/** Its nodes are numbered from 0. Every set has at least two members, and the benefit sets come first. */
export interface ReducedProblem extends Sets, Weights {
  /** Each one's number in the graph. */
  nodes: Uint32Array;
  benefitSets: number;
  /** F with none of its nodes seeded. */
  base: number;
}

/** What has been gathered so far. */
export interface Gathered extends Sets {
  tally: Tally;
  benefitSets: number;
}

/** Builds the reduced problem of the nodes that are open in `status`, a shard at a time, benefit shards first. */
export class ReducedProblemBuilder {
  readonly #status: Uint8Array;
  readonly #reducer: Reducer;
  readonly #numbers: Uint32Array;
  readonly #nodes: Uint32Array;
  #offsets: Uint32Array;
  #members: Uint32Array;
  #sets: number;
  #benefitSets: number;

  constructor(status: Uint8Array, saved?: Gathered) {
    this.#status = status;
    this.#reducer = new Reducer(status.length);
    this.#reducer.begin(status, saved?.tally);
    this.#numbers = new Uint32Array(status.length);
    const nodes = new Uint32Array(status.length);
    let count = 0;
    for (let node = 0; node < status.length; node++) {
      if (status[node] !== OPEN) continue;
      this.#numbers[node] = count;
      nodes[count++] = node;
    }
    this.#nodes = nodes.subarray(0, count);
    this.#offsets = saved?.offsets.slice() ?? new Uint32Array(1);
    this.#members = saved?.members.slice() ?? new Uint32Array();
    this.#sets = this.#offsets.length - 1;
    this.#benefitSets = saved?.benefitSets ?? 0;
  }

  get size(): number {
    return this.#offsets[this.#sets];
  }

  /** Views, good until the next `add`. */
  get gathered(): Gathered {
    return {
      offsets: this.#offsets.subarray(0, this.#sets + 1),
      members: this.#members.subarray(0, this.size),
      tally: this.#reducer.tally,
      benefitSets: this.#benefitSets,
    };
  }

  /** `covered` counts the shard's sets that a `Stripper` has left out for being met already. */
  add(shard: PackedSets, covered = 0): void {
    this.#reducer.absorb(shard.side, { covered });
    const { offsets, members } = this.#reducer.add(shard);
    const size = this.size;
    const first = this.#sets;
    if (first + offsets.length > this.#offsets.length)
      this.#offsets = grown(this.#offsets, first + offsets.length);
    if (size + members.length > this.#members.length)
      this.#members = grown(this.#members, size + members.length);
    const allOffsets = this.#offsets;
    const allMembers = this.#members;
    const numbers = this.#numbers;
    for (let set = 1; set < offsets.length; set++) allOffsets[first + set] = size + offsets[set];
    for (let at = 0; at < members.length; at++) allMembers[size + at] = numbers[members[at]];
    this.#sets += offsets.length - 1;
    if (shard.side === BENEFIT) this.#benefitSets = this.#sets;
  }

  build(weights: Weights): ReducedProblem {
    const { tally, ...sets } = this.gathered;
    const nodes = this.#nodes;
    const linear = new Float64Array(nodes.length);
    for (let i = 0; i < nodes.length; i++) linear[i] = ownValue(tally, weights, nodes[i]);
    return {
      ...sets,
      nodes,
      linear,
      perSet: weights.perSet,
      base: settledValue(this.#status, tally.covered, weights),
    };
  }

  /** The whole seed set that a choice within the reduced problem stands for, and how many of all the sets it meets. */
  expand(chosen: Uint8Array): { isSeed: Uint8Array; covered: BySide<number> } {
    const { tally, ...sets } = this.gathered;
    const nodes = this.#nodes;
    const isSeed = new Uint8Array(this.#status.length);
    for (let node = 0; node < isSeed.length; node++) isSeed[node] = this.#status[node] === FIXED_IN ? 1 : 0;
    for (let i = 0; i < nodes.length; i++) isSeed[nodes[i]] = chosen[i];
    const inReduced = coveredSets(sets, chosen);
    const covered = bySide((side) => {
      let count = tally.covered[side] + inReduced[side];
      for (let i = 0; i < nodes.length; i++) count += chosen[i] * tally.alone[side][nodes[i]];
      return count;
    });
    return { isSeed, covered };
  }
}

function coveredSets(
  { offsets, members, benefitSets }: Sets & { benefitSets: number },
  isSeed: Uint8Array,
): BySide<number> {
  const covered: BySide<number> = [0, 0];
  for (let set = 0; set + 1 < offsets.length; set++) {
    let at = offsets[set];
    while (at < offsets[set + 1] && !isSeed[members[at]]) at++;
    if (at < offsets[set + 1]) covered[set < benefitSets ? 0 : 1]++;
  }
  return covered;
}

/** F, counted afresh. */
export function sampledValue(reduced: ReducedProblem, isSeed: Uint8Array): number {
  const [benefit, cost] = coveredSets(reduced, isSeed);
  let value = reduced.base + reduced.perSet[0] * benefit - reduced.perSet[1] * cost;
  for (let node = 0; node < isSeed.length; node++) value += isSeed[node] * reduced.linear[node];
  return value;
}
