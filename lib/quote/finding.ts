/** The figures of a run that has ended. A quote needs its totals, and nothing seed by seed. */
import { sharedArray } from '../base/shared-memory.ts';
import { headcountOf } from '../measure/headcount.ts';
import { ReportingSamples } from '../measure/reporting-samples.ts';
import { measureTotals, type Totals } from '../measure/totals.ts';
import type { StepContext } from '../pipeline/context.ts';
import type { RunState } from '../pipeline/run-state.ts';
import { outcomeOf } from '../pipeline/steps/index.ts';
import { estimateProfit } from '../pipeline/steps/validate/estimate-profit.ts';
import { setsInWork } from '../runtime/batches.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { spendOn } from '../solve/limits.ts';
import type { Finding } from './state.ts';

/** The totals' samples take this share of the training sets' members, within limits. This step cannot pause. */
const WORK = { share: 0.25, least: 2 ** 20, most: 2 ** 27 };

export async function findingOf(
  ended: RunState,
  context: StepContext,
): Promise<Omit<Finding, 'budget' | 'sharedSets'>> {
  const { instance, pool, signal } = context;
  const outcome = await outcomeOf(ended, context);
  const { isSeed, optimumUpper, termination, explanation, wholeSetSize: meanSetSize } = outcome;
  const { randomSeed } = ended.plan.settings;
  const work = Math.min(WORK.most, Math.max(WORK.least, WORK.share * outcome.samples.members));
  const sets = Math.ceil(setsInWork(work, meanSetSize));
  const samples = new ReportingSamples(instance.diffusion, { pool, randomSeed, meanSetSize, signal });
  const totals = await measureTotals(instance, outcome, samples, sets);
  const { estimate, lower, upper } = outcome.profit;
  const { count, spend } = spendOn(isSeed, instance.limits.seedCost);
  const audience = await audienceOf(isSeed, totals, sets, ended, context);
  return {
    spend,
    seeds: count,
    profit: { estimate, lower, upper },
    optimumUpper,
    reach: Math.max(totals.reach, audience),
    audience,
    benefit: totals.benefit,
    cost: totals.cost,
    incentives: totals.incentives,
    price: ended.plan.strategy.schedule === 'capped' ? ended.sample.prices?.perSpend : 0,
    termination,
    explanation,
    sets: outcome.samples.sets,
  };
}

/** The users reached who bring benefit. The totals often tell, and a second estimate would differ from them. */
async function audienceOf(
  isSeed: Uint8Array,
  totals: Totals,
  sets: number,
  { plan: { settings, wholeShape } }: RunState,
  { instance, pool, signal }: StepContext,
): Promise<number> {
  const { benefit, bonus } = instance;
  if (!bonus && !benefit.includes(0)) return totals.reach;
  const commission = benefit.find((amount) => amount > 0) ?? 1;
  if (benefit.every((amount) => amount === 0 || amount === commission)) return totals.benefit / commission;
  const nothing = sharedArray(Float64Array, benefit.length);
  const counting = { ...instance, ...headcountOf(instance), cost: nothing, fees: nothing };
  const { delta, randomSeed } = settings;
  const sample = { effort: { sets }, purpose: [PURPOSE.audience], shape: wholeShape };
  return (await estimateProfit(counting, isSeed, { ...sample, pool, delta, randomSeed, signal })).estimate;
}
