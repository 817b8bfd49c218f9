/**
 * Tilted Chernoff bounds (docs/method.md). A set of weight a that counts with probability p has
 * E[(1 − t·a)^hit] ≤ exp(−t·a·p), whatever p is, so a sum of tilted weights bounds the true sum.
 */
import { BENEFIT, type BySide, bySide, COST } from '../sampling/sets.ts';

/** How many tilts the upper bound may choose from. Each costs a share of δ. */
const GRID_SIZE = 32;

/** The largest t·|a|. */
const STEEPEST = 0.5;

/** The sizes of the weights that bound the true sum from above, or with a negative `tilt`, from below. */
export function tiltedWeights(perSet: BySide<number>, tilt: number): BySide<number> {
  return [-Math.log1p(-tilt * perSet[BENEFIT]) / tilt, Math.log1p(tilt * perSet[COST]) / tilt];
}

/** The t with the least error, if about `hits` sets will count. It is 1 where there are no sets. */
export function bestTilt(perSet: BySide<number>, hits: BySide<number>, logOdds: number): number {
  const largest = Math.max(...perSet);
  if (largest === 0) return 1;
  const [benefit, cost] = bySide((side) => hits[side] * (perSet[side] / largest) ** 2);
  return Math.min(STEEPEST, Math.sqrt((2 * logOdds) / (benefit + cost))) / largest;
}

/**
 * The upper bound's t. The grid fixes t·|a| for each side, since the two weights keep their ratio from
 * round to round. So each point of it is one supermartingale, which Ville's inequality bounds in all
 * rounds at once, and the choice may depend on the samples.
 */
export function gridTilt(perSet: BySide<number>, hits: BySide<number>, delta: number): number {
  const largest = Math.max(...perSet);
  if (largest === 0) return 1;
  const wanted = bestTilt(perSet, hits, Math.log(GRID_SIZE / delta)) * largest;
  const step = Math.min(GRID_SIZE - 1, Math.round(2 * Math.log2(STEEPEST / wanted)));
  return (STEEPEST * 2 ** (-step / 2)) / largest;
}

/** What the true optimum may exceed the tilted problem's by. */
export function optimumMargin(perSet: BySide<number>, tilt: number, delta: number): number {
  return Math.max(...perSet) === 0 ? 0 : Math.log(GRID_SIZE / delta) / tilt;
}

/** Bounds on benefit less cost, from fresh sets. `tilt` must be fixed before they are drawn. */
export function tiltedInterval(
  perSet: BySide<number>,
  hits: BySide<number>,
  tilt: number,
  delta: number,
): { lower: number; upper: number } {
  if (Math.max(...perSet) === 0) return { lower: 0, upper: 0 };
  const end = (signedTilt: number): number => {
    const [benefit, cost] = tiltedWeights(perSet, signedTilt);
    return benefit * hits[BENEFIT] - cost * hits[COST] - Math.log(delta) / signedTilt;
  };
  return { lower: end(-tilt), upper: end(tilt) };
}
