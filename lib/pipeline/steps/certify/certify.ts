/** The certify step: turns a validation into an interval, and decides what comes next. */

import type { ProfitEstimate } from '../../../certify/profit-estimate.ts';
import {
  growthFor,
  hasStalled,
  isWithinReach,
  meetsTarget,
  type RoundFigures,
} from '../../../certify/stopping.ts';
import { maxSets, memoryBudgetOf, sizeOf } from '../../../runtime/memory-budget.ts';
import { BENEFIT } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import type { StepContext } from '../../context.ts';
import { gaveUpOn } from '../../fan-out.ts';
import { finish, withRound } from '../../finish.ts';
import type { Termination } from '../../outcome.ts';
import type { RunState, Validated } from '../../run-state.ts';
import { withBatch, withValidation } from '../../schedule.ts';
import { collectHits } from '../validate/validate.ts';
import { informedBy, profitFrom, setsForError } from '../validate/validation.ts';

/** A round that grows the sample by less is not worth its passes over the old sets. */
const MIN_USEFUL_GROWTH = 1.25;

/** Validation sets are not stored or swept, so several cost as much as one training set. */
const MAX_VALIDATION_TIMES = 8;

export async function certify(given: RunState, context: StepContext): Promise<RunState> {
  const { validation } = given;
  const gaveUp = await gaveUpOn(given, context);
  if (gaveUp || !validation) return finish(given, given.termination ?? 'time-limit');
  const profit = profitFrom(validation, await collectHits(given, context));
  const state = record(given, { ...informedBy(validation.summary, profit), key: validation.key, profit });
  const { candidate, upper, settings } = state;
  if (state.termination) return finish(state, state.termination);
  if (candidate && !candidate.profit) {
    return withValidation(state, candidate, 0.04 * (1 - settings.target) * upper, 2 * MAX_VALIDATION_TIMES);
  }
  return decide(state, context);
}

/** Between the estimate, which luck can raise, and the lower bound, which punishes a small validation. */
function merit({ estimate, lower }: ProfitEstimate): number {
  return (estimate + lower) / 2;
}

function record(state: RunState, validated: Validated): RunState {
  const { key, profit } = validated;
  const { best, found, candidate, upper, settings } = state;
  const meets = ({ lower }: ProfitEstimate): boolean => meetsTarget(lower, upper, settings.target);
  const isSharper = key === best.key && profit.sets > best.profit.sets;
  const isBetter =
    meets(profit) === meets(best.profit) ? isSharper || merit(profit) > merit(best.profit) : meets(profit);
  return {
    ...state,
    validation: undefined,
    validations: state.validations + 1,
    validationSets: state.validationSets + profit.sets,
    best: isBetter ? validated : best,
    found: found?.seeds.key === key ? { ...found, profit } : found,
    candidate: candidate?.key === key ? { ...candidate, profit } : candidate,
  };
}

function decide(state: RunState, { instance }: StepContext): RunState {
  const { best, upper, settings, candidate, found, sets } = state;
  const { target, samples, method } = settings;
  const { estimate, lower } = best.profit;
  const reached = meetsTarget(lower, upper, target);
  if (samples !== undefined) return finish(state, 'sample-limit');
  if (candidate?.profit && meetsTarget(candidate.profit.lower, upper, target))
    return finish(state, 'target-reached');

  // Where only the interval's width is in the way, more validation is far cheaper than another round.
  const spare = 0.7 * (estimate - target * upper);
  const affordable =
    spare > 0 && setsForError(best, spare, settings.delta / 10) <= MAX_VALIDATION_TIMES * sets;
  if (!reached && affordable && !state.revalidated && method === 'tight') {
    return withValidation({ ...state, revalidated: true }, best, spare, MAX_VALIDATION_TIMES);
  }

  // Old seeds that are about as good as the new ones are worth one more round, to spare the campaign a change.
  const isClose = candidate?.profit && candidate.profit.estimate >= estimate * (1 - 0.2 * (1 - target));
  if (reached && (!isClose || candidate.hadExtraRound)) return finish(state, 'target-reached');

  const figures: RoundFigures = {
    upper,
    lower,
    estimate,
    relaxationGap: Math.min(found?.relaxationGap ?? 0, upper - lower),
    overfit: (found?.value ?? 0) - (found?.profit?.estimate ?? 0),
    prize: state.masses[BENEFIT],
  };
  if (sets === 0 || (!reached && hasStalled(figures, state.lastFigures, target)))
    return wrapUp(state, 'bound-stalled');

  const timeLeft = state.deadline - Date.now();
  const byTime = (0.8 * timeLeft) / Math.max(1, Date.now() - state.roundStartedAt);
  const bySpace = roomToGrow(state, instance, figures);
  if (bySpace < MIN_USEFUL_GROWTH) return wrapUp(state, 'sample-limit');
  if (byTime < MIN_USEFUL_GROWTH) return wrapUp(state, 'time-limit');
  // The paper's bounds are proved for a schedule that is fixed in advance.
  if (method === 'paper' && Math.min(bySpace, byTime) < 2)
    return wrapUp(state, bySpace < 2 ? 'sample-limit' : 'time-limit');
  const growth = method === 'paper' || reached ? 2 : growthFor(figures, target);
  const next = {
    ...withRound(state),
    lastFigures: figures,
    candidate: candidate && { ...candidate, hadExtraRound: reached },
  };
  return withBatch(next, (Math.min(growth, bySpace, byTime) - 1) * sets);
}

function roomToGrow(
  { settings, sets, members, allowedSets }: RunState,
  { diffusion }: Instance,
  figures: RoundFigures,
): number {
  const stored = Math.min(allowedSets, maxSets(sizeOf(diffusion), settings, members / sets)) / sets;
  const searched = (0.97 * memoryBudgetOf(sizeOf(diffusion), settings).searchMembers) / members;
  // Where the relaxation is loose it is a poor guide, and samples that cannot be searched whole bring nothing.
  return isWithinReach(figures, settings.target) || searched < 0.9 ? stored : Math.min(stored, searched);
}

/** Ends a run that is short of its target, after one larger validation if the interval is wide. */
function wrapUp(state: RunState, termination: Termination): RunState {
  const { best, settings } = state;
  const error = 0.002 * Math.abs(best.profit.estimate);
  const isWide = best.profit.estimate - best.profit.lower > 2 * error;
  if (!isWide || state.revalidated || settings.method === 'paper') return finish(state, termination);
  return withValidation({ ...state, termination }, best, error, MAX_VALIDATION_TIMES / 2);
}
