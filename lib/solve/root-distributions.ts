/** The lines of roots of an instance. They take a pass over the nodes, so each instance keeps its own. */

import type { Diffusion } from '../sampling/diffusion.ts';
import { reachableChances } from '../sampling/models.ts';
import { type Line, lineOf } from '../sampling/root-distribution.ts';
import { BENEFIT, type BySide, bySide, type Side } from '../sampling/sets.ts';
import type { Instance } from './instance.ts';

export interface Weighting {
  method: 'tight' | 'paper';
  normalize: boolean;
}

const reachableOf = new WeakMap<Diffusion, Float64Array>();
const trainingOf = new WeakMap<Instance, Weighting & { lines: BySide<Line> }>();

export function reachableIn(diffusion: Diffusion): Float64Array {
  const reachable = reachableOf.get(diffusion) ?? reachableChances(diffusion);
  reachableOf.set(diffusion, reachable);
  return reachable;
}

/** Normalised, a user weighs on one side only (Section III-B of the paper). */
export function sideWeight(
  { benefit, cost }: Instance,
  normalize: boolean,
  side: Side,
): (node: number) => number {
  const [own, other] = side === BENEFIT ? [benefit, cost] : [cost, benefit];
  return (node) => (normalize ? Math.max(0, own[node] - other[node]) : own[node]);
}

export function trainingLines(instance: Instance, { method, normalize }: Weighting): BySide<Line> {
  const kept = trainingOf.get(instance);
  if (kept?.method === method && kept.normalize === normalize) return kept.lines;
  const reachable = reachableIn(instance.diffusion);
  const lines = bySide((side) =>
    lineOf(sideWeight(instance, normalize, side), reachable, method === 'tight'),
  );
  trainingOf.set(instance, { method, normalize, lines });
  return lines;
}

/** Under `tight` the seeds' own weight is known, so only the other users are roots. */
export function validationLines(instance: Instance, weighting: Weighting, isSeed: Uint8Array): BySide<Line> {
  if (weighting.method === 'paper') return trainingLines(instance, weighting);
  return bySide((side) => {
    const weightOf = sideWeight(instance, weighting.normalize, side);
    return lineOf((node) => (isSeed[node] ? 0 : weightOf(node)), reachableIn(instance.diffusion), true);
  });
}
