/** What passes from step to step. It is small JSON: arrays stay in the store, and it holds their keys. */

import type { SolverSettings } from '../campaign/solver-settings.ts';
import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import type { Hopes, RoundFigures } from '../certify/stopping.ts';
import { perSetOf, ROOT_WORK, type SetShape, type SpannedBatch } from '../runtime/batches.ts';
import { type BySide, bySide } from '../sampling/sets.ts';
import type { Prices } from '../solve/dual/prices.ts';
import type { LatticeSize } from '../solve/problem.ts';
import { type Activity, type ActivityName, type LeadsTo, stepOf } from './activities.ts';
import type { Progress } from './context.ts';
import type { Formulation, FormulationKind } from './formulation.ts';
import type { Cascade, RoundRecord, SeedSummary } from './outcome.ts';
import type { Strategy } from './strategy/strategy.ts';

/** Where a run stands, whatever it is doing. */
export interface Standing {
  plan: RunPlan;
  sample: Sample;
  results: Results;
  untried: Untried;
}

export type RunState<Name extends ActivityName = ActivityName> = Standing & { activity: Activity<Name> };
export type After<Name extends keyof LeadsTo> = RunState<LeadsTo[Name]>;

/** It never changes. */
export interface RunPlan {
  settings: SolverSettings;
  strategy: Strategy;
  /** How the key of every training and validation stream begins. */
  stream: number[];
  /** Times are by `Date.now()`. The solver ends by `deadline`, which leaves time to publish. */
  startedAt: number;
  deadline: number;
  shardMembers: number;
  allowedSets: number;
  /** Of whole RR sets on the true weights, from the pilot. */
  wholeShape: SetShape;
}

/** The training sets of one formulation, and what its rounds have learnt. The next formulation replaces it whole. */
export interface Sample {
  formulation: Formulation;
  /** How its streams' keys begin, if another run began it. */
  stream?: number[];
  /** What the earlier formulations drew. */
  retired: { rounds: number; sets: number; members: number };
  shape: SetShape;
  /** The masses of the two root distributions. */
  masses: BySide<number>;
  /** Every batch is a whole multiple of these strata, which keeps the two sides' weights in one ratio. */
  unit: BySide<number>;
  /** One for each round. */
  batches: SpannedBatch[];
  roundStartedAt: number;
  /** In the batches that pruning has read, with the tilt that it chose for them. */
  sets: number;
  members: number;
  tilt: number;
  /** The share by which their weights allow for rounded probabilities. */
  allowance: number;
  /** The weight, on each side, of the sets that good seeds are expected to meet. It chooses the tilt. */
  expectedReach?: BySide<number>;
  /** Where the next search starts: the key of the last sweeps' result, or a working set's prices, in money. */
  dualSolution?: string;
  prices?: Prices;
  found?: Found;
  lastFigures?: RoundFigures;
  /** With these, searches go on from the best seeds, and work hard only at what may still improve. */
  hopes?: Hopes;
}

/** The seeds of the last search, and how they did on its samples. */
export interface Found {
  seeds: SeedSet;
  value: number;
  bound: number;
  margin: number;
  relaxationGap: number;
  effort: number;
  profit?: ProfitEstimate;
}

export interface SeedSet extends SeedSummary {
  /** The object that holds the seeds. Equal seeds have equal keys. */
  key: string;
}

export interface Validated extends SeedSet {
  profit: ProfitEstimate;
}

export interface Results {
  /** The lowest bound on the optimum so far. */
  upper: number;
  best: Validated;
  /** Seeds with a higher estimate than the best, but so far a wider interval. */
  contender?: Validated;
  /** An earlier run's seeds, to keep if they still meet the target. */
  candidate?: SeedSet & { profit?: ProfitEstimate; hadExtraRound?: boolean };
  rounds: RoundRecord[];
  pruning: LatticeSize;
  validations: number;
  validationSets: number;
  /** What message passing and the upstream ceiling left: the ceiling's potentials, and the giant cascade. */
  ceilingPotentials?: string;
  cascade?: Cascade;
}

/** What the run may still turn to. */
export interface Untried {
  /** What to sample next, if the present formulation cannot reach the target. */
  formulations: FormulationKind[];
  /** Message passing, with the upstream ceiling. */
  arcPasses: boolean;
  /** Cutting the plain formulation's sets short. */
  cutting: boolean;
  /** Solving the sampled problem exactly, until it proves too large. */
  branching: boolean;
  /** More sweeps and a wider search, for a relaxation that proves loose. */
  harderSearch: boolean;
  /** Validating the best seeds again. Each search allows it once. */
  revalidation: boolean;
}

type Changes = { [Part in Exclude<keyof Standing, 'plan'>]?: Partial<Standing[Part]> };

export function amend<State extends Standing>(state: State, { sample, results, untried }: Changes): State {
  return {
    ...state,
    sample: { ...state.sample, ...sample },
    results: { ...state.results, ...results },
    untried: { ...state.untried, ...untried },
  };
}

export function isAt<Name extends ActivityName>(
  state: RunState,
  name: Name,
): state is RunState & RunState<Name> {
  return state.activity.name === name;
}

/** How hard the search tries: 0, or 1 once the relaxation has proved loose. */
export const effortOf = ({ untried }: Standing): number => Number(!untried.harderSearch);

export const sweepEffortOf = (state: Standing): number =>
  state.sample.hopes?.bound === false ? 0 : effortOf(state);

export function guaranteeOf(lower: number, upper: number): number | null {
  return lower > 0 ? Math.min(1, lower / upper) : null;
}

/** Whether the round has used this share of the time that was left when it began. */
export function isPast(share: number, { plan, sample: { roundStartedAt } }: Standing): boolean {
  return Date.now() > roundStartedAt + share * (plan.deadline - roundStartedAt);
}

export function totalStrata({ batches }: Sample): BySide<number> {
  return bySide((side) => batches.reduce((sum, { strata }) => sum + strata[side], 0));
}

/** The weights of the sets that estimate profit. */
export const plainPerSet = (sample: Sample): BySide<number> => perSetOf(sample.masses, totalStrata(sample));

/** What the sets took to draw, in members. */
export const workDone = ({ sets, members }: Sample): number => members + ROOT_WORK * sets;

export function progressOf({ activity, plan, sample, results }: RunState): Progress {
  const { rounds, best, upper } = results;
  const [benefitSets, costSets] = totalStrata(sample);
  const { estimate, lower } = best.profit;
  return {
    phase: stepOf(activity).step,
    round: Math.max(1, sample.retired.rounds + sample.batches.length),
    sets: sample.retired.sets + benefitSets + costSets,
    ...(rounds.length > 0 && { profit: estimate, lower, upper, guarantee: guaranteeOf(lower, upper) }),
    seconds: (Date.now() - plan.startedAt) / 1000,
  };
}
