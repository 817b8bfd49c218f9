/** What passes from step to step. It is small JSON: arrays stay in the store, and it holds their keys. */

import type { SolverSettings } from '../campaign/solver-settings.ts';
import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import type { RoundFigures } from '../certify/stopping.ts';
import type { Batch, SetShape } from '../runtime/batches.ts';
import { ROOT_WORK } from '../runtime/batches.ts';
import type { BySide } from '../sampling/sets.ts';
import type { Prices } from '../solve/dual/prices.ts';
import type { LatticeSize } from '../solve/problem.ts';
import type { Progress } from './context.ts';
import type { Formulation, FormulationKind } from './formulation.ts';
import type { Cascade, RoundRecord, Termination } from './outcome.ts';
import type { SeedSummary } from './steps/validate/seed-summary.ts';
import type { ValidationPlan } from './steps/validate/validation.ts';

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
  /** How the key of every training and validation stream begins. */
  stream: number[];
  /** Whether a cap or a budget can bind. */
  isCapped: boolean;
  /** Times are by `Date.now()`. The solver ends by `deadline`, which leaves time to publish. */
  startedAt: number;
  deadline: number;
  roundStartedAt: number;
  shardMembers: number;
  allowedSets: number;
  /** Of whole RR sets on the true weights, from the pilot. */
  wholeShape: SetShape;
  formulation: Formulation;
  /** What to sample next, if this formulation cannot reach the target. */
  untried: FormulationKind[];
  /** What the earlier formulations drew. */
  retired: { rounds: number; sets: number; members: number };
  /** Whether message passing and the upstream ceiling are still to be tried. */
  mayPassMessages: boolean;
  /** What they left: the ceiling's potentials, and the giant cascade. */
  ceilingPotentials?: string;
  cascade?: Cascade;
  /** Whether cutting the plain formulation's sets short is still to be considered. */
  mayCut: boolean;
  /** False once the sampled problem has proved too large to solve exactly. */
  mayBranch?: boolean;
  /** From here to `found`, all is about the present formulation. */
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
  /** The weight, on each side, of the sets that good seeds are expected to meet. It chooses the first tilt. */
  expectedReach?: BySide<number>;
  /** Where a paused step left off. */
  checkpoint?: string;
  /** This round's result of pruning, and the tilt that it belongs to. */
  lattice?: string;
  /** Under a cap there are bids in its place, except in a round that they showed to need a lattice. */
  bids?: string;
  latticeRound?: number;
  tilt: number;
  pruning: LatticeSize;
  /** How hard the search tries: 0, or 1 once the relaxation has proved loose. */
  effort: number;
  /** The last result of the dual sweeps, which the next ones start from. */
  dualSolution?: string;
  /** Under a cap: the last price of a seat, in money. */
  prices?: Prices;
  /** Within `search`: the bound that the sweeps have proved on this round's samples. */
  sampledBound?: number;
  /** The seeds of the last search, and how they did on its samples. */
  found?: {
    seeds: SeedSet;
    value: number;
    bound: number;
    margin: number;
    relaxationGap: number;
    profit?: ProfitEstimate;
  };
  /** The validation under way, and how many came before it. */
  validation?: ValidationPlan & { key: string; meetsAim: boolean };
  validations: number;
  validationSets: number;
  /** Whether the best seeds have been validated again since the last search. */
  revalidated: boolean;
  /** The lowest bound on the optimum so far. */
  upper: number;
  best: Validated;
  /** Seeds with a higher estimate than the best, but so far a wider interval. */
  contender?: Validated;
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

/** What the present formulation's sets took to draw, in members. */
export function workDone({ sets, members }: RunState): number {
  return members + ROOT_WORK * sets;
}

/** From 1, over all formulations. */
export function roundOf({ retired, batches }: RunState): number {
  return Math.max(1, retired.rounds + batches.length);
}

export function progressOf(state: RunState): Progress {
  const { next, batches, retired, rounds, best, upper, startedAt } = state;
  const [benefitSets, costSets] = totalStrata(batches);
  const { estimate, lower } = best.profit;
  return {
    phase: next,
    round: roundOf(state),
    sets: retired.sets + benefitSets + costSets,
    ...(rounds.length > 0 && { profit: estimate, lower, upper, guarantee: guaranteeOf(lower, upper) }),
    seconds: (Date.now() - startedAt) / 1000,
  };
}
