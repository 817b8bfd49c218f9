/** The search step: a bound on the optimum, and seeds to validate. */
import { paperOptimumBound } from '../../../certify/paper-bounds.ts';
import { massAllowance } from '../../../certify/rounding.ts';
import { optimumMargin } from '../../../certify/tilted.ts';
import { searchesEverything } from '../../../runtime/memory-budget.ts';
import { saveSeeds } from '../../../runtime/work-files.ts';
import { BENEFIT, type BySide, bySide, COST } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import { brokenLimits } from '../../../solve/limits.ts';
import { settledValue } from '../../../solve/problem.ts';
import type { StepContext } from '../../context.ts';
import { isUnbiased, trainingInstance } from '../../formulation.ts';
import { type RunState, totalStrata, workDone } from '../../run-state.ts';
import {
  boundingDelta,
  boundingPerSet,
  type Lattice,
  loadLattice,
  type Pruned,
  plainPerSet,
  weightsOf,
} from '../../sampled-problem.ts';
import { deltaShare, validationWork, withValidation } from '../../schedule.ts';
import { summarizeSeeds } from '../validate/seed-summary.ts';
import { cappedSearch, fitsInMemory } from './capped-search.ts';
import { solveDual } from './dual-solve.ts';
import { exactSearch } from './exact-search.ts';
import { primalSearch, type SearchResult } from './primal-search.ts';

/** Covers the rounding errors of pruning and of the sums, many times over. */
const ROUNDING = 1e-9;

const LONG_SHOT_WORK = 2 ** 19;

export async function search(given: RunState, context: StepContext): Promise<RunState> {
  const instance = await trainingInstance(given.formulation, context);
  const lattice = await loadLattice(given, context);
  let state = given;
  let result: SearchResult;
  if (fitsInMemory(state, instance, lattice)) {
    const { bound, prices, ...searched } = await cappedSearch(state, instance, lattice, context);
    state = { ...withSampledBound(state, instance, bound), prices };
    result = searched;
  } else {
    if (state.settings.method === 'tight' && state.sampledBound === undefined) {
      state = await solveDual(state, instance, context);
      if (state.sampledBound === undefined) return state;
      state = withSampledBound(state, instance, state.sampledBound);
    }
    const searched = await primalSearch(state, instance, lattice, context);
    if (typeof searched === 'string') return { ...state, checkpoint: searched };
    result = searched;
  }

  const isLoose = (): boolean =>
    relaxationGapOf(state, instance, lattice, result) >
    0.5 * (1 - state.settings.target) * Math.abs(state.upper);
  if (isLoose() && !searchesEverything(state.settings) && state.mayBranch !== false) {
    const exact = await exactSearch(state, instance, lattice, result, context);
    // More samples only join the pieces further.
    state = exact ? withSampledBound(state, instance, exact.bound) : { ...state, mayBranch: false };
    result = exact ?? result;
  }
  if (isLoose() && state.effort === 0 && !searchesEverything(state.settings)) {
    state = { ...state, effort: 1 };
    // With a next round to come, the harder try can wait for its samples.
    if (state.settings.samples !== undefined)
      return search({ ...state, checkpoint: undefined, sampledBound: undefined }, context);
  }
  return withFound(state, instance, lattice, result, context);
}

/** A seed's flag is also the status of a node fixed in. */
function sampledValueOf(
  state: RunState,
  instance: Instance,
  lattice: Lattice,
  { isSeed, covered }: SearchResult,
  perSet: BySide<number>,
): number {
  return settledValue(isSeed, covered, weightsOf(state, instance, lattice, perSet));
}

function relaxationGapOf(
  state: RunState,
  instance: Instance,
  lattice: Lattice,
  result: SearchResult,
): number {
  const bound = result.mu ?? (state.sampledBound as number);
  return Math.max(0, bound - sampledValueOf(state, instance, lattice, result, boundingPerSet(state)));
}

const marginOf = (state: RunState): number =>
  optimumMargin(plainPerSet(state), state.tilt, boundingDelta(state));

