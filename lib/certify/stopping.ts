/**
 * The stopping rule. It may look at every figure so far, since the bounds hold in all rounds at once: it
 * decides how much work is done, and never whether a bound is valid.
 */

/** Where a round ended. */
export interface RoundFigures {
  upper: number;
  /** Of the best seeds so far. */
  lower: number;
  estimate: number;
  /** The part of the gap that lies between the sampled problem's bound and its best known solution. */
  relaxationGap: number;
  /** How much better this round's seeds did on their own samples than on fresh ones. */
  overfit: number;
  /** All the weight that seeds could win from others. */
  prize: number;
}

/** Measured on real graphs: overfitting falls as this power of the number of sets; the rest as the root. */
const OVERFIT_DECAY = 1.05;

/** Aiming a little high costs less than another round. */
const MARGIN = 1.12;
const MIN_GROWTH = 1.5;
const MAX_GROWTH = 12;
const BLIND_GROWTH = 3;

export function meetsTarget(lower: number, upper: number, target: number): boolean {
  return lower > 0 ? lower >= target * upper : lower >= upper;
}

/** The part of the gap that more samples can close, and how much of it the target allows. */
function samplingGap(
  { upper, lower, relaxationGap }: RoundFigures,
  target: number,
): { gap: number; allowed: number } {
  const gap = Math.max(0, upper - lower - relaxationGap);
  return { gap, allowed: (1 - target) * (upper - gap / 2) - relaxationGap };
}

function isBarren({ lower, estimate }: RoundFigures): boolean {
  return lower <= 0 && estimate <= 0;
}

export function isWithinReach(figures: RoundFigures, target: number): boolean {
  return !isBarren(figures) && samplingGap(figures, target).allowed > 0.1 * figures.relaxationGap;
}

/** More samples cannot bring the target, and have stopped bringing better seeds or a better guarantee. */
export function hasStalled(now: RoundFigures, before: RoundFigures | undefined, target: number): boolean {
  if (!before || isWithinReach(now, target)) return false;
  // Where the best is to seed nobody, the bound only creeps towards zero, and there is never a ratio.
  if (isBarren(now) && now.upper <= 0.002 * now.prize) return true;
  const scale = Math.max(Math.abs(now.estimate), 0.1 * Math.abs(now.upper));
  const ratio = ({ lower, upper }: RoundFigures): number => (lower > 0 ? lower / upper : 0);
  return (
    now.estimate - before.estimate <= 0.01 * scale &&
    ratio(now) - ratio(before) <= Math.min(0.01, 0.2 * (1 - target)) &&
    now.overfit <= 0.03 * Math.max(Math.abs(now.upper), now.relaxationGap)
  );
}

/** By what factor the next round should grow the sample. */
export function growthFor(figures: RoundFigures, target: number): number {
  if (!isWithinReach(figures, target)) return BLIND_GROWTH;
  const { gap, allowed } = samplingGap(figures, target);
  const overfit = Math.max(0, Math.min(gap, figures.overfit));
  let enough = 1;
  while (enough < 1000 && overfit * enough ** -OVERFIT_DECAY + (gap - overfit) / Math.sqrt(enough) > allowed)
    enough *= 1.02;
  const needed = MARGIN * enough;
  // Where two rounds are needed anyway, a small first one makes the forecast for the second cheaply.
  return Math.max(MIN_GROWTH, needed <= MAX_GROWTH ? needed : Math.min(MAX_GROWTH, Math.max(2, needed / 5)));
}
