import { InputError } from '../../../base/errors.ts';
import { type SolverSettings, solverShape } from '../../../campaign/solver-settings.ts';
import { ceilingOf } from '../../../certify/ceiling.ts';
import { SHARD_MEMBERS } from '../../../runtime/batches.ts';
import { MB, maxSets, memoryBudgetOf, searchesEverything, sizeOf } from '../../../runtime/memory-budget.ts';
import { measureShape } from '../../../runtime/pilot.ts';
import { saveSeeds } from '../../../runtime/work-files.ts';
import { bySide } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import { brokenLimits } from '../../../solve/limits.ts';
import { FIXED_IN, latticeSize } from '../../../solve/problem.ts';
import { isCapped, remainingLimits, startingStatus } from '../../../solve/remaining-limits.ts';
import { reachableIn, trainingDistributions } from '../../../solve/root-distributions.ts';
import type { StepContext } from '../../context.ts';
import type { RunState, SeedSet } from '../../run-state.ts';
import { deltaShare, firstRoundSets, meanSetSize, unitOf, withBatch } from '../../schedule.ts';
import { estimateProfit } from '../validate/estimate-profit.ts';
import { summarizeSeeds } from '../validate/validation.ts';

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
}

export async function plan(
  given: SolverSettings,
  context: StepContext,
  options: PlanOptions = {},
): Promise<RunState> {
  const { instance, store, pool, signal } = context;
  const { candidate, startedAt = Date.now(), shardMembers = SHARD_MEMBERS } = options;
  const settings = solverSettingsOf(given);
  const { randomSeed } = settings;
  const status = startingStatus(instance.limits);
  checkFits(instance, settings, status);

  const distributions = trainingDistributions(instance, settings);
  const masses = bySide((side) => distributions[side].mass);
  const shape = await measureShape(pool, instance.diffusion, distributions, randomSeed);
  const unit = unitOf(settings, masses);
  const meanSize = meanSetSize(unit, shape);
  const ceiling = ceilingOf(instance, status, reachableIn(instance.diffusion));
  const { maxSets: allowedSets = Number.MAX_SAFE_INTEGER } = options;
  const sets = ceiling.isSeed ? 0 : Math.min(allowedSets, affordableFirstRound(instance, settings, meanSize));

  const seedSet = async (isSeed: Uint8Array): Promise<SeedSet> => ({
    ...summarizeSeeds(instance, settings, isSeed),
    key: await saveSeeds(store, isSeed),
  });
  // The forced seeds alone are the answer until a better one is validated.
  const fallback = ceiling.isSeed ?? status.map((state) => Number(state === FIXED_IN));
  const delta = deltaShare(settings.delta, 1);
  const fallbackSets = Math.min(sets, SHARD_MEMBERS / meanSize);
  const profit = await estimateProfit(instance, fallback, {
    pool,
    sets: fallbackSets,
    delta,
    randomSeed,
    signal,
  });
  const usable = candidate && brokenLimits(candidate, instance.limits).length === 0;
  const state: RunState = {
    next: 'publish',
    settings,
    startedAt,
    deadline: startedAt + 1000 * SOLVER_TIME_SHARE * settings.timeLimit,
    roundStartedAt: startedAt,
    shardMembers,
    allowedSets,
    shape,
    masses,
    unit,
    batches: [],
    sets: 0,
    members: 0,
    tilt: 1,
    pruning: latticeSize(ceiling.isSeed?.map((isSeed) => 2 - isSeed) ?? status),
    effort: 0,
    validations: profit.sets > 0 ? 1 : 0,
    validationSets: profit.sets,
    revalidated: false,
    upper: ceiling.isSeed ? profit.estimate : ceiling.value,
    best: { ...(await seedSet(fallback)), profit },
    candidate: usable ? await seedSet(candidate) : undefined,
    rounds: [],
  };
  return ceiling.isSeed ? { ...state, termination: 'target-reached' } : withBatch(state, sets);
}

/** A campaign holds much else, such as lists of ids, which must stay out of the state. */
function solverSettingsOf(campaign: SolverSettings): SolverSettings {
  const keys = Object.keys(solverShape) as (keyof SolverSettings)[];
  return Object.fromEntries(keys.map((key) => [key, campaign[key]])) as SolverSettings;
}

export function checkFits(
  { diffusion, limits }: Instance,
  settings: SolverSettings,
  status: Uint8Array,
): void {
  const { fixedBytes } = memoryBudgetOf(sizeOf(diffusion), settings);
  if (fixedBytes > settings.memory * MB) {
    throw new InputError(
      `This graph needs about ${Math.ceil(fixedBytes / MB)} MB before any sample is drawn, and the memory ` +
        `setting is ${settings.memory} MB. Raise --memory to at least ${Math.ceil((1.5 * fixedBytes) / MB)}.`,
    );
  }
  if (
    searchesEverything(settings) &&
    isCapped(remainingLimits(status, limits)) &&
    (settings.method === 'paper' || settings.search !== 'greedy')
  ) {
    throw new InputError(
      "The paper's method and ModMod do not cover a cap on seeds or spend. Use --method tight.",
    );
  }
}

export function affordableFirstRound(
  { diffusion, limits }: Instance,
  settings: SolverSettings,
  meanSize: number,
): number {
  const wanted = firstRoundSets(
    settings,
    diffusion.nodeCount,
    meanSize,
    isCapped(remainingLimits(limits.status, limits)),
  );
  const most = maxSets(sizeOf(diffusion), settings, meanSize);
  if (settings.samples === undefined || wanted <= most) return Math.min(wanted, most);
  throw new InputError(
    `${wanted} samples of about ${Math.round(meanSize)} users each do not fit; about ${most} do. ` +
      `Lower --samples, or raise ${searchesEverything(settings) ? '--memory' : '--disk'}.`,
  );
}
