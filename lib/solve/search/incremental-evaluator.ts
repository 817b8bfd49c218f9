import { BENEFIT, COST } from '../../sampling/sets.ts';
import type { ReducedProblem } from '../reduced-problem.ts';

/** A seed set within a reduced problem that knows, at all times, what flipping each node would earn. */
export class IncrementalEvaluator {
  readonly reduced: ReducedProblem;
  readonly isSeed: Uint8Array;
  /** F with the node, less F without it. */
  readonly gain: Float64Array;
  /** A change in F below this is rounding error. */
  readonly tolerance: number;
  /** Memory visits so far: a measure of effort that is the same on every machine. */
  work = 0;
  /** The sets that hold node v are `holders[starts[v] .. starts[v + 1])`. */
  readonly #starts: Uint32Array;
  readonly #holders: Uint32Array;
  /** Two words a set: how many seeds it holds, and their exclusive or, which names a lone one. */
  readonly #seedsIn: Int32Array;

  /** Call `reset` next. */
  constructor(reduced: ReducedProblem) {
    const { nodes, offsets, members, perSet } = reduced;
    const starts = new Uint32Array(nodes.length + 1);
    const holders = new Uint32Array(members.length);
    for (let at = 0; at < members.length; at++) starts[members[at] + 1]++;
    for (let node = 0; node < nodes.length; node++) starts[node + 1] += starts[node];
    const next = starts.slice();
    for (let set = 0, at = 0; set + 1 < offsets.length; set++) {
      for (const end = offsets[set + 1]; at < end; at++) holders[next[members[at]]++] = set;
    }
    this.reduced = reduced;
    this.isSeed = new Uint8Array(nodes.length);
    this.gain = new Float64Array(nodes.length);
    this.tolerance = 1e-6 * Math.max(...perSet);
    this.#starts = starts;
    this.#holders = holders;
    this.#seedsIn = new Int32Array(2 * (offsets.length - 1));
  }

  /** Counts afresh, so that no rounding error of earlier flips can sway what follows. */
  reset(isSeed: Uint8Array): void {
    const { offsets, members, linear, perSet, benefitSets } = this.reduced;
    const gain = this.gain;
    const seedsIn = this.#seedsIn;
    this.isSeed.set(isSeed);
    gain.set(linear);
    for (let set = 0; set + 1 < offsets.length; set++) {
      const weight = set < benefitSets ? perSet[BENEFIT] : -perSet[COST];
      const end = offsets[set + 1];
      let count = 0;
      let mixed = 0;
      for (let at = offsets[set]; at < end; at++) {
        count += isSeed[members[at]];
        mixed ^= members[at] & -isSeed[members[at]];
      }
      seedsIn[2 * set] = count;
      seedsIn[2 * set + 1] = mixed;
      if (count === 1) gain[mixed] += weight;
      else if (count === 0) for (let at = offsets[set]; at < end; at++) gain[members[at]] += weight;
    }
  }

  /** What `flip` would add to F. */
  change(node: number): number {
    return this.isSeed[node] ? -this.gain[node] : this.gain[node];
  }

  flip(node: number): void {
    const { offsets, members, benefitSets, perSet } = this.reduced;
    const gain = this.gain;
    const holders = this.#holders;
    const seedsIn = this.#seedsIn;
    const own = gain[node];
    const leaving = this.isSeed[node];
    const step = leaving ? -1 : 1;
    const onBenefit = -step * perSet[BENEFIT];
    const onCost = step * perSet[COST];
    const end = this.#starts[node + 1];
    let work = end - this.#starts[node] + 1;
    for (let i = this.#starts[node]; i < end; i++) {
      const set = holders[i];
      const others = seedsIn[2 * set] - leaving;
      const before = seedsIn[2 * set + 1];
      seedsIn[2 * set] += step;
      seedsIn[2 * set + 1] = before ^ node;
      if (others > 1) continue;
      const change = set < benefitSets ? onBenefit : onCost;
      if (others === 1) {
        gain[leaving ? before ^ node : before] += change;
        continue;
      }
      const last = offsets[set + 1];
      for (let at = offsets[set]; at < last; at++) gain[members[at]] += change;
      work += last - offsets[set];
    }
    gain[node] = own;
    this.isSeed[node] = 1 - leaving;
    this.work += work;
  }

  /** Just after `flip(node)`, visits each non-seed whose gain that raised, perhaps more than once. */
  forEachRaised(node: number, visit: (other: number) => void): void {
    const { offsets, members, benefitSets } = this.reduced;
    const added = this.isSeed[node];
    for (let i = this.#starts[node]; i < this.#starts[node + 1]; i++) {
      const set = this.#holders[i];
      if (this.#seedsIn[2 * set] !== added || set < benefitSets === (added === 1)) continue;
      for (let at = offsets[set]; at < offsets[set + 1]; at++) if (members[at] !== node) visit(members[at]);
    }
  }
}
