import { sharedArray } from '../base/shared-memory.ts';
import type { Diffusion } from '../sampling/diffusion.ts';
import type { Limits } from './limits.ts';

/** A campaign applied to a graph: all that the steps need, as numbers by node. It holds no ids. */
export interface Instance {
  diffusion: Diffusion;
  /** What the provider earns, and pays, when the user is reached. Both are finite and never negative. */
  benefit: Float64Array;
  cost: Float64Array;
  limits: Limits;
  /** Only in an instance that `reweight` has made: what each seed earns besides, and what every seed set does. */
  bonus?: Float64Array;
  constant?: number;
}

/** The paper's w: benefit less cost, in shared memory. */
export function netWeights({ benefit, cost }: Instance): Float64Array {
  const weights = sharedArray(Float64Array, benefit.length);
  for (let node = 0; node < weights.length; node++) weights[node] = benefit[node] - cost[node];
  return weights;
}

/** What a user earns as a seed, apart from whom they reach. */
export function ownProfit({ benefit, cost, limits, bonus }: Instance, node: number): number {
  return benefit[node] - cost[node] - limits.seedCost[node] + (bonus ? bonus[node] : 0);
}