/** The bound on the true optimum that follows from one on the tilted sample. */
function trueBound(state: RunState, { constant = 0 }: Instance, sampledBound: number): number {
  return withAllowance(state, sampledBound + constant + marginOf(state));
}

function withAllowance({ masses, shape }: RunState, bound: number): number {
  if (Number.isNaN(bound)) throw new Error('The bound on the optimum is not a number.');
  return (
    bound +
    ROUNDING * Math.abs(bound) +
    massAllowance(masses[BENEFIT] + masses[COST], Math.max(...shape.meanSize))
  );
}

function withSampledBound(state: RunState, instance: Instance, sampledBound: number): RunState {
  return { ...state, sampledBound, upper: Math.min(state.upper, trueBound(state, instance, sampledBound)) };
}

function paperBound(state: RunState, mu: number): number {
  const { delta, samples } = state.settings;
  const share = samples === undefined ? deltaShare(delta, state.batches.length) : delta;
  const bound = paperOptimumBound(mu, plainPerSet(state), totalStrata(state.batches)[0], share);
  return withAllowance(
    state,
    bound + state.formulation.allowance * (state.masses[BENEFIT] + state.masses[COST]),
  );
}

/** Notes how the seeds did on the training sets, and starts their validation. */
async function withFound(
  state: RunState,
  instance: Instance,
  lattice: Pruned,
  result: SearchResult,
  context: StepContext,
): Promise<RunState> {
  const { settings, formulation, sampledBound } = state;
  const { isSeed, mu } = result;
  const broken = brokenLimits(isSeed, instance.limits);
  if (broken.length > 0) throw new Error(`The search broke a limit: ${broken.join(', ')}.`);
  const bound = mu === undefined ? trueBound(state, instance, sampledBound as number) : paperBound(state, mu);
  const upper = Math.min(state.upper, bound);
  const expectedReach = reachedOnTraining(state, lattice, result);
  const seeds = {
    ...summarizeSeeds(context.instance, settings, isSeed),
    reached: isUnbiased(formulation) ? expectedReach : state.ownBest.reached,
    key: await saveSeeds(context.store, isSeed),
  };
  const value =
    sampledValueOf(state, instance, lattice, result, plainPerSet(state)) + (instance.constant ?? 0);
  const margin = mu === undefined ? marginOf(state) : (bound - mu) / 2;
  const found = {
    seeds,
    value,
    bound,
    margin,
    relaxationGap: relaxationGapOf(state, instance, lattice, result),
  };
  const next = {
    ...state,
    upper,
    found,
    expectedReach,
    checkpoint: undefined,
    sampledBound: undefined,
    revalidations: 0,
  };

  const allowed = (1 - settings.target) * upper;
  const error = state.isCapped
    ? Math.max(0.15 * allowed, 0.6 * (value - margin / 2 - settings.target * upper), 0.7 * margin)
    : Math.max(0.08 * allowed, 0.05 * (upper - value));
  // Around a giant cascade, potentials mislead the search, and its seeds seldom beat those of message passing.
  const isLongShot = formulation.potentials && state.cascade;
  const mostWork = isLongShot ? LONG_SHOT_WORK : validationWork(state, 1);
  return withValidation(
    next,
    seeds,
    { error, leastWork: Math.min(mostWork, workDone(state) / 32), mostWork },
    context,
  );
}

/** The weight of the sets that the seeds meet, less those that validation will not draw. */
function reachedOnTraining(
  state: RunState,
  lattice: Lattice,
  { isSeed, covered }: SearchResult,
): BySide<number> {
  const perSet = plainPerSet(state);
  return bySide((side) => {
    const rooted = side === BENEFIT ? lattice.rootedBenefit : lattice.rootedCost;
    let sets = covered[side];
    if (state.settings.method === 'tight')
      for (let node = 0; node < isSeed.length; node++) sets -= isSeed[node] * rooted[node];
    return sets * perSet[side];
  });
}
