/** The weights of a round's sampled problem, from the counts that pruning leaves. */

import { tiltedWeights } from '../certify/tilted.ts';
import { perSetOf } from '../runtime/batches.ts';
import { loadObject, saveObject } from '../runtime/work-files.ts';
import { BENEFIT, type BySide, bySide, COST, type PackedSets } from '../sampling/sets.ts';
import type { Instance } from '../solve/instance.ts';
import { ownProfit } from '../solve/instance.ts';
import type { Weights } from '../solve/problem.ts';
import type { StepContext } from './context.ts';
import { formulationDelta } from './formulation.ts';
import { type RunState, totalStrata } from './run-state.ts';

export interface Lattice {
  status: Uint8Array;
  /** How many sets have each node as their root. */
  rootedBenefit: Int32Array;
  rootedCost: Int32Array;
}

export interface Pruned extends Lattice {
  /** From pruning's last pass. */
  shared: BySide<Int32Array>;
}

type PrunedArrays = Omit<Pruned, 'shared'> & Record<'sharedBenefit' | 'sharedCost', Int32Array>;

export function saveLattice({ shared, ...lattice }: Pruned, { store }: StepContext): Promise<string> {
  return saveObject(
    store,
    'lattice',
    {},
    { ...lattice, sharedBenefit: shared[BENEFIT], sharedCost: shared[COST] },
  );
}

export async function loadLattice({ lattice }: RunState, { store }: StepContext): Promise<Pruned> {
  const { sharedBenefit, sharedCost, ...rest } = (
    await loadObject<object, PrunedArrays>(store, lattice as string)
  ).arrays;
  return { ...rest, shared: [sharedBenefit, sharedCost] };
}

/** A set that was cut short counts as what it took to draw. */
export function membersIn({ offsets, cutRoots }: PackedSets, { formulation }: RunState): number {
  return offsets[offsets.length - 1] + cutRoots.length * formulation.cutAt[BENEFIT];
}

/** Once a pass has counted the members of all the batches. */
export function withMembers(state: RunState, members: BySide<number>): RunState {
  const strata = totalStrata(state.batches);
  const meanSize = bySide((side) => Math.max(1, members[side] / Math.max(1, strata[side])));
  return {
    ...state,
    sets: strata[0] + strata[1],
    members: members[0] + members[1],
    shape: { ...state.shape, meanSize },
  };
}

/** The weights that estimate profit. */
export function plainPerSet({ masses, batches }: RunState): BySide<number> {
  return perSetOf(masses, totalStrata(batches));
}

/** The weights that the bound on the optimum is computed with, and so pruning too. */
export function boundingPerSet(state: RunState): BySide<number> {
  const plain = plainPerSet(state);
  if (state.settings.method === 'paper') return plain;
  const { allowance } = state.formulation;
  return tiltedWeights([plain[BENEFIT] * (1 + allowance), plain[COST] * (1 - allowance)], state.tilt);
}

/** The present formulation's share of δ. */
export function boundingDelta({ settings, formulation }: RunState): number {
  return formulationDelta(settings.delta, formulation.index);
}

/** l, given the sets rooted at the node. Under `tight` a seed's own weight is exact, so they are taken off again. */
export function linearWeight(
  { settings }: RunState,
  instance: Instance,
  node: number,
  rootedWeight: number,
): number {
  return settings.method === 'tight'
    ? ownProfit(instance, node) - rootedWeight
    : -instance.limits.seedCost[node];
}

export function weightsOf(
  state: RunState,
  instance: Instance,
  lattice: Lattice,
  perSet: BySide<number>,
): Weights {
  const { rootedBenefit, rootedCost } = lattice;
  const [perBenefit, perCost] = perSet;
  const linear = new Float64Array(rootedBenefit.length);
  for (let node = 0; node < linear.length; node++)
    linear[node] = linearWeight(
      state,
      instance,
      node,
      perBenefit * rootedBenefit[node] - perCost * rootedCost[node],
    );
  return { linear, perSet };
}
