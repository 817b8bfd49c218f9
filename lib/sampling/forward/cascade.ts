/**
 * Independent cascades from one seed set, many times over. The seeds' own arcs are merged by target and
 * skipped through, so a campaign that barely spreads takes almost no time, however many seeds it has.
 */

import { type Diffusion, hazard } from '../diffusion.ts';
import type { RandomSource } from '../random.ts';
import { firstAbove } from '../root-distribution.ts';
import type { ForwardArcs } from './arcs.ts';
import { firstHopOf, probabilityOf } from './arcs.ts';

/** A jump to the next live arc takes about as long as flipping this many coins. */
const JUMP_WORK = 8;

export class CascadeSimulator {
  /** The arcs tried so far, as a number of coins. */
  work = 0;
  readonly #diffusion: Diffusion;
  readonly #arcs: ForwardArcs;
  readonly #isReached: Uint8Array;
  readonly #reached: Uint32Array;
  /** The users whom the seeds can reach in one hop, and the running total of their hazards. */
  readonly #firstHop: Uint32Array;
  readonly #hazards: Float64Array;

  constructor(diffusion: Diffusion, arcs: ForwardArcs, seeds: Uint32Array) {
    this.#diffusion = diffusion;
    this.#arcs = arcs;
    this.#isReached = new Uint8Array(diffusion.nodeCount);
    this.#reached = new Uint32Array(diffusion.nodeCount);
    for (const seed of seeds) this.#isReached[seed] = 1;
    const { nodes, hazards } = firstHopOf(diffusion, arcs, seeds);
    for (let at = 1; at < hazards.length; at++) hazards[at] += hazards[at - 1];
    this.#firstHop = nodes;
    this.#hazards = hazards;
  }

  /** The users reached who are not seeds. The view is good until the next call. */
  run(random: RandomSource): Uint32Array {
    const reached = this.#reached;
    const hazards = this.#hazards;
    let end = 0;
    for (let i = -1; ; ) {
      i = firstAbove(hazards, i + 1, hazards.length, (i < 0 ? 0 : hazards[i]) - Math.log(random.unit()));
      if (i >= hazards.length) break;
      reached[end++] = this.#firstHop[i];
      this.#isReached[this.#firstHop[i]] = 1;
    }
    this.work += JUMP_WORK * (end + 2);
    for (let head = 0, hop = 1; head < end && hop < (this.#diffusion.hops ?? Infinity); hop++) {
      for (const hopEnd = end; head < hopEnd; head++) end = this.#passOn(reached[head], end, random);
    }
    for (let at = 0; at < end; at++) this.#isReached[reached[at]] = 0;
    return reached.subarray(0, end);
  }

  #passOn(node: number, size: number, random: RandomSource): number {
    const { offsets, targets } = this.#arcs;
    const { probabilities } = this.#diffusion;
    const isReached = this.#isReached;
    const last = offsets[node + 1];
    const shared = probabilities.kind === 'uniform' ? probabilities.probability : 1;
    const jumps = JUMP_WORK * (1 + shared * (last - offsets[node])) < last - offsets[node];
    const scale = jumps ? -1 / hazard(shared) : 0;
    let end = size;
    for (let arc = offsets[node]; arc < last; arc++) {
      if (jumps) {
        const skipped = Math.log(random.unit()) * scale;
        if (!(skipped < last - arc)) break;
        arc += Math.floor(skipped);
      } else if (random.unit() >= probabilityOf(this.#diffusion, this.#arcs, arc)) continue;
      if (isReached[targets[arc]]) continue;
      isReached[targets[arc]] = 1;
      this.#reached[end++] = targets[arc];
    }
    this.work += JUMP_WORK + (last - offsets[node]) * (jumps ? JUMP_WORK * shared : 1);
    return end;
  }
}
