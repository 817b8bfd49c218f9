/** What a run does next: validate again, sample more, try another formulation, or end. */

import {
  growthFor,
  hasStalled,
  isWithinReach,
  meetsTarget,
  neededGrowth,
  type RoundFigures,
} from '../../../certify/stopping.ts';
import { memoryBudgetOf, sizeOf } from '../../../runtime/memory-budget.ts';
import { arcCountOf } from '../../../sampling/diffusion.ts';
import { BENEFIT } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import type { StepContext } from '../../context.ts';
import { finish, withRound } from '../../finish.ts';
import { isUnbiased } from '../../formulation.ts';
import type { Termination } from '../../outcome.ts';
import { type RunState, workDone } from '../../run-state.ts';
import { mostSets, PATIENCE, patienceOf, validationWork, withBatch, withValidation } from '../../schedule.ts';
import { reformulate } from './reformulate.ts';
import { withoutSamples } from './without-samples.ts';

/** A round that grows the sample by less is not worth its passes over the old sets. */
const MIN_USEFUL_GROWTH = 1.25;

/** Validation sets are not stored or swept, so several cost as much as one training set. */
const MAX_VALIDATION_TIMES = 8;

/** From this much work in the next round, it pays to see whether large sets can be cut short. */
const WORTH_CUTTING = 2 ** 23;

/** Message passing and the ceiling together take about as long as this many members for each arc. */
const MEMBERS_AN_ARC = 16;

export async function decide(state: RunState, context: StepContext): Promise<RunState> {
  const { best, upper, settings, candidate } = state;
  const { target, samples } = settings;
  const { estimate, lower } = best.profit;
  const isSampled = state.batches.length > 0;
  if (state.termination) return finish(state, state.termination);
  if (candidate && !candidate.profit && (isSampled || meetsTarget(lower, upper, target))) {
    const effort = {
      error: 0.04 * (1 - target) * upper,
      mostWork: validationWork(state, 2 * MAX_VALIDATION_TIMES),
    };
    return withValidation(state, candidate, effort, context);
  }
  if (samples !== undefined && isSampled) return finish(state, 'sample-limit');
  if (candidate?.profit && meetsTarget(candidate.profit.lower, upper, target))
    return finish(state, 'target-reached');

  const reached = meetsTarget(lower, upper, target);
  // Old seeds that are about as good as the new ones are worth one more round, to spare the campaign a change.
  const isClose = candidate?.profit && candidate.profit.estimate >= estimate * (1 - 0.2 * (1 - target));
  if (reached && (!isClose || candidate.hadExtraRound || !isSampled)) return finish(state, 'target-reached');

  // Under a cap a round is cheap, so it is the better way unless the validation is small.
  const mostWork = validationWork(
    state,
    state.isCapped && isSampled ? MAX_VALIDATION_TIMES / 3 : MAX_VALIDATION_TIMES,
  );
  const sharper = reached ? undefined : await sharpenForTarget(state, mostWork, context);
  if (sharper) return sharper;
  if (isSampled) return afterRound(state, reached, context);
  if (Date.now() >= state.deadline) return finish(state, 'time-limit');
  if (state.mayPassMessages) return tryWithoutSamples(state, context);
  return (await reformulate(state, context)) ?? finish(state, 'bound-stalled');
}

/** Where only the interval's width is in the way, and `mostWork` can narrow it enough. */
async function sharpenForTarget(
  state: RunState,
  mostWork: number,
  context: StepContext,
): Promise<RunState | undefined> {
  const { upper, settings, revalidated } = state;
  const seeds = state.contender ?? state.best;
  const spare = 0.7 * (seeds.profit.estimate - settings.target * upper);
  if (spare <= 0 || revalidated || settings.method !== 'tight' || seeds.count === 0) return undefined;
  const next = await withValidation(
    { ...state, revalidated: true },
    seeds,
    { error: spare, mostWork },
    context,
  );
  return next.validation?.meetsAim ? next : undefined;
}

async function tryWithoutSamples(state: RunState, context: StepContext): Promise<RunState> {
  const next = await withoutSamples({ ...state, revalidated: false }, context);
  return next.validation ? next : decide(next, context);
}

