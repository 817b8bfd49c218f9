/** What passes from step to step. It is small JSON: arrays stay in the store, and it holds their keys. */
import type { SolverSettings } from '../campaign/solver-settings.ts';
import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import type { RoundFigures } from '../certify/stopping.ts';
import type { Batch, SetShape } from '../runtime/batches.ts';
import type { BySide } from '../sampling/sets.ts';
import type { LatticeSize } from '../solve/problem.ts';
import type { Progress } from './context.ts';
import type { RoundRecord, Termination } from './outcome.ts';
import type { SeedSummary, ValidationPlan } from './steps/validate/validation.ts';

export type StepName = 'sample' | 'prune' | 'search' | 'validate' | 'certify' | 'publish';

export interface SeedSet extends SeedSummary {
  /** The object that holds the seeds. Equal seeds have equal keys. */
  key: string;
}

export interface Validated extends SeedSet {
  profit: ProfitEstimate;
}

export interface RunState {
  next: StepName;
  settings: SolverSettings;
  /** Times are by `Date.now()`. The solver ends by `deadline`, which leaves time to publish. */
  startedAt: number;
  deadline: number;
  roundStartedAt: number;
  shardMembers: number;
  allowedSets: number;
  shape: SetShape;
  /** The masses of the two root distributions. */
  masses: BySide<number>;
  /** Every batch is a whole multiple of these strata, which keeps the two sides' weights in one ratio. */
  unit: BySide<number>;
  /** One for each round. */
  batches: Batch[];
  /** In the batches that pruning has read. */
  sets: number;
  members: number;
  /** Where a paused step left off. */
  checkpoint?: string;
  /** This round's result of pruning, and the tilt that it belongs to. */
  lattice?: string;
  tilt: number;
  pruning: LatticeSize;
  /** How hard the search tries: 0, or 1 once the relaxation has proved loose. */
  effort: number;
  /** The last result of the dual sweeps, which the next ones start from. */
  dualSolution?: string;
  /** Within `search`: the bound that the sweeps have proved on this round's samples. */
  sampledBound?: number;
  /** The seeds of the last search, and how they did on its samples. */
  found?: { seeds: SeedSet; value: number; relaxationGap: number; profit?: ProfitEstimate };
  /** The validation under way, and how many came before it. */
  validation?: ValidationPlan & { key: string };
  validations: number;
  validationSets: number;
  /** Whether the best seeds have been validated again since the last search. */
  revalidated: boolean;
  /** The lowest bound on the optimum so far. */
  upper: number;
  best: Validated;
  candidate?: SeedSet & { profit?: ProfitEstimate; hadExtraRound?: boolean };
  rounds: RoundRecord[];
  lastFigures?: RoundFigures;
  termination?: Termination;
}

export function guaranteeOf(lower: number, upper: number): number | null {
  return lower > 0 ? Math.min(1, lower / upper) : null;
}

/** Whether the round has used this share of the time that was left when it began. */
export function isPast(share: number, { roundStartedAt, deadline }: RunState): boolean {
  return Date.now() > roundStartedAt + share * (deadline - roundStartedAt);
}

export function totalStrata(batches: readonly Batch[]): BySide<number> {
  return batches.reduce<BySide<number>>(
    (sum, { strata }) => [sum[0] + strata[0], sum[1] + strata[1]],
    [0, 0],
  );
}

export function progressOf(state: RunState): Progress {
  const { next, batches, rounds, best, upper, startedAt } = state;
  const [benefitSets, costSets] = totalStrata(batches);
  const { estimate, lower } = best.profit;
  return {
    phase: next,
    round: Math.max(1, batches.length),
    sets: benefitSets + costSets,
    ...(rounds.length > 0 && { profit: estimate, lower, upper, guarantee: guaranteeOf(lower, upper) }),
    seconds: (Date.now() - startedAt) / 1000,
  };
}
