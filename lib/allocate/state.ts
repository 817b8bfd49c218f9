/**
 * An allocation's state machine. The state is small JSON however many campaigns there are, since it holds only the
 * keys of what is in the store. Each activity is a list of tasks, which any number of callers may share, and then
 * one step that leads on:
 *
 *     sampling → gathering → validating → sampling, reweighting or publishing → done
 *     reweighting → sampling → gathering → sampling or publishing
 *
 * The second line only lowers the bound, where the first has left it loose.
 */
import { sumOf } from '../base/sum.ts';
import type { Campaign } from '../campaign/schema.ts';
import type { Graph } from '../graph/graph.ts';
import type { Phase, Progress, StepContext } from '../pipeline/context.ts';
import type { RoundRecord, Termination } from '../pipeline/outcome.ts';
import { guaranteeOf } from '../pipeline/run-state.ts';
import type { OptimizeResult, PublishInput } from '../pipeline/steps/publish/publish.ts';
import type { AllocationSettings } from './settings.ts';

export type AllocationActivity =
  | { name: 'sampling' }
  | { name: 'gathering' }
  | { name: 'validating'; search: string }
  | { name: 'reweighting' }
  | { name: 'publishing'; ending: Ending }
  | { name: 'done'; ending: Ending };

export interface Ending {
  termination: Termination;
  keptPrevious: boolean;
}

export interface AllocationState<Name extends AllocationActivity['name'] = AllocationActivity['name']> {
  activity: AllocationActivity & { name: Name };
  settings: AllocationSettings;
  /** The key of the `Roster`. */
  roster: string;
  /** Times are by `Date.now()`. The rounds end by `deadline`, which leaves time to publish. */
  startedAt: number;
  deadline: number;
  roundStartedAt: number;
  /** One for each round: its training sets, as a multiple of each group's `strata`. */
  batches: number[];
  /** The sum of the groups' `strata`. */
  strata: number;
  /** The lowest bound on the optimum so far. */
  upper: number;
  /** The keys of the last whole round's `Search` and `Validation`. */
  last?: { search: string; validation: string };
  /** Once benefit has been moved upstream: the roster of the new weights, and its own batches. */
  upstream?: Pick<AllocationState, 'roster' | 'batches' | 'strata'>;
  rounds: RoundRecord[];
  /** Whether a round has been spent on seeing if the previous allocation can stay. */
  hadExtraRound: boolean;
}

/** What a driver lends to a step. */
export interface AllocationContext extends Pick<StepContext, 'store' | 'pool' | 'pauseAt' | 'signal'> {
  /** The graph with the columns that this campaign needs. Every one has the same users. */
  graphFor(campaign: Campaign): Promise<Graph>;
  graphName: string;
  /** Takes the place of the pipeline's last step, for a driver that treats each campaign's report in its own way. */
  publish?: (input: PublishInput) => Promise<OptimizeResult>;
  /** Called as each task ends. */
  onTask?: (done: number, of: number) => void;
}

/** It is done once the store has its key, so it may be run again, or by two callers at once. */
export interface Task {
  key: string;
  run(): Promise<void>;
}

/** The state as sampling and gathering see it. */
export const trainingOf = (state: AllocationState): AllocationState => ({ ...state, ...state.upstream });

const PHASES: Record<AllocationActivity['name'], Phase> = {
  sampling: 'sample',
  gathering: 'prune',
  validating: 'validate',
  reweighting: 'plan',
  publishing: 'publish',
  done: 'publish',
};

export function allocationProgress(state: AllocationState): Progress {
  const { activity, batches, strata, upstream, rounds, startedAt } = state;
  const last = rounds.at(-1);
  return {
    phase: PHASES[activity.name],
    round: batches.length + (upstream?.batches.length ?? 0),
    sets: Math.round(strata * sumOf(batches) + (upstream ? upstream.strata * sumOf(upstream.batches) : 0)),
    ...(last && {
      profit: last.profit,
      lower: last.lower,
      upper: last.upper,
      guarantee: guaranteeOf(last.lower, last.upper),
    }),
    seconds: (Date.now() - startedAt) / 1000,
  };
}