async function afterRound(state: RunState, reached: boolean, context: StepContext): Promise<RunState> {
  const { settings, sets, candidate } = state;
  const { target, method } = settings;
  const figures = figuresOf(state);
  const inReach = reached || isWithinReach(figures, target);
  const growth = method === 'paper' || reached ? 2 : growthFor(figures, target, state.isCapped);
  const isTooDear =
    state.isCapped &&
    !reached &&
    inReach &&
    neededGrowth(figures, target) * figures.work > patienceOf(settings);
  const stalled = !inReach && hasStalled(figures, state.lastFigures, target, state.isCapped);

  const arcWork = MEMBERS_AN_ARC * arcCountOf(context.instance.diffusion);
  const isSlow = !inReach || (state.isCapped && growth * figures.work > arcWork);
  if (state.mayPassMessages && !reached && isSlow && (state.isCapped || stalled))
    return tryWithoutSamples(state, context);

  const byTime = (0.8 * (state.deadline - Date.now())) / Math.max(1, Date.now() - state.roundStartedAt);
  const bySpace = sets > 0 ? roomToGrow(state, context.instance, inReach) : 0;
  const next = {
    ...withRound(state),
    lastFigures: figures,
    candidate: candidate && { ...candidate, hadExtraRound: reached },
  };
  const isSpent =
    stalled ||
    isTooDear ||
    bySpace < MIN_USEFUL_GROWTH ||
    (state.ceilingPotentials !== undefined && !inReach);
  if (byTime >= MIN_USEFUL_GROWTH / 2) {
    const isCostly = state.mayCut && growth * figures.work > WORTH_CUTTING;
    // Another formulation makes its own cut. With none left, the present one may still be had cheaper.
    const cutsThis = isCostly && (!isSpent || (inReach && state.untried.length === 0));
    const untried = cutsThis ? ['plain' as const, ...state.untried] : state.untried;
    const other =
      (isSpent || isCostly) && untried.length > 0
        ? await reformulate({ ...next, untried }, context)
        : undefined;
    if (other) return other;
  }
  // The paper's bounds are proved for a schedule that is fixed in advance.
  const least = method === 'paper' ? 2 : MIN_USEFUL_GROWTH;
  const ending = { ...state, lastFigures: figures };
  if (sets === 0 || stalled) return wrapUp(ending, 'bound-stalled', context);
  if (isTooDear && figures.work >= PATIENCE.least / 2) return wrapUp(ending, 'time-limit', context);
  if (bySpace < least) return wrapUp(ending, 'sample-limit', context);
  if (byTime < least) return wrapUp(ending, 'time-limit', context);
  const byPatience = isTooDear ? Math.max(2, (0.6 * PATIENCE.least) / figures.work) : growth;
  return withBatch(next, (Math.min(growth, byPatience, bySpace, byTime) - 1) * sets);
}

function figuresOf(state: RunState): RoundFigures {
  const { best, found, formulation, masses } = state;
  const { estimate, lower } = best.profit;
  const upper = found?.bound ?? state.upper;
  const margin = found?.margin ?? 0;
  const excess = (found?.value ?? 0) - (found?.profit?.estimate ?? 0);
  // A formulation's bias and the overfitting cannot be told apart, so the latter is guessed from the margin.
  const overfit = isUnbiased(formulation) ? excess : Math.min(excess, margin);
  const bias = isUnbiased(formulation) ? 0 : Math.max(0, (found?.value ?? 0) - overfit - estimate);
  return {
    upper,
    lowest: state.upper,
    lower,
    estimate,
    relaxationGap: Math.min((found?.relaxationGap ?? 0) + bias, upper - lower),
    overfit,
    margin,
    hasAlternative: state.untried.length > 0,
    prize: masses[BENEFIT],
    work: workDone(state),
  };
}

function roomToGrow(state: RunState, instance: Instance, inReach: boolean): number {
  const { settings, sets, members } = state;
  const stored = mostSets(state, instance) / sets;
  const searched = (0.97 * memoryBudgetOf(sizeOf(instance), settings).searchMembers) / members;
  // Where the relaxation is loose it is a poor guide, and samples that cannot be searched whole bring nothing.
  return inReach || searched < 0.9 ? stored : Math.min(stored, searched);
}

/** Ends a run that is short of its target, after one larger validation if that may change the result. */
async function wrapUp(state: RunState, termination: Termination, context: StepContext): Promise<RunState> {
  const sharper =
    state.isCapped &&
    (await sharpenForTarget({ ...state, termination }, 2 * patienceOf(state.settings), context));
  if (sharper) return sharper;
  const seeds = state.contender ?? state.best;
  const { estimate, lower } = seeds.profit;
  const error = state.isCapped
    ? Math.max(0.012 * Math.abs(estimate), 0.04 * (state.upper - estimate))
    : 0.002 * Math.abs(estimate);
  if (estimate - lower <= 2 * error || state.settings.method === 'paper') return finish(state, termination);
  // To prove that there is a profit at all is worth more than to sharpen one.
  const times = MAX_VALIDATION_TIMES * (lower <= 0 && estimate > 0 ? 3 : 0.5);
  const effort = { error, mostWork: state.isCapped ? 2 * PATIENCE.least : validationWork(state, times) };
  return withValidation({ ...state, termination }, seeds, effort, context);
}
