/**
 * A node's live arcs are a random number of picks among its incoming arcs, by their hazards or weights.
 * Under IC that number is Poisson, with the arcs' total hazard as its mean: each arc is then picked at
 * least once with exactly its probability, independently of the others, and a repeat is harmless. Under LT
 * it is 0 or 1.
 */

import type { Kernel } from '../../base/kernel.ts';
import { type Diffusion, hazard, maxInDegree, type PerArc, sharedProbability } from '../diffusion.ts';

/** Draws are 30-bit numbers, so that a threshold that no draw reaches is still a positive 32-bit integer. */
const DRAW_RANGE = 2 ** 30;

/** Every table has at least this many thresholds, which the kernel compares at once. */
const UNROLLED = 4;

/** The largest mean whose exp(−mean) the kernel inverts from. It splits a larger one in equal parts. */
const LARGEST_PART = 30;

/** More picks than this come up less than once in 10¹⁵ times. */
const mostPicks = (mean: number): number => Math.ceil(mean + 8 * Math.sqrt(mean) + 12);

/** Rising thresholds: the number of picks is the number of thresholds at or below a uniform draw. */
function fillPoisson(table: Uint32Array, start: number, count: number, mean: number): void {
  // In logarithms, since exp(−mean) underflows at a hub.
  for (let picks = 0, logTerm = -mean, total = 0; picks < count; picks++) {
    total += Math.exp(logTerm);
    table[start + picks] = Math.min(DRAW_RANGE, Math.round(total * DRAW_RANGE));
    logTerm += Math.log(mean / (picks + 1));
  }
}

const thresholdOfOne = (probability: number): number => Math.round(Math.max(0, 1 - probability) * DRAW_RANGE);

function sharedTable(model: 'ic' | 'lt', degree: number, probability: number): Uint32Array {
  const isPoisson = model === 'ic' && degree > 1 && probability > 0;
  const mean = isPoisson ? degree * hazard(probability) : 0;
  const table = new Uint32Array(isPoisson ? mostPicks(mean) + 1 : UNROLLED).fill(DRAW_RANGE);
  if (isPoisson) fillPoisson(table, 0, table.length - 1, mean);
  else if (degree > 0) table[0] = thresholdOfOne(degree * probability);
  return table;
}

/** Writes each node's record and its table into the kernel. Returns the most picks that a node can make. */
export function writeRecords(kernel: Kernel<unknown>, diffusion: Diffusion, address: number): number {
  const { model, probabilities, nodeCount, inOffsets } = diffusion;
  const tableOf = new Uint32Array(maxInDegree(diffusion) + 1);
  const ownTables = probabilities.kind === 'per-arc' ? kernel.allocate(32 * nodeCount) : 0;
  let most = UNROLLED;
  if (probabilities.kind === 'per-arc') most = writeOwnTables(kernel, diffusion, probabilities, ownTables);
  else {
    // Nodes of one degree share a table.
    for (let node = 0; node < nodeCount; node++) {
      const degree = inOffsets[node + 1] - inOffsets[node];
      if (tableOf[degree] !== 0) continue;
      const table = sharedTable(model, degree, sharedProbability(probabilities, degree));
      tableOf[degree] = kernel.push(table);
      most = Math.max(most, table.length);
    }
  }
  const records = kernel.view(Uint32Array, address, 4 * nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    const degree = inOffsets[node + 1] - inOffsets[node];
    records[4 * node] = inOffsets[node];
    records[4 * node + 1] = degree;
    records[4 * node + 2] = ownTables ? ownTables + 32 * node : tableOf[degree];
  }
  return most;
}

function writeOwnTables(
  kernel: Kernel<unknown>,
  { model, nodeCount, inOffsets }: Diffusion,
  { values, totals }: PerArc,
  address: number,
): number {
  const words = kernel.view(Uint32Array, address, 8 * nodeCount);
  const numbers = kernel.view(Float64Array, address, 4 * nodeCount);
  let largest = 0;
  for (let node = 0; node < nodeCount; node++) {
    const mean = totals[node];
    if (model === 'ic' && inOffsets[node + 1] - inOffsets[node] > 1 && mean > 0) {
      fillPoisson(words, 8 * node, UNROLLED, mean);
      numbers[4 * node + 2] = mean;
      numbers[4 * node + 3] = Math.exp(-mean / Math.ceil(mean / LARGEST_PART));
      largest = Math.max(largest, mean);
    } else {
      words[8 * node] = thresholdOfOne(model === 'lt' || mean === 0 ? mean : values[inOffsets[node]]);
      for (let picks = 1; picks < UNROLLED; picks++) words[8 * node + picks] = DRAW_RANGE;
    }
  }
  return mostPicks(largest);
}
