/** What the kernel in `lanes.as.ts` keeps for each node: one record, so that a visit touches one cache line. */
import type { Kernel } from '../../base/kernel.ts';
import { type Diffusion, type PerArc, sharedProbability } from '../diffusion.ts';
import {
  DRAW_RANGE,
  fillPoisson,
  mostPicks,
  thresholdOfOne,
  UNROLLED,
  writeDegreeTables,
} from './pick-tables.ts';

/** The largest mean whose exp(−mean) the kernel inverts from. It splits a larger one in equal parts. */
const LARGEST_PART = 30;

export interface Records {
  address: number;
  /** The first arc, the degree, the address of the table and the lanes' mask; then any thresholds of its own. */
  words: 4 | 8;
  /** The most picks that a node can make. */
  most: number;
}

export function writeRecords(kernel: Kernel<unknown>, diffusion: Diffusion): Records {
  const { probabilities, nodeCount, inOffsets } = diffusion;
  if (probabilities.kind === 'per-arc') return writeOwnRecords(kernel, diffusion, probabilities);
  const { addresses, most } = writeDegreeTables(kernel, diffusion, (degree) =>
    sharedProbability(probabilities, degree),
  );
  const address = kernel.allocate(16 * nodeCount);
  const records = kernel.view(Uint32Array, address, 4 * nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    const degree = inOffsets[node + 1] - inOffsets[node];
    records[4 * node] = inOffsets[node];
    records[4 * node + 1] = degree;
    records[4 * node + 2] = addresses[degree];
  }
  return { address, words: 4, most };
}

/** A node's table is then its mean number of picks, and the probability of none, for draws past its thresholds. */
function writeOwnRecords(
  kernel: Kernel<unknown>,
  { model, nodeCount, inOffsets }: Diffusion,
  { values, totals }: PerArc,
): Records {
  const address = kernel.allocate(32 * nodeCount);
  const tables = kernel.allocate(16 * nodeCount);
  const records = kernel.view(Uint32Array, address, 8 * nodeCount);
  const numbers = kernel.view(Float64Array, tables, 2 * nodeCount);
  let largest = 0;
  for (let node = 0; node < nodeCount; node++) {
    const degree = inOffsets[node + 1] - inOffsets[node];
    const mean = totals[node];
    const thresholds = 8 * node + 4;
    records[8 * node] = inOffsets[node];
    records[8 * node + 1] = degree;
    records[8 * node + 2] = tables + 16 * node;
    if (model === 'ic' && degree > 1 && mean > 0) {
      fillPoisson(records, thresholds, UNROLLED, mean);
      numbers[2 * node] = mean;
      numbers[2 * node + 1] = Math.exp(-mean / Math.ceil(mean / LARGEST_PART));
      largest = Math.max(largest, mean);
    } else {
      records[thresholds] = thresholdOfOne(model === 'lt' || mean === 0 ? mean : values[inOffsets[node]]);
      for (let picks = 1; picks < UNROLLED; picks++) records[thresholds + picks] = DRAW_RANGE;
    }
  }
  return { address, words: 8, most: mostPicks(largest) };
}
