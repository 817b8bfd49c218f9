/** The end of a run: which seeds are the answer. */
import { meetsTarget } from '../certify/stopping.ts';
import type { Termination } from './outcome.ts';
import type { RunState } from './run-state.ts';

/** Adds where the run stands to its history. */
export function withRound(state: RunState): RunState {
  const { best, upper, rounds, startedAt } = state;
  const sets = state.retired.sets + state.sets;
  const { estimate, lower } = best.profit;
  const round = {
    sets,
    seeds: best.count,
    profit: estimate,
    lower,
    upper,
    seconds: (Date.now() - startedAt) / 1000,
  };
  return { ...state, rounds: [...rounds.filter((earlier) => earlier.sets < sets), round] };
}

/** `termination` applies unless the target has been met after all. */
export function finish(state: RunState, termination: Termination): RunState {
  const { candidate, upper, settings } = state;
  const meets = (lower: number): boolean => meetsTarget(lower, upper, settings.target);
  const best =
    candidate?.profit && meets(candidate.profit.lower)
      ? { ...candidate, profit: candidate.profit }
      : state.best;
  return withRound({
    ...state,
    next: 'publish',
    checkpoint: undefined,
    validation: undefined,
    best,
    termination: meets(best.profit.lower) ? 'target-reached' : termination,
  });
}
