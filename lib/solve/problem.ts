/**
 * The sampled problem: maximise, over seed sets S,
 *
 *     F(S) = Σ_{v in S} l_v + a_benefit · (benefit sets that meet S) − a_cost · (cost sets that meet S)
 *
 * Whatever can be is counted in integers. Counts are the same however the sets are split into shards,
 * and the same counts serve for tilted and for plain weights.
 */
import { BENEFIT, type BySide, COST } from '../sampling/sets.ts';

/** A node's status. The paper's A is the nodes fixed in; its B is those not fixed out. */
export const OPEN = 0;
export const FIXED_IN = 1;
export const FIXED_OUT = 2;

/** 1 for each node fixed in, and 0 for the rest. */
export function fixedIn(status: Uint8Array): Uint8Array {
  const flags = new Uint8Array(status.length);
  for (let node = 0; node < status.length; node++) if (status[node] === FIXED_IN) flags[node] = 1;
  return flags;
}

export interface Weights {
  /** l: what each node earns by being a seed, apart from any set. */
  linear: Float64Array;
  /** The size of one set's weight, |a|. */
  perSet: BySide<number>;
}

/** What one pass over the sets finds, given each node's status. */
export interface Tally {
  /** Sets that hold a node fixed in, and benefit sets that were cut short. */
  covered: BySide<number>;
  /** Of the other sets, those in which the node is the only one open. */
  alone: BySide<Int32Array>;
  /** And those that hold the node and another open one. */
  shared: BySide<Int32Array>;
}

/** Benefit sets less cost sets, by weight. */
export function netWeight(
  { perSet }: Pick<Weights, 'perSet'>,
  benefitSets: number,
  costSets: number,
): number {
  return perSet[BENEFIT] * benefitSets - perSet[COST] * costSets;
}

/** What an open node earns as a seed, whatever the other open nodes do. */
export function ownValue({ alone }: Tally, weights: Weights, node: number): number {
  return weights.linear[node] + netWeight(weights, alone[BENEFIT][node], alone[COST][node]);
}

/** F at the nodes fixed in. */
export function settledValue(status: Uint8Array, covered: BySide<number>, weights: Weights): number {
  let value = netWeight(weights, ...covered);
  for (let node = 0; node < status.length; node++)
    if (status[node] === FIXED_IN) value += weights.linear[node];
  return value;
}

export interface LatticeSize {
  in: number;
  out: number;
  open: number;
}

export function latticeSize(status: Uint8Array): LatticeSize {
  let inside = 0;
  let outside = 0;
  for (let node = 0; node < status.length; node++) {
    inside += Number(status[node] === FIXED_IN);
    outside += Number(status[node] === FIXED_OUT);
  }
  return { in: inside, out: outside, open: status.length - inside - outside };
}
