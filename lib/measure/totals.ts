/** What a seed set does beyond its profit, from samples that did not choose it. It may be anybody's. */

import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import { PURPOSE } from '../sampling/streams.ts';
import type { Instance } from '../solve/instance.ts';
import { spendOn } from '../solve/limits.ts';
import type { ReportingSamples } from './reporting-samples.ts';

/** `benefit` − `cost` − `incentives` is the estimate of the profit. */
export interface Totals {
  benefit: number;
  cost: number;
  incentives: number;
  reach: number;
}

/** `normalized` says whether `profit` was estimated from net weights. `isSeed` is in shared memory. */
export async function measureTotals(
  { benefit, cost, limits }: Instance,
  { isSeed, profit, normalized }: { isSeed: Uint8Array; profit: ProfitEstimate; normalized: boolean },
  samples: ReportingSamples,
  sets: number,
): Promise<Totals> {
  const sumReached = async (weightOf: (node: number) => number, purpose: number): Promise<number> => {
    let own = 0;
    for (let node = 0; node < isSeed.length; node++) if (isSeed[node]) own += weightOf(node);
    const distribution = samples.distribution((node) => (isSeed[node] ? 0 : weightOf(node)));
    let hits = 0;
    await samples.draw(
      { distribution, strata: sets, stream: [purpose] },
      (spec) => ({ kind: 'hits', isSeed, ...spec }),
      (count) => {
        hits += count;
      },
    );
    return own + (hits * distribution.mass) / sets;
  };

  const { count, spend } = spendOn(isSeed, limits.seedCost);
  if (count === 0) return { benefit: 0, cost: 0, incentives: 0, reach: 0 };
  // Where all users earn the same, the benefit already counts them, and a second estimate would differ.
  const unit = benefit.every((value) => value === benefit[0]) ? benefit[0] : 0;
  const [overlap, reach] = await Promise.all([
    normalized ? sumReached((node) => Math.min(benefit[node], cost[node]), PURPOSE.overlap) : 0,
    unit > 0 ? undefined : sumReached(() => 1, PURPOSE.reach),
  ]);
  return {
    benefit: profit.gain + overlap,
    cost: profit.loss + overlap,
    incentives: spend,
    reach: reach ?? Math.max(count, Math.min(isSeed.length, (profit.gain + overlap) / unit)),
  };
}
