/** The end of a run: which seeds are the answer, and what to say of them. */
import { meetsTarget } from '../certify/stopping.ts';
import { loadSeeds } from '../runtime/work-files.ts';
import type { StepContext } from './context.ts';
import type { Outcome, Termination } from './outcome.ts';
import { guaranteeOf, type RunState } from './run-state.ts';

/** Adds where the run stands to its history. */
export function withRound(state: RunState): RunState {
  const { sets, best, upper, rounds, startedAt } = state;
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

export async function outcomeOf(state: RunState, { store }: Pick<StepContext, 'store'>): Promise<Outcome> {
  const { best, upper, termination, settings, sets, members, shape } = state;
  if (!termination) throw new Error('The run has not ended.');
  return {
    isSeed: await loadSeeds(store, best.key),
    termination,
    explanation: explanationOf(state, termination),
    profit: best.profit,
    optimumUpper: upper,
    guarantee: guaranteeOf(best.profit.lower, upper),
    confidence: 1 - 2 * settings.delta,
    pruning: state.pruning,
    rounds: state.rounds,
    samples: {
      sets,
      members,
      validationSets: state.validationSets,
      meanSetSize: sets > 0 ? members / sets : Math.max(...shape.meanSize),
    },
    keptCandidate: state.candidate?.key === best.key,
  };
}

function explanationOf(state: RunState, termination: Termination): string | undefined {
  const { best, settings, found, upper, sets } = state;
  if (termination === 'target-reached') {
    if (best.profit.lower > 0) return undefined;
    return best.count === 0
      ? 'No choice of seeds can earn more than it costs, so the best campaign seeds nobody.'
      : 'The users who must be seeded leave no profit to be made.';
  }
  const isLoose = found !== undefined && found.relaxationGap > (1 - settings.target) * upper;
  const cause =
    settings.method === 'paper'
      ? "The paper's bound on the best possible profit is loose here; the default method's is tighter."
      : 'Benefit and cost nearly cancel here, or the limits leave hard choices, so the bound on the best possible ' +
        'profit is loose. The seeds may be much nearer to the best than can be proved.';
  const stops: Record<typeof termination, string> = {
    'bound-stalled': 'More samples had stopped improving the seeds and the guarantee.',
    'time-limit': `The time limit ended the run${sets > 0 && found ? '' : ' before any seeds were found'}; a higher one allows more samples.`,
    'sample-limit':
      settings.samples !== undefined && found
        ? 'The run was held to a set number of samples.'
        : 'The run had drawn as many samples as its limits on memory, disk and samples allow.',
  };
  const none = best.count === 0 && found ? 'No seeds were found that surely earn more than they cost. ' : '';
  return `${none}${stops[termination]}${isLoose || termination === 'bound-stalled' ? ` ${cause}` : ''}`;
}
