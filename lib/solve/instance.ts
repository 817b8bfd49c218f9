import type { Diffusion } from '../sampling/diffusion.ts';
import type { Limits } from './limits.ts';

/** A campaign applied to a graph: all that the steps need, as numbers by node. It holds no ids. */
export interface Instance {
  diffusion: Diffusion;
  /** What the provider earns, and pays, when the user is reached. Both are finite and never negative. */
  benefit: Float64Array;
  cost: Float64Array;
  limits: Limits;
}
