/** Estimates the profit of seed sets from anywhere, on samples that had no part in choosing them. */
import type { Prepared } from '../campaign/prepare.ts';
import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import { ReportingSamples } from '../measure/reporting-samples.ts';
import { estimateProfit } from '../pipeline/steps/validate/estimate-profit.ts';
import { measureShape } from '../runtime/pilot.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import { reachableProbabilities } from '../sampling/models.ts';
import { rootDistributionOf } from '../sampling/root-distribution.ts';
import { BENEFIT, bySide } from '../sampling/sets.ts';
import { PURPOSE } from '../sampling/streams.ts';

/** A cautious guess. Sizes follow from it, and not from the clock, so that results can be reproduced. */
const MEMBERS_A_SECOND = 2e7;
const PILOT_SETS = 1 << 15;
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
      rootDistributionOf((node) => (side === BENEFIT ? benefit : cost)[node], reachable, true),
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
    // Starting a set costs as much as a few members.
    const cost = this.samples.options.meanSetSize + 2;
    return Math.max(FEWEST_SETS, Math.floor((seconds * MEMBERS_A_SECOND) / cost));
  }

  /** Estimates that are to be read together may each take a `share` of δ. */
  async estimate(
    isSeed: Uint8Array,
    sets: number,
    { purpose = PURPOSE.listEvaluation, share = 1 }: { purpose?: number; share?: number } = {},
  ): Promise<ProfitEstimate> {
    const { instance, campaign } = this.#prepared;
    const { pool, randomSeed, signal } = this.samples.options;
    const delta = share * campaign.delta;
    const profit = await estimateProfit(instance, isSeed, { pool, sets, delta, randomSeed, purpose, signal });
    // Seeding everybody at a cost ratio of 1 breaks even, and must not show as a tiny gain or loss.
    const breaksEven = Math.max(-profit.lower, profit.upper) <= ROUNDING * (profit.gain + profit.loss);
    return breaksEven ? { ...profit, estimate: 0, lower: 0, upper: 0 } : profit;
  }

  /**
   * Aims at an interval that reaches `precision` times the profit to each side. A pilot fixes the number of
   * sets before they are drawn, so there is one look, and it has the whole of δ.
   */
  async estimateWithin(isSeed: Uint8Array, precision: number, mostSets: number): Promise<ProfitEstimate> {
    const pilotSets = Math.min(PILOT_SETS, mostSets);
    const { estimate, lower, upper } = await this.estimate(isSeed, pilotSets, {
      purpose: PURPOSE.listPilot,
    });
    const tooWide = upper > lower ? (upper - lower) / (2 * precision * Math.abs(estimate)) : 1;
    return this.estimate(isSeed, Math.min(mostSets, Math.ceil(pilotSets * Math.max(1, tooWide ** 2))));
  }
}
