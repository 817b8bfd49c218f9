/** A problem whose sets each have a weight of their own, as the exact solvers take it. */
import { BENEFIT, COST, type Sets } from '../../sampling/sets.ts';
import type { ReducedProblem } from '../reduced-problem.ts';

/** Maximise the seeds' `linear` terms, plus the weights of the sets that they meet. No set is empty. */
export interface WeightedProblem extends Sets {
  linear: Float64Array;
  /** Negative for a cost set. */
  weights: Float64Array;
}

export interface ExactSolution {
  /** No seed set within the limits has a higher value. */
  upper: number;
  isSeed: Uint8Array;
}

/** Up to this many nodes, a number names a set exactly. */
const MASK_BITS = 53;

/** Equal sets become one, and there benefit and cost cancel. The reduced problem's `base` is left out. */
export function weightedProblemOf({
  linear,
  offsets,
  members,
  perSet,
  benefitSets,
}: ReducedProblem): WeightedProblem {
  const weights = new Float64Array(offsets.length - 1).fill(perSet[BENEFIT]).fill(-perSet[COST], benefitSets);
  if (linear.length > MASK_BITS) return { linear, offsets, members, weights };
  const bits = Float64Array.from(linear, (_, node) => 2 ** node);
  const places = new Map<number, number>();
  const merged = { offsets: [0], members: [] as number[], weights: [] as number[] };
  for (let set = 0; set < weights.length; set++) {
    let mask = 0;
    for (let at = offsets[set]; at < offsets[set + 1]; at++) mask += bits[members[at]];
    let place = places.get(mask);
    if (place === undefined) {
      place = merged.weights.push(0) - 1;
      places.set(mask, place);
      merged.offsets.push(merged.members.push(...members.subarray(offsets[set], offsets[set + 1])));
    }
    merged.weights[place] += weights[set];
  }
  return {
    linear,
    offsets: Uint32Array.from(merged.offsets),
    members: Uint32Array.from(merged.members),
    weights: Float64Array.from(merged.weights),
  };
}
