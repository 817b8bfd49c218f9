/** Estimates the profit of seed sets from anywhere, on samples that had no part in choosing them. */

import type { Prepared } from '../campaign/prepare.ts';
import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import { ReportingSamples } from '../measure/reporting-samples.ts';
import { type EstimateOptions, estimateProfit } from '../pipeline/steps/validate/estimate-profit.ts';
import type { Effort } from '../pipeline/steps/validate/plan-validation.ts';
import { ROOT_WORK } from '../runtime/batches.ts';
import { measureShape } from '../runtime/pilot.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import { reachableProbabilities } from '../sampling/models.ts';
import { rootDistributionOf } from '../sampling/root-distribution.ts';
import { BENEFIT, bySide } from '../sampling/sets.ts';
import { PURPOSE } from '../sampling/streams.ts';

/** A cautious guess. Sizes follow from it, and not from the clock, so that results can be reproduced. */
const MEMBERS_A_SECOND = 2e7;
const LEAST_WORK = 2 ** 19;
const FEWEST_SETS = 100;

/** Two sums of the same amounts, in different orders, differ by less than this share of their size. */
export const ROUNDING = 1e-9;

export class ProfitEstimator {
  readonly samples: ReportingSamples;
  readonly #prepared: Prepared;

  private constructor(prepared: Prepared, samples: ReportingSamples) {
    this.#prepared = prepared;
    this.samples = samples;
  }

  static async of(prepared: Prepared, pool: SamplerPool, signal?: AbortSignal): Promise<ProfitEstimator> {
    const { diffusion, benefit, cost } = prepared.instance;
    const { randomSeed } = prepared.campaign;
    const reachable = reachableProbabilities(diffusion);
    const distributions = bySide((side) =>
      rootDistributionOf({ amounts: side === BENEFIT ? benefit : cost }, reachable, true),
    );
    const meanSetSize = Math.max(
      ...(await measureShape(pool, diffusion, distributions, randomSeed)).meanSize,
    );
    return new ProfitEstimator(
      prepared,
      new ReportingSamples(diffusion, { pool, signal, randomSeed, meanSetSize }),
    );
  }

  /** About as many sets as can be drawn in this time. */
  setsIn(seconds: number): number {
    const cost = this.samples.options.meanSetSize + ROOT_WORK;
    return Math.max(FEWEST_SETS, Math.floor((seconds * MEMBERS_A_SECOND) / cost));
  }

  /** Estimates that are to be read together may each take a `share` of δ. */
  estimate(
    isSeed: Uint8Array,
    sets: number,
    { purpose = PURPOSE.listEvaluation, share = 1 }: { purpose?: number; share?: number } = {},
  ): Promise<ProfitEstimate> {
    return this.#estimate(isSeed, { sets }, purpose, share);
  }

  /**
   * Aims at an interval that reaches `precision` times the profit to each side. A pilot fixes the size of the
   * sample before it is drawn, so there is one look, and it has the whole of δ.
   */
  async estimateWithin(isSeed: Uint8Array, precision: number, mostSets: number): Promise<ProfitEstimate> {
    const mostWork = mostSets * (this.samples.options.meanSetSize + ROOT_WORK);
    const aimAt =
      (share: number, most: number) =>
      ({ estimate }: ProfitEstimate): Effort => ({
        error: share * Math.abs(estimate),
        leastWork: Math.min(LEAST_WORK, most),
        mostWork: most,
      });
    const pilot = await this.#estimate(isSeed, aimAt(8 * precision, mostWork / 16), PURPOSE.listPilot, 1);
    return this.#estimate(isSeed, () => aimAt(precision, mostWork)(pilot), PURPOSE.listEvaluation, 1);
  }

  #estimate(
    isSeed: Uint8Array,
    effort: EstimateOptions['effort'],
    purpose: number,
    share: number,
  ): Promise<ProfitEstimate> {
    const { instance, campaign } = this.#prepared;
    const { pool, randomSeed, signal } = this.samples.options;
    const delta = share * campaign.delta;
    return estimateProfit(instance, isSeed, { pool, effort, delta, randomSeed, purpose: [purpose], signal });
  }
}
