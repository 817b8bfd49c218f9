/** After a round that leaves work to do: pass messages, switch formulation, give up, or grow the sample. */

import {
  type Hopes,
  hopesAfter,
  isWithinReach,
  neededGrowth,
  type RoundFigures,
} from '../../../certify/stopping.ts';
import { memoryBudgetOf, sizeOf } from '../../../runtime/memory-budget.ts';
import { arcCountOf } from '../../../sampling/diffusion.ts';
import { BENEFIT } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import type { StepContext } from '../../context.ts';
import { isOnTarget, withRound } from '../../finish.ts';
import { type FormulationKind, isUnbiased } from '../../formulation.ts';
import type { Termination } from '../../outcome.ts';
import { type After, amend, type Standing, workDone } from '../../run-state.ts';
import { LEAST_USEFUL_GROWTH, scheduleOf, VALIDATION_TIMES, WORK_LIMIT } from '../../strategy/schedules.ts';
import { mostSets, withBatch } from '../../training-sample.ts';
import { reformulate } from './reformulate.ts';
import { wrapUp } from './sharpen.ts';
import { withoutSamples } from './without-samples.ts';

/** From this much work in the next round, it pays to see whether large sets can be cut short. */
const WORTH_CUTTING = 2 ** 23;

/** Message passing and the ceiling together take about as long as this many members for each arc. */
const MEMBERS_AN_ARC = 16;

/** What more samples of the present formulation would bring. */
interface Prospect {
  figures: RoundFigures;
  reached: boolean;
  inReach: boolean;
  stalled: boolean;
  /** The target is within reach, but not within the work limit. */
  isTooDear: boolean;
  /** The factors by which the sample should grow, and by which time and space let it. */
  growth: number;
  byTime: number;
  bySpace: number;
}

export async function afterRound(
  given: Standing,
  context: StepContext,
): Promise<After<'validating'> | Standing> {
  const prospect = prospectOf(given, context.instance);
  const { figures, reached, inReach, stalled, isTooDear, growth, byTime, bySpace } = prospect;
  const arcWork = MEMBERS_AN_ARC * arcCountOf(context.instance.diffusion);
  const isSlow = !reached && (!inReach || growth * figures.work > arcWork);
  if (given.untried.arcPasses && scheduleOf(given).needsArcPasses({ stalled, isSlow }))
    return withoutSamples(given, context);

  const state = amend(given, { sample: { lastFigures: figures, hopes: hopesOf(given, figures) } });
  const { candidate } = state.results;
  const next = amend(withRound(state), {
    results: { candidate: candidate && { ...candidate, hadExtraRound: reached } },
  });
  const formulations = formulationsDue(state, prospect);
  const other =
    formulations.length > 0 && (await reformulate(amend(next, { untried: { formulations } }), context));
  if (other) return other;
  const ending = reasonToGiveUp(state, prospect);
  if (ending) return wrapUp(state, ending, context);
  const byWorkLimit = isTooDear ? Math.max(2, (0.6 * WORK_LIMIT.least) / figures.work) : growth;
  return withBatch(next, (Math.min(growth, byWorkLimit, bySpace, byTime) - 1) * state.sample.sets);
}

function hopesOf({ plan, sample: { found } }: Standing, figures: RoundFigures): Hopes | undefined {
  if (plan.strategy.schedule !== 'uncapped' || !found?.effort || !found.profit) return undefined;
  return hopesAfter(figures, found.profit.estimate, plan.settings.target);
}

function prospectOf(state: Standing, instance: Instance): Prospect {
  const { plan, sample } = state;
  const { target } = plan.settings;
  const schedule = scheduleOf(state);
  const figures = figuresOf(state, instance);
  const reached = isOnTarget(state, state.results.best.profit);
  const inReach = reached || isWithinReach(figures, target);
  return {
    figures,
    reached,
    inReach,
    stalled: !inReach && schedule.hasStalled(figures, sample.lastFigures, target),
    isTooDear:
      !reached && inReach && neededGrowth(figures, target) * figures.work > schedule.workLimit(plan.settings),
    growth: reached ? 2 : schedule.growth(figures, target),
    byTime: (0.8 * (plan.deadline - Date.now())) / Math.max(1, Date.now() - sample.roundStartedAt),
    bySpace: sample.sets > 0 ? roomToGrow(state, instance, inReach) : 0,
  };
}

/** Those to switch to now, first first. There are none while the present one is worth more samples. */
function formulationsDue({ untried, results }: Standing, prospect: Prospect): FormulationKind[] {
  const { figures, inReach, stalled, isTooDear, growth, byTime, bySpace } = prospect;
  if (byTime < LEAST_USEFUL_GROWTH / 2) return [];
  const isOutdone = results.ceilingPotentials !== undefined && !inReach;
  const isSpent = stalled || isTooDear || bySpace < LEAST_USEFUL_GROWTH || isOutdone;
  const isCostly = untried.cutting && growth * figures.work > WORTH_CUTTING;
  // Another formulation makes its own cut. With none left, the present one may still be had cheaper.
  if (isCostly && (!isSpent || (inReach && untried.formulations.length === 0)))
    return ['plain', ...untried.formulations];
  return isSpent ? untried.formulations : [];
}

function reasonToGiveUp(state: Standing, prospect: Prospect): Termination | undefined {
  const { figures, stalled, isTooDear, byTime, bySpace } = prospect;
  const { leastGrowth } = scheduleOf(state);
  if (state.sample.sets === 0 || stalled) return 'bound-stalled';
  if (isTooDear && figures.work >= WORK_LIMIT.least / 2) return 'time-limit';
  if (bySpace < leastGrowth) return 'sample-limit';
  return byTime < leastGrowth ? 'time-limit' : undefined;
}

function figuresOf({ sample, results, untried }: Standing, instance: Instance): RoundFigures {
  const { found, formulation, masses } = sample;
  const { estimate, lower } = results.best.profit;
  const upper = found?.bound ?? results.upper;
  const margin = found?.margin ?? 0;
  const excess = (found?.value ?? 0) - (found?.profit?.estimate ?? 0);
  // A formulation's bias and the overfitting cannot be told apart, so the latter is guessed from the margin.
  const overfit = isUnbiased(formulation) ? excess : Math.min(excess, margin);
  const bias = isUnbiased(formulation) ? 0 : Math.max(0, (found?.value ?? 0) - overfit - estimate);
  return {
    upper,
    lowest: results.upper,
    lower,
    estimate,
    relaxationGap: Math.min((found?.relaxationGap ?? 0) + bias, upper - lower),
    overfit,
    margin,
    hasAlternative: untried.formulations.length > 0,
    prize: masses[BENEFIT],
    work: workDone(sample) * workShareOf(instance),
  };
}

/** Members who would decline are drawn, but not stored or swept, so they cost what a validation's do. */
function workShareOf({ acceptance }: Instance): number {
  if (!acceptance) return 1;
  const kept = acceptance.reduce((sum, chance) => sum + chance, 0) / acceptance.length;
  return kept + (1 - kept) / VALIDATION_TIMES;
}

function roomToGrow(state: Standing, instance: Instance, inReach: boolean): number {
  const { sets, members } = state.sample;
  const stored = mostSets(state, instance) / sets;
  const searched = (0.97 * memoryBudgetOf(sizeOf(instance), state.plan.settings).searchMembers) / members;
  // Where the relaxation is loose it is a poor guide, and samples that cannot be searched whole bring nothing.
  return inReach || searched < 0.9 ? stored : Math.min(stored, searched);
}
