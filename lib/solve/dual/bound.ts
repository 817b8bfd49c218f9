/**
 * The LP dual bound on the sampled optimum (docs/method.md). It holds for any multipliers at all: each is
 * forced inside its limits, and the sums are in double precision.
 */

import { Kernel } from '../../base/kernel.ts';
import { BENEFIT, type PackedSets } from '../../sampling/sets.ts';
import { loadBlock, type Relaxation, type SweepKernel } from './dual.ts';
import { clearingPrices, type Prices, pricedValue } from './prices.ts';
import { binary } from './sweep.wasm.ts';

/** The sums over the shards added so far, in the relaxation's unit. */
export interface BoundSums {
  scores: Float64Array;
  /** Σ (a − λ) over the benefit sets. */
  slack: number;
}

export class DualBound {
  readonly #kernel: Kernel<SweepKernel> = new Kernel(binary);
  readonly #problem: Relaxation;
  readonly #scores: number;
  readonly #blockArea: number;
  #slack: number;

  constructor(problem: Relaxation, saved?: BoundSums) {
    this.#problem = problem;
    this.#scores = this.#kernel.push(saved?.scores ?? problem.weights.linear);
    this.#blockArea = this.#kernel.top;
    this.#slack = saved?.slack ?? 0;
    const { scores } = this.sums;
    if (!saved) for (let node = 0; node < scores.length; node++) scores[node] /= problem.unit;
  }

  /** A view, good until the next `add`. */
  get sums(): BoundSums {
    return {
      scores: this.#kernel.view(Float64Array, this.#scores, this.#problem.status.length),
      slack: this.#slack,
    };
  }

  /** Every shard must be added, once. */
  add(sets: PackedSets, multipliers: Uint8Array): void {
    const kernel = this.#kernel;
    const weight = this.#problem.weights.perSet[sets.side] / this.#problem.unit;
    kernel.top = this.#blockArea;
    loadBlock(kernel, sets);
    const address = kernel.push(multipliers);
    if (sets.side === BENEFIT) {
      // Space for a λ for each set, even if the caller gave too few.
      kernel.allocate(sets.offsets.byteLength);
      this.#slack = kernel.run.scoreBenefit(address, weight, this.#scores, this.#slack);
      this.#slack += weight * sets.cutRoots.length;
    } else {
      kernel.run.scoreCost(address, multipliers.length & ~7, weight, this.#scores);
    }
  }

  /** The prices that give the lowest bound. `guess` is where to look for them. */
  prices(guess: Prices): Prices {
    const { status, remaining } = this.#problem;
    return clearingPrices(this.sums.scores, status, remaining, 0, guess);
  }

  /** No seed set within the lattice and the remaining limits has a higher F. */
  valueAt(prices: Prices): number {
    const { status, remaining, unit } = this.#problem;
    const { scores, slack } = this.sums;
    return unit * (slack + pricedValue(scores, status, remaining, prices));
  }
}
