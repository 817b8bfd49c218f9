/**
 * Modular bounds on one side's coverage that are tight at a seed set X (Sections IV-B and V-A of the paper),
 * as a count of sets for each node. Within a reduced problem, the paper's A is empty and its B is every node.
 */
import { BENEFIT, COST, type Side } from '../../sampling/sets.ts';
import { netWeight } from '../problem.ts';
import type { ReducedProblem } from '../reduced-problem.ts';
import { sampledValue } from '../reduced-problem.ts';

/** The paper's m³ and m⁴. */
export type UpperKind = 3 | 4;

function setsOf(reduced: ReducedProblem, side: Side): [first: number, end: number] {
  return side === BENEFIT ? [0, reduced.benefitSets] : [reduced.benefitSets, reduced.offsets.length - 1];
}

/** The lower bound h: each set counts for its first member, in an order that puts X first. */
export function chainSlopes(reduced: ReducedProblem, side: Side, isSeed: Uint8Array): Int32Array {
  const { offsets, members } = reduced;
  const count = isSeed.length;
  const slopes = new Int32Array(count);
  const [first, end] = setsOf(reduced, side);
  for (let set = first; set < end; set++) {
    let least = 2 * count;
    for (let at = offsets[set]; at < offsets[set + 1]; at++) {
      least = Math.min(least, members[at] + count * (1 - isSeed[members[at]]));
    }
    slopes[least % count]++;
  }
  return slopes;
}

/**
 * m³ takes f(v | B \ v) for a seed, which is zero since no set of a reduced problem is a singleton, and f(v | X) for
 * the rest. m⁴ takes f(v | X \ v) for a seed, and f(v | A) for the rest.
 */
export function upperSlopes(
  reduced: ReducedProblem,
  side: Side,
  isSeed: Uint8Array,
  kind: UpperKind,
): Int32Array {
  const { offsets, members } = reduced;
  const slopes = new Int32Array(isSeed.length);
  const [first, end] = setsOf(reduced, side);
  for (let set = first; set < end; set++) {
    let seeds = 0;
    for (let at = offsets[set]; at < offsets[set + 1]; at++) seeds += isSeed[members[at]];
    if (kind === 3 && seeds > 0) continue;
    for (let at = offsets[set]; at < offsets[set + 1]; at++) {
      if (seeds === 1 || !isSeed[members[at]]) slopes[members[at]]++;
    }
  }
  return slopes;
}

/** The paper's μ₃ and μ₄ (Section V-A): the maximum of a modular upper bound on F that is tight at `isSeed`. */
export function muBound(reduced: ReducedProblem, isSeed: Uint8Array, kind: UpperKind): number {
  const benefit = upperSlopes(reduced, BENEFIT, isSeed, kind);
  const cost = chainSlopes(reduced, COST, isSeed);
  let bound = sampledValue(reduced, isSeed);
  for (let node = 0; node < isSeed.length; node++) {
    const slope = reduced.linear[node] + netWeight(reduced, benefit[node], cost[node]);
    bound += Math.max(0, isSeed[node] ? -slope : slope);
  }
  return bound;
}
