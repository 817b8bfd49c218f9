/** The plan step: settles what needs no samples, draws a pilot, and starts the first round. */

import { type SolverSettings, solverShape } from '../../../campaign/solver-settings.ts';
import { ceilingOf, plainOptimum } from '../../../certify/ceiling.ts';
import { deltaShare } from '../../../certify/delta.ts';
import { SHARD_MEMBERS } from '../../../runtime/batches.ts';
import { hasRoomForForwardArcs, searchesEverything } from '../../../runtime/memory-budget.ts';
import { LARGE_SET } from '../../../runtime/pilot.ts';
import { saveSeeds } from '../../../runtime/work-files.ts';
import { statesProbabilities } from '../../../sampling/arc-probabilities.ts';
import { COST } from '../../../sampling/sets.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import { brokenLimits, isSeedOf, nodesOf } from '../../../solve/limits.ts';
import { fixedIn, latticeSize, OPEN } from '../../../solve/problem.ts';
import { slotsIn, startingStatus } from '../../../solve/remaining-limits.ts';
import type { StepContext } from '../../context.ts';
import { finish } from '../../finish.ts';
import type { FormulationKind } from '../../formulation.ts';
import { type After, amend, type SeedSet, type Standing } from '../../run-state.ts';
import { workLimitOf } from '../../strategy/schedules.ts';
import { chooseStrategy } from '../../strategy/strategy.ts';
import { meanSetSize, startSample, withBatch } from '../../training-sample.ts';
import { decide } from '../certify/decide.ts';
import { estimateProfit } from '../validate/estimate-profit.ts';
import { summarizeSeeds } from '../validate/seed-summary.ts';
import { settleExactly } from './exact.ts';
import { affordableFirstRound, checkFits, hasRoomForArcPasses } from './fits.ts';
import { streamOf } from './fresh-streams.ts';

/** The rest of the time limit is for the report. */
const SOLVER_TIME_SHARE = 0.85;

export interface PlanOptions {
  /** Seeds to keep if they still meet the target. They are ignored if they break the limits. */
  candidate?: Uint8Array;
  /** When the time limit began, by `Date.now()`. */
  startedAt?: number;
  /** About how many members a shard holds. It does not change the result. */
  shardMembers?: number;
  /** A deployment's cap on the training sets. A run that meets it ends as `sample-limit`. */
  maxSets?: number;
  /** Sample even where the RR sets are few enough to list. */
  alwaysSample?: boolean;
  /** Goes into the key of every stream that a bound rests on, to set the run apart from others on the same settings. */
  branch?: number[];
}

export async function plan(
  given: SolverSettings,
  context: StepContext,
  options: PlanOptions = {},
): Promise<After<'validating'>> {
  const { instance, store, pool, signal } = context;
  const { candidate, startedAt = Date.now(), shardMembers = SHARD_MEMBERS } = options;
  const { maxSets: allowedSets = Number.MAX_SAFE_INTEGER } = options;
  const settings = solverSettingsOf(given);
  const { randomSeed } = settings;
  const status = startingStatus(instance.limits);
  checkFits(instance, settings, status);

  const strategy = chooseStrategy(settings, slotsIn(status, instance.limits));
  const sample = await startSample(instance, { settings, strategy }, pool);
  const { shape, masses } = sample;
  const meanSize = meanSetSize(sample);
  const optimum = plainOptimum(instance, status);
  const sets = optimum
    ? 0
    : Math.min(allowedSets, affordableFirstRound(instance, { settings, strategy }, meanSize));

  const seedSet = async (isSeed: Uint8Array): Promise<SeedSet> => ({
    ...summarizeSeeds(instance, strategy, isSeed),
    key: await saveSeeds(store, isSeed),
  });
  // The forced seeds alone are the answer until a better one is validated.
  const fallback = isSeedOf(nodesOf(optimum ?? fixedIn(status)), status.length);
  const usable = candidate && brokenLimits(candidate, instance.limits).length === 0 ? candidate : undefined;
  const stream = [...streamOf(instance, settings, usable), ...(options.branch ?? [])];
  const adapts = !searchesEverything(settings) && settings.samples === undefined;
  // With nobody left to choose, the forced seeds' own interval bounds the optimum, and no training set is needed.
  const isForced = adapts && !optimum && !status.includes(OPEN);
  const gap = 1 - settings.target;
  const profit = await estimateProfit(instance, fallback, {
    pool,
    effort: isForced
      ? ({ estimate }) => ({ error: 0.3 * gap * Math.abs(estimate), mostWork: workLimitOf(settings) })
      : { sets: Math.min(sets, SHARD_MEMBERS / meanSize) },
    delta: deltaShare(settings.delta, 1),
    randomSeed,
    purpose: [...stream.slice(1), PURPOSE.evaluation],
    canWalk: hasRoomForForwardArcs(instance, settings),
    signal,
  });
  const best = { ...(await seedSet(fallback)), profit };
  const passesMessages =
    adapts &&
    settings.normalize &&
    statesProbabilities(instance.diffusion) &&
    hasRoomForArcPasses(instance, settings);
  const hasGiant =
    passesMessages && instance.diffusion.model === 'ic' && Math.max(...shape.meanSize) >= LARGE_SET;
  const isCapped = strategy.schedule === 'capped';
  const upstream: FormulationKind[] = passesMessages && masses[COST] > 0 ? ['upstream'] : [];
  const deadline = startedAt + 1000 * SOLVER_TIME_SHARE * settings.timeLimit;
  const state: Standing = {
    plan: { settings, strategy, stream, startedAt, deadline, shardMembers, allowedSets, wholeShape: shape },
    sample,
    results: {
      upper: optimum ? profit.estimate : ceilingOf(instance, status),
      best,
      candidate: usable && (await seedSet(usable)),
      rounds: [],
      pruning: latticeSize(optimum?.map((isSeed) => 2 - isSeed) ?? status),
      validations: profit.sets > 0 ? 1 : 0,
      validationSets: profit.sets,
    },
    untried: {
      // Without a cap most users are seeds, where potentials have the most slack.
      formulations: !hasGiant ? upstream : isCapped ? [...upstream, 'plain'] : ['plain', ...upstream],
      arcPasses: passesMessages,
      cutting: adapts && isCapped,
      branching: true,
      harderSearch: true,
      revalidation: true,
    },
  };
  if (optimum) return { ...state, activity: { name: 'done', termination: 'target-reached' } };
  const settled = adapts && !options.alwaysSample ? await settleExactly(state, status, context) : undefined;
  if (!settled && isForced) {
    const upper = Math.min(state.results.upper, profit.upper);
    return finish(amend(state, { results: { upper } }), profit.upper <= 0 ? 'target-reached' : 'time-limit');
  }
  return settled ?? (hasGiant ? decide(state, context) : withBatch(state, sets));
}

/** A campaign holds much else, such as lists of ids, which must stay out of the state. */
export function solverSettingsOf(campaign: SolverSettings): SolverSettings {
  const keys = Object.keys(solverShape) as (keyof SolverSettings)[];
  return Object.fromEntries(keys.map((key) => [key, campaign[key]])) as SolverSettings;
}
