/** The search step: a bound on the optimum, and seeds to validate. */

import { paperOptimumBound } from '../../../certify/paper-bounds.ts';
import { massAllowance } from '../../../certify/rounding.ts';
import { optimumMargin } from '../../../certify/tilted.ts';
import { searchesEverything } from '../../../runtime/memory-budget.ts';
import { saveSeeds } from '../../../runtime/work-files.ts';
import { BENEFIT, type BySide, bySide, COST } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import { ownProfit } from '../../../solve/instance.ts';
import { brokenLimits, nodesOf, nodesWith } from '../../../solve/limits.ts';
import { FIXED_IN, netWeight } from '../../../solve/problem.ts';
import { loadBids } from '../../bids.ts';
import type { StepContext } from '../../context.ts';
import { isUnbiased, trainingInstance } from '../../formulation.ts';
import { type RunState, totalStrata, workDone } from '../../run-state.ts';
import {
  boundingDelta,
  boundingPerSet,
  linearWeight,
  loadLattice,
  plainPerSet,
} from '../../sampled-problem.ts';
import { deltaShare, validationWork, withValidation } from '../../schedule.ts';
import { summarizeSeeds } from '../validate/seed-summary.ts';
import { cappedSearch } from './capped-search.ts';
import { solveDual } from './dual-solve.ts';
import { exactSearch } from './exact-search.ts';
import { type FoundSeeds, rootedAt } from './gather.ts';
import { primalSearch } from './primal-search.ts';

/** Covers the rounding errors of pruning and of the sums, many times over. */
const ROUNDING = 1e-9;

const LONG_SHOT_WORK = 2 ** 19;

export async function search(given: RunState, context: StepContext): Promise<RunState> {
  const instance = await trainingInstance(given.formulation, context);
  let state = given;
  let status: Uint8Array;
  let result: FoundSeeds;
  if (state.bids) {
    const bids = await loadBids(state, instance, context);
    const { bound, prices, ...searched } = await cappedSearch(state, instance, bids, context);
    state = { ...withSampledBound(state, instance, bound), prices };
    [status, result] = [bids.status, searched];
  } else {
    const lattice = await loadLattice(state, context);
    if (state.settings.method === 'tight' && state.sampledBound === undefined) {
      state = await solveDual(state, instance, context);
      if (state.sampledBound === undefined) return state;
      state = withSampledBound(state, instance, state.sampledBound);
    }
    const searched = await primalSearch(state, instance, lattice, context);
    if (typeof searched === 'string') return { ...state, checkpoint: searched };
    const rooted = rootedAt(nodesOf(searched.isSeed), [lattice.rootedBenefit, lattice.rootedCost]);
    [status, result] = [lattice.status, { ...searched, rooted }];
  }

  const isLoose = (): boolean =>
    relaxationGapOf(state, instance, result) > 0.5 * (1 - state.settings.target) * Math.abs(state.upper);
  if (isLoose() && !searchesEverything(state.settings) && state.mayBranch !== false) {
    const exact = await exactSearch(state, instance, status, result, context);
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
  return withFound(state, instance, result, context);
}

/** The sets that the seeds meet, less those that validation will not draw. */
function setsBeyondSeeds({ settings }: RunState, { covered, rooted }: FoundSeeds): BySide<number> {
  return bySide((side) => covered[side] - (settings.method === 'tight' ? rooted[side] : 0));
}

function sampledValueOf(
  state: RunState,
  instance: Instance,
  result: FoundSeeds,
  perSet: BySide<number>,
): number {
  const own = nodesOf(result.isSeed).reduce((sum, seed) => sum + linearWeight(state, instance, seed, 0), 0);
  return own + netWeight({ perSet }, ...setsBeyondSeeds(state, result));
}

function relaxationGapOf(state: RunState, instance: Instance, result: FoundSeeds): number {
  const bound = result.mu ?? (state.sampledBound as number);
  return Math.max(0, bound - sampledValueOf(state, instance, result, boundingPerSet(state)));
}

const marginOf = (state: RunState): number =>
  optimumMargin(plainPerSet(state), state.tilt, boundingDelta(state));

/** The bound on the true optimum that follows from one on the tilted sample. */
function trueBound(state: RunState, instance: Instance, sampledBound: number): number {
  const { constant = 0, limits } = instance;
  // Forced seeds may cancel each other, and leave a rounding error far above the bound's own.
  let forcedLosses = 0;
  for (const node of nodesWith(limits.status, FIXED_IN))
    forcedLosses += Math.max(0, -ownProfit(instance, node));
  return (
    withAllowance(state, sampledBound + constant + marginOf(state)) + ROUNDING * (forcedLosses + constant)
  );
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
  result: FoundSeeds,
  context: StepContext,
): Promise<RunState> {
  const { settings, formulation, sampledBound } = state;
  const { isSeed, mu } = result;
  const broken = brokenLimits(isSeed, instance.limits);
  if (broken.length > 0) throw new Error(`The search broke a limit: ${broken.join(', ')}.`);
  const bound = mu === undefined ? trueBound(state, instance, sampledBound as number) : paperBound(state, mu);
  const upper = Math.min(state.upper, bound);
  const expectedReach = bySide((side) => plainPerSet(state)[side] * setsBeyondSeeds(state, result)[side]);
  const seeds = {
    ...summarizeSeeds(context.instance, settings, isSeed),
    reached: isUnbiased(formulation) ? expectedReach : state.best.reached,
    key: await saveSeeds(context.store, isSeed),
  };
  const value = sampledValueOf(state, instance, result, plainPerSet(state)) + (instance.constant ?? 0);
  const margin = mu === undefined ? marginOf(state) : (bound - mu) / 2;
  const found = {
    seeds,
    value,
    bound,
    margin,
    relaxationGap: relaxationGapOf(state, instance, result),
  };
  const next = {
    ...state,
    upper,
    found,
    expectedReach,
    checkpoint: undefined,
    sampledBound: undefined,
    revalidated: false,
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
