/** What seeds deliver to the advertiser: the adoptions that earn the provider something, and what is paid for them. */
import { sharedArray } from '../../base/shared-memory.ts';
import type { Prepared } from '../../campaign/prepare.ts';
import type { Credit } from '../../evaluate/credit.ts';
import { headcountOf } from '../../measure/headcount.ts';
import { measurePrefixes } from '../../measure/prefixes.ts';
import { netDistributions, ReportingSamples, signedSamples } from '../../measure/reporting-samples.ts';
import { simulateProfits } from '../../measure/simulation.ts';
import type { Delivery } from '../../report/advertiser-report.ts';
import { hasRoomForForwardArcs, memoryBudgetOf, sizeOf } from '../../runtime/memory-budget.ts';
import type { SamplerPool } from '../../runtime/sampler-pool.ts';
import { arcCountOf } from '../../sampling/diffusion.ts';
import { sumOver } from '../../sampling/forward/campaigns.ts';
import { PURPOSE } from '../../sampling/streams.ts';
import { bonusOf, type Instance } from '../../solve/instance.ts';
import { nodesOf } from '../../solve/limits.ts';

const RUNS = 2000;
/** The arcs that simulated campaigns follow, or the members of the sets that stand in for them. */
const WORK = 2e7;

/** In a top-up, `undiscounted` is the instance before users were weighed by their chance of being missed. */
export async function measureDelivery(
  { instance, campaign }: Prepared,
  { isSeed, wholeSetSize: meanSetSize }: { isSeed: Uint8Array; wholeSetSize: number },
  { pool, signal }: { pool: SamplerPool; signal?: AbortSignal },
  undiscounted: Instance = instance,
): Promise<Delivery> {
  const seeds = nodesOf(isSeed);
  if (seeds.length === 0) return { adoptions: [0], spend: [0], areRuns: true };
  const { diffusion, benefit } = instance;
  const { randomSeed } = campaign;
  const nothing = sharedArray(Float64Array, benefit.length);
  const paying = { ...instance, cost: nothing, fees: nothing };
  const counting = { ...paying, ...headcountOf(undiscounted) };
  for (let node = 0; node < benefit.length; node++)
    if (counting.benefit[node] > 0) counting.benefit[node] = benefit[node] / undiscounted.benefit[node];
  const options = {
    pool,
    signal,
    // The full report's stream, so that both amounts and its profits come from the same campaigns.
    stream: [randomSeed, PURPOSE.spread],
    runs: RUNS,
    maxWork: Math.max(WORK, arcCountOf(diffusion)),
    spareBytes: memoryBudgetOf(sizeOf(instance), campaign).freeBytes / 2,
    canWalk: hasRoomForForwardArcs(instance, campaign),
    spaces: [],
  };
  const simulated = async (one: Instance): Promise<number[]> => [
    ...(await simulateProfits(one, seeds, options)),
  ];
  const adoptions = await simulated(counting);
  if (adoptions.length > 0) return { adoptions, spend: await simulated(paying), areRuns: true };

  const samples = new ReportingSamples(diffusion, { pool, randomSeed, meanSetSize, signal });
  const mean = async (one: Instance): Promise<number[]> => {
    const sides = signedSamples(netDistributions(one), Math.ceil(WORK / Math.max(1, meanSetSize)));
    const [[{ profit }]] = await measurePrefixes(
      one,
      [{ nodes: seeds, sizes: [seeds.length] }],
      samples,
      sides,
    );
    return [profit];
  };
  return { adoptions: await mean(counting), spend: await mean(paying), areRuns: false };
}

/** The same two amounts for a campaign that has run. */
export function deliveredBy(
  instance: Instance,
  { accepted, reached }: Credit,
): { adoptions: number; spend: number } {
  const sumIn = (one: Instance): number =>
    accepted.reduce((sum, seed) => sum + bonusOf(one, seed), sumOver(reached, one.benefit));
  return { adoptions: sumIn({ ...instance, ...headcountOf(instance) }), spend: sumIn(instance) };
}
