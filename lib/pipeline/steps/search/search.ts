/** The search step: a bound on the optimum, and seeds to validate. Only here does a sample lower the run's bound. */

import { forecastOverfit } from '../../../certify/stopping.ts';
import { saveSeeds } from '../../../runtime/work-files.ts';
import { BENEFIT, type BySide, bySide } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import { brokenLimits, nodesOf } from '../../../solve/limits.ts';
import { netWeight } from '../../../solve/problem.ts';
import { afterPruning, type Searching } from '../../activities.ts';
import type { StepContext } from '../../context.ts';
import { isUnbiased, trainingInstance } from '../../formulation.ts';
import {
  type After,
  amend,
  effortOf,
  plainPerSet,
  type RunState,
  type Sample,
  type Standing,
  workDone,
} from '../../run-state.ts';
import { boundingPerSet, boundsOf } from '../../strategy/bounds.ts';
import { OPTIMIZERS } from '../../strategy/optimizers.ts';
import { scheduleOf, validationWork } from '../../strategy/schedules.ts';
import type { OptimizerName } from '../../strategy/strategy.ts';
import { withoutLosers } from '../validate/drop-losers.ts';
import { summarizeSeeds } from '../validate/seed-summary.ts';
import { startValidation } from '../validate/start-validation.ts';
import { solveDual } from './dual-solve.ts';
import { exactSearch } from './exact-search.ts';
import type { Solved } from './gather.ts';

const LONG_SHOT_WORK = 2 ** 19;

export async function bound(state: RunState<'bounding'>, context: StepContext): Promise<After<'bounding'>> {
  const { activity } = state;
  const instance = await trainingInstance(state.sample.formulation, context);
  const swept = await solveDual(state, instance, context);
  if (typeof swept === 'string') return { ...state, activity: { ...activity, checkpoint: swept } };
  const { sampledBound, dualSolution } = swept;
  return {
    ...withBound(amend(state, { sample: { dualSolution } }), instance, sampledBound),
    activity: { name: 'searching', optimizer: activity.optimizer, pruned: activity.pruned, sampledBound },
  };
}

export async function search(
  given: RunState<'searching'>,
  context: StepContext,
): Promise<After<'searching'>> {
  const { activity, plan } = given;
  const instance = await trainingInstance(given.sample.formulation, context);
  const solve = <Name extends OptimizerName>(
    searching: Searching<Name> & { optimizer: Name },
  ): Promise<Solved | string> => OPTIMIZERS[searching.optimizer].solve(searching, given, instance, context);
  const first = await solve(activity);
  if (typeof first === 'string') return { ...given, activity: { ...activity, checkpoint: first } };

  let solved = first;
  let state = withBound(
    amend(given, { sample: { prices: solved.prices ?? given.sample.prices } }),
    instance,
    solved.bound,
  );
  const isLoose = (): boolean =>
    OPTIMIZERS[activity.optimizer].adapts &&
    relaxationGapOf(state, instance, solved) >
      0.5 * (1 - plan.settings.target) * Math.abs(state.results.upper);
  if (state.untried.branching && isLoose()) {
    const exact = await exactSearch(state, instance, solved, context);
    // More samples only join the pieces further.
    state = exact ? withBound(state, instance, exact.bound) : amend(state, { untried: { branching: false } });
    solved = exact ?? solved;
  }
  if (state.untried.harderSearch && isLoose()) {
    state = amend(state, { untried: { harderSearch: false } });
    // With a next round to come, the harder try can wait for its samples.
    if (plan.settings.samples !== undefined)
      return { ...state, activity: afterPruning(activity.optimizer, activity.pruned) };
  }
  return validateFound(state, instance, { ...solved, effort: effortOf(given) }, context);
}

function withBound(state: Standing, instance: Instance, sampledBound: number): Standing {
  const { bound } = boundsOf(state).upper(state, instance, sampledBound);
  return amend(state, { results: { upper: Math.min(state.results.upper, bound) } });
}

/** The sets that the seeds meet, less those that validation will not draw. */
const setsBeyondSeeds = ({ covered, rooted }: Solved): BySide<number> =>
  bySide((side) => covered[side] - rooted[side]);

function sampledValueOf(state: Standing, instance: Instance, solved: Solved, perSet: BySide<number>): number {
  const { linear } = boundsOf(state);
  const own = nodesOf(solved.isSeed).reduce((sum, seed) => sum + linear(instance, seed, 0), 0);
  return own + netWeight({ perSet }, ...setsBeyondSeeds(solved));
}

function relaxationGapOf(state: Standing, instance: Instance, solved: Solved): number {
  return Math.max(0, solved.bound - sampledValueOf(state, instance, solved, boundingPerSet(state)));
}

function overfitOf({ lastFigures, batches, sets }: Sample): number {
  const [benefitSets, costSets] = batches[batches.length - 1].strata;
  return lastFigures ? forecastOverfit(lastFigures, sets / (sets - benefitSets - costSets)) : 0;
}

/** Notes how the seeds did on the training sets, and starts their validation. */
async function validateFound(
  state: Standing,
  instance: Instance,
  solved: Solved & { effort: number },
  context: StepContext,
): Promise<RunState<'validating'>> {
  const { plan, sample, results } = state;
  const broken = brokenLimits(solved.isSeed, instance.limits);
  if (broken.length > 0) throw new Error(`The search broke a limit: ${broken.join(', ')}.`);
  const { formulation } = sample;
  const fewer = isUnbiased(formulation) ? undefined : await withoutLosers(solved.isSeed, plan, context);
  const isSeed = fewer ?? solved.isSeed;
  const perSet = plainPerSet(sample);
  const expectedReach = bySide((side) => perSet[side] * setsBeyondSeeds(solved)[side]);
  const seeds = {
    ...summarizeSeeds(context.instance, plan.strategy, isSeed),
    reached: isUnbiased(formulation) ? expectedReach : results.best.reached,
    key: await saveSeeds(context.store, isSeed),
  };
  const found = {
    seeds,
    value: sampledValueOf(state, instance, solved, perSet) + (instance.constant ?? 0),
    ...boundsOf(state).upper(state, instance, solved.bound),
    relaxationGap: relaxationGapOf(state, instance, solved),
    effort: solved.effort,
  };
  // Around a giant cascade, potentials mislead the search, and its seeds seldom beat those of message passing.
  const isLongShot = formulation.potentials && results.cascade;
  const mostWork = isLongShot ? LONG_SHOT_WORK : validationWork(state, 1);
  const aim = {
    error: scheduleOf(state).foundError(found, results.upper, plan.settings.target, overfitOf(sample)),
    leastWork: Math.min(mostWork, workDone(sample) / 32),
    mostWork,
  };
  // A cut on potentials put the true weights aside. Once it has misled the search, they are worth a try after all.
  const wasMisled = fewer && formulation.potentials && formulation.cutAt[BENEFIT] > 0;
  const untried = state.untried.formulations;
  const formulations = wasMisled && untried.length === 0 ? ['plain' as const] : untried;
  const next = amend(state, {
    sample: { found, expectedReach },
    untried: { revalidation: true, formulations },
  });
  return startValidation(next, { seeds, aim }, context);
}
