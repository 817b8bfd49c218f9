/** The search step: a bound on the optimum, and seeds to validate. */

import { paperOptimumBound } from '../../../certify/paper-bounds.ts';
import { optimumMargin } from '../../../certify/tilted.ts';
import { searchesEverything } from '../../../runtime/memory-budget.ts';
import { saveSeeds } from '../../../runtime/work-files.ts';
import { type BySide, bySide } from '../../../sampling/sets.ts';
import { brokenLimits } from '../../../solve/limits.ts';
import { settledValue } from '../../../solve/problem.ts';
import type { StepContext } from '../../context.ts';
import { type RunState, totalStrata } from '../../run-state.ts';
import { boundingPerSet, type Lattice, loadLattice, plainPerSet, weightsOf } from '../../sampled-problem.ts';
import { deltaShare, withValidation } from '../../schedule.ts';
import { summarizeSeeds } from '../validate/validation.ts';
import { solveDual } from './dual-solve.ts';
import { primalSearch, type SearchResult } from './primal-search.ts';

/** Covers the rounding errors of pruning and of the sums, many times over. */
const ROUNDING = 1e-9;

export async function search(given: RunState, context: StepContext): Promise<RunState> {
  const { instance } = context;
  const { method, target, samples } = given.settings;
  let state = given;
  if (method === 'tight' && state.sampledBound === undefined) {
    state = await solveDual(state, context);
    if (state.sampledBound === undefined) return state;
    state = withBound(
      state,
      state.sampledBound + optimumMargin(plainPerSet(state), state.tilt, state.settings.delta),
    );
  }
  const lattice = await loadLattice(state, context);
  const searched = await primalSearch(state, lattice, context);
  if (typeof searched === 'string') return { ...state, checkpoint: searched };
  const { isSeed, covered, mu } = searched;
  const broken = brokenLimits(isSeed, instance.limits);
  if (broken.length > 0) throw new Error(`The search broke a limit: ${broken.join(', ')}.`);

  // A seed's flag is also the status of a node fixed in.
  const valueWith = (perSet: BySide<number>): number =>
    settledValue(isSeed, covered, weightsOf(state, instance, lattice, perSet));
  const value = valueWith(plainPerSet(state));
  const relaxationGap = Math.max(
    0,
    (mu ?? (state.sampledBound as number)) - valueWith(boundingPerSet(state)),
  );
  if (mu !== undefined) state = withBound(state, paperBound(state, mu));
  state = { ...state, checkpoint: undefined, sampledBound: undefined, revalidated: false };

  const isLoose = relaxationGap > 0.5 * (1 - target) * Math.abs(state.upper);
  if (isLoose && state.effort === 0 && !searchesEverything(state.settings)) {
    state = { ...state, effort: 1 };
    // With a next round to come, the harder try can wait for its samples.
    if (samples !== undefined) return search(state, context);
  }
  const seeds = {
    ...summarizeSeeds(instance, state.settings, isSeed),
    reached: reachedOnTraining(state, lattice, searched),
    key: await saveSeeds(context.store, isSeed),
  };
  const error = Math.max(0.08 * (1 - target) * state.upper, 0.05 * (state.upper - value));
  return withValidation({ ...state, found: { seeds, value, relaxationGap } }, seeds, error, 2);
}

function withBound(state: RunState, bound: number): RunState {
  if (Number.isNaN(bound)) throw new Error('The bound on the optimum is not a number.');
  const slack = ROUNDING * (Math.abs(bound) + state.masses[0] + state.masses[1]);
  return { ...state, upper: Math.min(state.upper, bound + slack) };
}

function paperBound(state: RunState, mu: number): number {
  const { delta, samples } = state.settings;
  const share = samples === undefined ? deltaShare(delta, state.batches.length) : delta;
  return paperOptimumBound(mu, plainPerSet(state), totalStrata(state.batches)[0], share);
}

/** The weight of the sets that the seeds meet, less those that validation will not draw. */
function reachedOnTraining(
  state: RunState,
  lattice: Lattice,
  { isSeed, covered }: SearchResult,
): BySide<number> {
  const perSet = plainPerSet(state);
  return bySide((side) => {
    const rooted = side === 0 ? lattice.rootedBenefit : lattice.rootedCost;
    let sets = covered[side];
    if (state.settings.method === 'tight')
      for (let node = 0; node < isSeed.length; node++) sets -= isSeed[node] * rooted[node];
    return sets * perSet[side];
  });
}
