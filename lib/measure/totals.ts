/** What a seed set does beyond its profit, from samples that did not choose it. It may be anybody's. */

import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import type { RootWeights } from '../sampling/root-distribution.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { bonusOf, chargeOn, type Instance, ownProfit } from '../solve/instance.ts';
import { nodesOf } from '../solve/limits.ts';
import { offersTo, sumAccepted } from '../solve/offers.ts';
import type { ReportingSamples } from './reporting-samples.ts';
import { canSimulateSeedBySeed, measureSeedBySeed } from './seed-by-seed.ts';

/** `benefit` − `cost` − `incentives` is the estimate of the profit. */
export interface Totals {
  benefit: number;
  cost: number;
  incentives: number;
  reach: number;
  /** The part of the reach and of the profit that is the seeds' own. */
  seeded: { reach: number; profit: number };
}

/** What the profit's own estimate leaves open: the users reached, and the part of their benefit that their cost cancels. */
export interface Coverage {
  reach?: number;
  overlap: number;
}

/** `isSeed` is in shared memory. Seeds that were cheaper to validate by simulation are measured that way too. */
export async function measureTotals(
  instance: Instance,
  { isSeed, profit }: { isSeed: Uint8Array; profit: ProfitEstimate },
  samples: ReportingSamples,
  sets: number,
): Promise<Totals> {
  const { benefit, cost } = instance;
  if (!isSeed.includes(1))
    return { benefit: 0, cost: 0, incentives: 0, reach: 0, seeded: { reach: 0, profit: 0 } };
  if (profit.simulated && canSimulateSeedBySeed(instance)) {
    const stream = [samples.options.randomSeed, PURPOSE.overlap];
    return totalsOf(
      instance,
      isSeed,
      profit,
      await measureSeedBySeed(instance, nodesOf(isSeed), stream, samples.options.pool),
    );
  }
  const offers = offersTo(instance, isSeed);
  const sumReached = async (
    weights: RootWeights,
    purpose: number,
    asSeed?: (node: number) => number,
  ): Promise<number> => {
    const own = sumAccepted(instance, nodesOf(isSeed), asSeed);
    const distribution = samples.distribution({ ...weights, except: offers.isSeed });
    let hits = 0;
    await samples.draw(
      { distribution, strata: sets, stream: [purpose] },
      (spec) => ({ kind: 'hits', ...offers, ...spec }),
      (count) => {
        hits += count.hits;
      },
    );
    return own + (hits * distribution.mass) / sets;
  };

  const seedOverlap = (node: number): number => Math.min(benefit[node] + bonusOf(instance, node), cost[node]);
  const [overlap, reach] = await Promise.all([
    profit.normalized ? sumReached({ amounts: benefit, atMost: cost }, PURPOSE.overlap, seedOverlap) : 0,
    commonBenefit(instance) > 0 ? undefined : sumReached({}, PURPOSE.reach),
  ]);
  return totalsOf(instance, isSeed, profit, { overlap, reach });
}

/** What every user earns, or 0 if they differ. */
function commonBenefit({ benefit, bonus }: Instance): number {
  if (bonus) return 0;
  for (let node = 1; node < benefit.length; node++) if (benefit[node] !== benefit[0]) return 0;
  return benefit[0];
}

export function totalsOf(
  instance: Instance,
  isSeed: Uint8Array,
  profit: ProfitEstimate,
  coverage: Coverage,
): Totals {
  const seeds = nodesOf(isSeed);
  const count = sumAccepted(instance, seeds);
  const overlap = profit.normalized ? coverage.overlap : 0;
  // Where all users earn the same, the benefit already counts them, and a second estimate would differ.
  const unit = commonBenefit(instance);
  return {
    benefit: profit.gain + overlap,
    cost: profit.loss + overlap,
    incentives: chargeOn(instance, seeds),
    seeded: { reach: count, profit: seeds.reduce((sum, seed) => sum + ownProfit(instance, seed), 0) },
    reach:
      unit > 0
        ? Math.max(count, Math.min(isSeed.length, (profit.gain + overlap) / unit))
        : Math.max(count, coverage.reach ?? 0),
  };
}
