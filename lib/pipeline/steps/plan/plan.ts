/** The plan step: settles what needs no samples, draws a pilot, and starts the first round. */

import { type SolverSettings, solverShape } from '../../../campaign/solver-settings.ts';
import { ceilingOf, plainOptimum } from '../../../certify/ceiling.ts';
import { reachAllowance } from '../../../certify/rounding.ts';
import { SHARD_MEMBERS } from '../../../runtime/batches.ts';
import { hasRoomForForwardArcs, searchesEverything } from '../../../runtime/memory-budget.ts';
import { LARGE_SET, measureShape } from '../../../runtime/pilot.ts';
import { saveSeeds } from '../../../runtime/work-files.ts';
import { statesProbabilities } from '../../../sampling/arc-probabilities.ts';
import { bySide, COST } from '../../../sampling/sets.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import { brokenLimits, isSeedOf, nodesOf } from '../../../solve/limits.ts';
import { fixedIn, latticeSize, OPEN } from '../../../solve/problem.ts';
import { seatsIn, startingStatus } from '../../../solve/remaining-limits.ts';
import { trainingDistributions } from '../../../solve/root-distributions.ts';
import type { StepContext } from '../../context.ts';
import { finish } from '../../finish.ts';
import type { FormulationKind } from '../../formulation.ts';
import type { RunState, SeedSet } from '../../run-state.ts';
import { deltaShare, meanSetSize, patienceOf, unitOf, withBatch } from '../../schedule.ts';
import { decide } from '../certify/decide.ts';
import { estimateProfit } from '../validate/estimate-profit.ts';
import { summarizeSeeds } from '../validate/seed-summary.ts';
import { affordableFirstRound, checkFits, hasRoomForArcPasses } from './fits.ts';
import { streamOf } from './fresh-streams.ts';
import { settleOutright } from './outright.ts';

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
}

export async function plan(
  given: SolverSettings,
  context: StepContext,
  options: PlanOptions = {},
): Promise<RunState> {
  const { instance, store, pool, signal } = context;
  const { candidate, startedAt = Date.now(), shardMembers = SHARD_MEMBERS } = options;
  const { maxSets: allowedSets = Number.MAX_SAFE_INTEGER } = options;
  const settings = solverSettingsOf(given);
  const { randomSeed } = settings;
  const status = startingStatus(instance.limits);
  checkFits(instance, settings, status);

  const distributions = trainingDistributions(instance, settings);
  const masses = bySide((side) => distributions[side].mass);
  const shape = await measureShape(pool, instance.diffusion, distributions, randomSeed);
  const unit = unitOf(settings, masses);
  const meanSize = meanSetSize(unit, shape);
  const optimum = plainOptimum(instance, status);
  const sets = optimum ? 0 : Math.min(allowedSets, affordableFirstRound(instance, settings, meanSize));

  const seedSet = async (isSeed: Uint8Array): Promise<SeedSet> => ({
    ...summarizeSeeds(instance, settings, isSeed),
    key: await saveSeeds(store, isSeed),
  });
  // The forced seeds alone are the answer until a better one is validated.
  const fallback = isSeedOf(nodesOf(optimum ?? fixedIn(status)), status.length);
  const usable = candidate && brokenLimits(candidate, instance.limits).length === 0 ? candidate : undefined;
  const stream = streamOf(instance, settings, usable);
  const adapts = !searchesEverything(settings) && settings.samples === undefined;
  // With nobody left to choose, the forced seeds' own interval bounds the optimum, and no training set is needed.
  const isForced = adapts && !optimum && !status.includes(OPEN);
  const gap = 1 - settings.target;
  const profit = await estimateProfit(instance, fallback, {
    pool,
    effort: isForced
      ? ({ estimate }) => ({ error: 0.3 * gap * Math.abs(estimate), mostWork: patienceOf(settings) })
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
  const isCapped = Number.isFinite(seatsIn(status, instance.limits));
  const upstream: FormulationKind[] = passesMessages && masses[COST] > 0 ? ['upstream'] : [];
  const state: RunState = {
    next: 'publish',
    settings,
    stream,
    isCapped,
    startedAt,
    deadline: startedAt + 1000 * SOLVER_TIME_SHARE * settings.timeLimit,
    roundStartedAt: startedAt,
    shardMembers,
    allowedSets,
    wholeShape: shape,
    formulation: {
      index: 0,
      cutAt: [0, 0],
      anchors: [],
      allowance: reachAllowance(instance.diffusion, Math.max(...shape.meanSize)),
    },
    // Without a cap most users are seeds, where potentials have the most slack.
    untried: !hasGiant ? upstream : isCapped ? [...upstream, 'plain'] : ['plain', ...upstream],
    mayPassMessages: passesMessages,
    mayCut: adapts && isCapped,
    retired: { rounds: 0, sets: 0, members: 0 },
    shape,
    masses,
    unit,
    batches: [],
    sets: 0,
    members: 0,
    tilt: 1,
    pruning: latticeSize(optimum?.map((isSeed) => 2 - isSeed) ?? status),
    effort: 0,
    validations: profit.sets > 0 ? 1 : 0,
    validationSets: profit.sets,
    revalidated: false,
    upper: optimum ? profit.estimate : ceilingOf(instance, status),
    best,
    candidate: usable && (await seedSet(usable)),
    rounds: [],
  };
  if (optimum) return { ...state, termination: 'target-reached' };
  const settled = adapts && !options.alwaysSample ? await settleOutright(state, status, context) : undefined;
  if (!settled && isForced)
    return finish(
      { ...state, upper: Math.min(state.upper, profit.upper) },
      profit.upper <= 0 ? 'target-reached' : 'time-limit',
    );
  return settled ?? (hasGiant ? decide(state, context) : withBatch(state, sets));
}

/** A campaign holds much else, such as lists of ids, which must stay out of the state. */
function solverSettingsOf(campaign: SolverSettings): SolverSettings {
  const keys = Object.keys(solverShape) as (keyof SolverSettings)[];
  return Object.fromEntries(keys.map((key) => [key, campaign[key]])) as SolverSettings;
}
