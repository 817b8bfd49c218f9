/** The certify step: turns a validation into an interval, keeps the best seeds, and decides what comes next. */
import type { ProfitEstimate } from '../../../certify/profit-estimate.ts';
import { meetsTarget } from '../../../certify/stopping.ts';
import type { StepContext } from '../../context.ts';
import { gaveUpOn } from '../../fan-out.ts';
import { finish } from '../../finish.ts';
import type { RunState, Validated } from '../../run-state.ts';
import { informedBy } from '../validate/seed-summary.ts';
import { collectCounts } from '../validate/validate.ts';
import { profitFrom } from '../validate/validation.ts';
import { decide } from './decide.ts';

export async function certify(given: RunState, context: StepContext): Promise<RunState> {
  const { validation } = given;
  const gaveUp = await gaveUpOn(given, context);
  if (gaveUp || !validation) return finish(given, given.termination ?? 'time-limit');
  const profit = profitFrom(validation, await collectCounts(given, context));
  const validated = { ...informedBy(validation.summary, profit), key: validation.key, profit };
  return decide(record(given, validated, validation.isOfCandidate), context);
}

/** Between the estimate, which luck can raise, and the lower bound, which punishes a small validation. */
function merit({ estimate, lower }: ProfitEstimate): number {
  return (estimate + lower) / 2;
}

const width = ({ estimate, lower }: ProfitEstimate): number => estimate - lower;

function record(state: RunState, validated: Validated, isOfCandidate: boolean): RunState {
  const { key, profit } = validated;
  const { found, candidate, upper, settings } = state;
  const meets = ({ lower }: ProfitEstimate): boolean => meetsTarget(lower, upper, settings.target);
  const isSharper = (other: Validated): boolean => key === other.key && width(profit) < width(other.profit);
  const better = (other: Validated): Validated => {
    if (meets(profit) !== meets(other.profit)) return meets(profit) ? validated : other;
    return isSharper(other) || (key !== other.key && merit(profit) > merit(other.profit)) ? validated : other;
  };
  const best = better(state.best);
  // Seeds that lose only because their validation was small get a larger one before the run ends.
  const rivals = [validated, state.best, state.contender?.key === key ? undefined : state.contender];
  const [contender] = rivals
    .filter(
      (rival) =>
        rival &&
        rival.key !== best.key &&
        rival.profit.estimate - rival.profit.standardError > best.profit.estimate,
    )
    .sort((a, b) => (b as Validated).profit.estimate - (a as Validated).profit.estimate);
  return {
    ...state,
    validation: undefined,
    validations: state.validations + 1,
    validationSets: state.validationSets + profit.sets,
    best,
    ownBest: isOfCandidate ? state.ownBest : better(state.ownBest),
    contender,
    found: found?.seeds.key === key ? { ...found, profit } : found,
    candidate: candidate?.key === key ? { ...candidate, profit } : candidate,
  };
}
