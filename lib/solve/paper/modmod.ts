/** ModMod: Algorithm 3 of the paper (Section IV-B). ModMod-1 bounds the cost by m³, and ModMod-2 by m⁴. */
import { BENEFIT, COST } from '../../sampling/sets.ts';
import { netWeight } from '../problem.ts';
import type { ReducedProblem } from '../reduced-problem.ts';
import { chainSlopes, type UpperKind, upperSlopes } from './modular-bounds.ts';

/** It converges long before, as a rule; each step is a pass over all the sets. */
const MAX_STEPS = 50;

/** The best seeds under a modular lower bound on F that is tight at `isSeed`, so F cannot go down. */
export function modModStep(reduced: ReducedProblem, isSeed: Uint8Array, kind: UpperKind): Uint8Array {
  const benefit = chainSlopes(reduced, BENEFIT, isSeed);
  const cost = upperSlopes(reduced, COST, isSeed, kind);
  return isSeed.map((was, node) => {
    const slope = reduced.linear[node] + netWeight(reduced, benefit[node], cost[node]);
    return slope === 0 ? was : Number(slope > 0);
  });
}

export function modMod(reduced: ReducedProblem, kind: UpperKind, outOfTime: () => boolean): Uint8Array {
  let isSeed: Uint8Array = new Uint8Array(reduced.nodes.length);
  for (let step = 0; step < MAX_STEPS && !outOfTime(); step++) {
    const before = isSeed;
    isSeed = modModStep(reduced, before, kind);
    if (Buffer.compare(isSeed, before) === 0) break;
  }
  return isSeed;
}
