/**
 * The LP dual bound on the sampled optimum (docs/method.md). It holds for any multipliers at all: each is
 * forced inside its limits, and the sums are in double precision.
 */

import { perSetInUnit, type Relaxation } from './dual.ts';
import { clearingPrices, type Prices, pricedValue } from './prices.ts';
import { type BoundSums, Scorer } from './scorer.ts';

/** Every shard must be added once: here, or to a `Scorer` whose sums are then absorbed. */
export class DualBound extends Scorer {
  readonly #problem: Relaxation;

  constructor(problem: Relaxation, saved?: BoundSums) {
    super(problem.status.length, perSetInUnit(problem));
    this.#problem = problem;
    const { scores } = this.sums();
    const { weights, unit } = problem;
    if (saved) this.absorb(saved);
    else for (let node = 0; node < scores.length; node++) scores[node] = weights.linear[node] / unit;
  }

  /** The prices that give the lowest bound. `guess` is where to look for them. */
  prices(guess: Prices): Prices {
    const { status, remaining } = this.#problem;
    return clearingPrices(this.sums().scores, status, remaining, 0, guess);
  }

  /** No seed set within the lattice and the remaining limits has a higher F. */
  valueAt(prices: Prices): number {
    const { status, remaining, unit } = this.#problem;
    const { scores, slack } = this.sums();
    return unit * (slack + pricedValue(scores, status, remaining, prices));
  }
}
