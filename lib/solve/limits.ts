import { sharedArray } from '../base/shared-memory.ts';
import { FIXED_IN, FIXED_OUT } from './problem.ts';

/** What a seed set must obey. The users who must be seeded obey it on their own. */
export interface Limits {
  /** `FIXED_IN` for a user who must be seeded, `FIXED_OUT` for one who may not be, else `OPEN`. */
  status: Uint8Array;
  /** The incentive paid to each user if seeded. It is never negative. */
  seedCost: Float64Array;
  maxSeeds?: number;
  /** On the sum of the seeds' incentives. */
  budget?: number;
}

/** Ten incentives of 0.1 fit a budget of 1, though their sum in binary may be a hair above it. */
export function spendable(budget: number | undefined): number {
  return budget === undefined ? Number.POSITIVE_INFINITY : budget * (1 + 1e-9);
}

export function spendOn(isSeed: Uint8Array, seedCost: Float64Array): { count: number; spend: number } {
  let count = 0;
  let spend = 0;
  for (let node = 0; node < isSeed.length; node++) {
    count += isSeed[node];
    spend += isSeed[node] * seedCost[node];
  }
  return { count, spend };
}

export type BrokenLimit = 'maxSeeds' | 'budget' | 'mustSeed' | 'neverSeed';

export function brokenLimits(isSeed: Uint8Array, limits: Limits): BrokenLimit[] {
  const { count, spend } = spendOn(isSeed, limits.seedCost);
  const broken: BrokenLimit[] = [];
  if (count > (limits.maxSeeds ?? count)) broken.push('maxSeeds');
  if (spend > spendable(limits.budget)) broken.push('budget');
  if (limits.status.some((status, node) => status === FIXED_IN && !isSeed[node])) broken.push('mustSeed');
  if (limits.status.some((status, node) => status === FIXED_OUT && isSeed[node])) broken.push('neverSeed');
  return broken;
}

/** 1 for each of `nodes`, in shared memory. */
export function isSeedOf(nodes: Uint32Array, nodeCount: number): Uint8Array {
  const flags = sharedArray(Uint8Array, nodeCount);
  for (let at = 0; at < nodes.length; at++) flags[nodes[at]] = 1;
  return flags;
}

/** The seeds in rising order, in shared memory. */
export function nodesOf(isSeed: Uint8Array): Uint32Array {
  let count = 0;
  for (let node = 0; node < isSeed.length; node++) count += isSeed[node];
  const nodes = sharedArray(Uint32Array, count);
  for (let node = 0, at = 0; at < count; node++) if (isSeed[node]) nodes[at++] = node;
  return nodes;
}
