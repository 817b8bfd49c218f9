/**
 * A node's live arcs are a random number of picks among its incoming arcs, by their hazards or weights.
 * Under IC that number is Poisson, with the arcs' total hazard as its mean: each arc is then picked at
 * least once with exactly its probability, independently of the others, and a repeat is harmless. Under LT
 * it is 0 or 1.
 */

import type { Kernel } from '../../base/kernel.ts';
import { type Diffusion, hazard, maxInDegree } from '../diffusion.ts';

/** Draws are 30-bit numbers, so that a threshold that no draw reaches is still a positive 32-bit integer. */
export const DRAW_RANGE = 2 ** 30;

/** Every table has at least this many thresholds, which the kernel compares at once. */
export const UNROLLED = 4;

/** More picks than this come up less than once in 10¹⁵ times. */
export const mostPicks = (mean: number): number => Math.ceil(mean + 8 * Math.sqrt(mean) + 12);

/** Rising thresholds: the number of picks is the number of thresholds at or below a uniform draw. */
export function fillPoisson(table: Uint32Array, start: number, count: number, mean: number): void {
  // In logarithms, since exp(−mean) underflows at a hub.
  for (let picks = 0, logTerm = -mean, total = 0; picks < count; picks++) {
    total += Math.exp(logTerm);
    table[start + picks] = Math.min(DRAW_RANGE, Math.round(total * DRAW_RANGE));
    logTerm += Math.log(mean / (picks + 1));
  }
}

export const thresholdOfOne = (probability: number): number =>
  Math.round(Math.max(0, 1 - probability) * DRAW_RANGE);

export function poissonTable(mean: number): Uint32Array {
  const table = new Uint32Array(mostPicks(mean) + 1).fill(DRAW_RANGE);
  fillPoisson(table, 0, table.length - 1, mean);
  return table;
}

/** For a node whose arcs all have this probability. */
export function sharedTable(model: 'ic' | 'lt', degree: number, probability: number): Uint32Array {
  if (model === 'ic' && degree > 1 && probability > 0) return poissonTable(degree * hazard(probability));
  const table = new Uint32Array(UNROLLED).fill(DRAW_RANGE);
  if (degree > 0) table[0] = thresholdOfOne(degree * probability);
  return table;
}

export interface DegreeTables {
  /** By in-degree: the address of its table, or 0 if no node has that degree. */
  addresses: Uint32Array;
  /** The most picks that a node can make. */
  most: number;
}

/** Nodes of one degree share a table. `probabilityAt` gives that of each of their arcs. */
export function writeDegreeTables(
  kernel: Kernel<unknown>,
  diffusion: Diffusion,
  probabilityAt: (degree: number) => number,
): DegreeTables {
  const { model, nodeCount, inOffsets } = diffusion;
  const addresses = new Uint32Array(maxInDegree(diffusion) + 1);
  let most = UNROLLED;
  for (let node = 0; node < nodeCount; node++) {
    const degree = inOffsets[node + 1] - inOffsets[node];
    if (addresses[degree] !== 0) continue;
    const table = sharedTable(model, degree, probabilityAt(degree));
    addresses[degree] = kernel.push(table);
    most = Math.max(most, table.length);
  }
  return { addresses, most };
}
