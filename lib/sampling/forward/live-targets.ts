/** Under IC: whom a user passes the ad on to. Each rule for the probabilities has the loop that is fastest for it. */
import { type Diffusion, hazard } from '../diffusion.ts';
import type { RandomSource } from '../random.ts';
import type { ForwardArcs } from './arcs.ts';

/** A jump to the next live arc takes about as long as flipping this many coins. */
export const JUMP_WORK = 8;

export class LiveTargets {
  /** The arcs tried so far, as a number of coins. */
  work = 0;
  readonly #arcs: ForwardArcs;
  /** That of every arc, if they are all alike. */
  readonly #uniform: number | undefined;
  readonly #jumpScale: number;
  /** Under weighted cascade. */
  readonly #inOffsets: Uint32Array | undefined;

  constructor({ probabilities, inOffsets }: Diffusion, arcs: ForwardArcs) {
    const { readiness = 1 } = arcs;
    this.#arcs = arcs;
    this.#uniform =
      probabilities.kind === 'uniform' ? Math.min(1, readiness * probabilities.probability) : undefined;
    this.#jumpScale = -1 / hazard(this.#uniform ?? 1);
    this.#inOffsets = probabilities.kind === 'weighted-cascade' ? inOffsets : undefined;
  }

  /** Writes the targets of the node's live arcs from `start` on, and returns their end. `out` has room for all. */
  draw(node: number, random: RandomSource, out: Uint32Array, start: number): number {
    const { offsets, targets, values, readiness = 1 } = this.#arcs;
    const [uniform, inOffsets] = [this.#uniform, this.#inOffsets];
    const last = offsets[node + 1];
    let arc = offsets[node];
    let end = start;
    if (uniform !== undefined && JUMP_WORK * (1 + uniform * (last - arc)) < last - arc) {
      this.work += JUMP_WORK * (1 + uniform * (last - arc));
      for (; ; arc++) {
        const skipped = Math.log(random.unit()) * this.#jumpScale;
        if (!(skipped < last - arc)) return end;
        arc += Math.floor(skipped);
        out[end++] = targets[arc];
      }
    }
    this.work += JUMP_WORK + last - arc;
    // One random number finds the next live arc. `none` is the probability that no arc since the last is live.
    for (let none = 1, variate = random.unit(); arc < last; arc++) {
      if (inOffsets) none *= 1 - readiness / (inOffsets[targets[arc] + 1] - inOffsets[targets[arc]]);
      else none *= 1 - (values ? readiness * values[arc] : (uniform as number));
      if (none >= variate) continue;
      out[end++] = targets[arc];
      none = 1;
      variate = random.unit();
    }
    return end;
  }
}
