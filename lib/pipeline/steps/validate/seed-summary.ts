import { accurateSum } from '../../../base/accurate-sum.ts';
import type { ProfitEstimate } from '../../../certify/profit-estimate.ts';
import { breakEvenAllowance } from '../../../certify/rounding.ts';
import { weightAt } from '../../../sampling/root-distribution.ts';
import { type BySide, bySide } from '../../../sampling/sets.ts';
import { type Instance, ownProfit } from '../../../solve/instance.ts';
import { nodesOf, spendOn } from '../../../solve/limits.ts';
import { sideWeights, validationDistributions, type Weighting } from '../../../solve/root-distributions.ts';

/** What is known of a seed set before it is validated. */
export interface SeedSummary {
  count: number;
  incentives: number;
  /** The weight that needs no sample: under `tight`, the seeds' own. */
  certain: BySide<number>;
  /** Its net, less the incentives. It is added up with care, since it may be all of the profit. */
  known: number;
  /** The weight that is left to the samples. */
  masses: BySide<number>;
  /** A guess at how much of that the seeds reach. It affects the interval's width, never its validity. */
  reached: BySide<number>;
}

export function summarizeSeeds(instance: Instance, weighting: Weighting, isSeed: Uint8Array): SeedSummary {
  const { benefit, cost, limits } = instance;
  const { count, spend } = spendOn(isSeed, limits.seedCost);
  const exact = weighting.method === 'paper' ? new Uint32Array() : nodesOf(isSeed);
  const sum = (termOf: (node: number) => number): number =>
    accurateSum(exact.length, (at) => termOf(exact[at]));
  const net = weighting.method === 'paper' ? -spend : sum((node) => ownProfit(instance, node));
  // Seeding everybody at a cost ratio of 1 breaks even, and must not show as a tiny gain or loss.
  const breaksEven = Math.abs(net) <= breakEvenAllowance(sum((node) => benefit[node] + cost[node]));
  // With no seeds nobody is reached, and there is nothing to sample.
  const distributions = count > 0 ? validationDistributions(instance, weighting, isSeed) : undefined;
  const masses = bySide((side) => distributions?.[side].mass ?? 0);
  return {
    count,
    incentives: spend,
    certain: bySide((side) => {
      const weights = sideWeights(instance, weighting.normalize, side);
      return sum((node) => weightAt(weights, node));
    }),
    known: breaksEven ? 0 : net,
    masses,
    reached: bySide((side) => masses[side] / 4),
  };
}

/** The same seeds, with the guess at their reach replaced by a measurement. */
export function informedBy<S extends SeedSummary>(summary: S, { gain, loss }: ProfitEstimate): S {
  return { ...summary, reached: bySide((side) => Math.max(0, [gain, loss][side] - summary.certain[side])) };
}
