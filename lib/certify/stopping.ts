/**
 * The stopping rule. It may look at every figure so far, since the bounds hold in all rounds at once: it
 * decides how much work is done, and never whether a bound is valid.
 */

/** Where a round ended. */
export interface RoundFigures {
  /** This round's bound on the optimum, and the lowest of the run. */
  upper: number;
  lowest: number;
  /** Of the best seeds so far. */
  lower: number;
  estimate: number;
  /** The part of the gap that more samples would leave: the relaxation's, and the formulation's bias. */
  relaxationGap: number;
  /** How much better this round's seeds did on their own samples than on fresh ones. */
  overfit: number;
  /** What the bound adds for sampling error. Tilting the weights adds about as much again. */
  margin: number;
  /** Whether another formulation is still to be tried, which may give a lower bound. */
  hasAlternative: boolean;
  /** All the weight that seeds could win from others. */
  prize: number;
  /** The size of the sample, in members. */
  work: number;
}

/** Measured on real graphs: overfitting falls as this power of the number of sets; the rest as the root. */
const OVERFIT_DECAY = 1.05;

/** Aiming a little high costs less than another round. */
const MARGIN = 1.12;
const MIN_GROWTH = 1.5;
const MAX_GROWTH = 12;
/** Under a cap the first round is only a pilot, and the forecast from it is good. */
const MAX_CAPPED_GROWTH = 40;

/** A sample smaller than this takes under a second, so its error is never a reason to give up. */
const SMALL_WORK = 2 ** 23;
/** Under a cap, a target that is out of reach earns a sample of this size at most: a few seconds. */
const MOST_POLISH_WORK = 2 ** 26;

/** From this size a round takes many seconds, too long to spend on learning that it brings nothing. */
const LARGE_WORK = 2 ** 25;
/** A relaxation this far above the seeds gains a point or two at most from more sweeps. */
const FAR_OFF = 0.25;

/** What a formulation's further rounds can still improve. */
export interface Hopes {
  seeds: boolean;
  bound: boolean;
}

/** After a hard search with no cap. There is no verdict while the target is in reach, or rounds cost next to nothing. */
export function hopesAfter(now: RoundFigures, foundProfit: number, target: number): Hopes | undefined {
  if (isWithinReach(now, target) || now.work < SMALL_WORK || now.lower <= 0) return undefined;
  return {
    seeds: foundProfit >= now.lower,
    bound: !now.hasAlternative || now.relaxationGap < FAR_OFF * now.upper,
  };
}

/** How much better a search's seeds will do on their own sample than on fresh ones, once it has grown by `growth`. */
export const forecastOverfit = ({ overfit }: RoundFigures, growth: number): number =>
  overfit * growth ** -OVERFIT_DECAY;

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

/** Until the sampling error is small, a profit may be hiding in it. */
const isNoisy = ({ upper, overfit, margin }: RoundFigures): boolean =>
  2 * margin + Math.max(0, overfit) > 0.02 * Math.abs(upper);

/** More samples cannot bring the target, and would bring neither better seeds nor a much better guarantee. */
export function hasUncappedStalled(
  now: RoundFigures,
  before: RoundFigures | undefined,
  target: number,
): boolean {
  const { upper, estimate, overfit, work } = now;
  if (isWithinReach(now, target) || (isNoisy(now) && work < SMALL_WORK) || !before) return false;
  // Where the best is to seed nobody, the bound only creeps towards zero, and there is never a ratio.
  if (isBarren(now) && upper <= 0.002 * now.prize) return true;
  const scale = Math.max(Math.abs(estimate), 0.1 * Math.abs(upper));
  const ratio = ({ lower, lowest }: RoundFigures): number => (lower > 0 ? lower / lowest : 0);
  // Measured on real graphs: the next round would bring about this share of what the last one did.
  const next = work >= LARGE_WORK ? before.work / work / 2 : 1;
  return (
    next * (estimate - before.estimate) <= 0.01 * scale &&
    next * (ratio(now) - ratio(before)) <= Math.min(0.01, 0.2 * (1 - target)) &&
    next * overfit <= 0.03 * Math.max(Math.abs(upper), now.relaxationGap)
  );
}

/** Under a cap, one round's figures tell. */
export function hasCappedStalled(now: RoundFigures, target: number): boolean {
  if (isWithinReach(now, target)) return false;
  const { lowest, lower, estimate, overfit, margin, work } = now;
  if (now.hasAlternative) return true;
  if (isNoisy(now) && work < SMALL_WORK) return false;
  const mayLowerBound = isNoisy(now) && lower + now.relaxationGap < lowest - 0.04 * Math.abs(lowest);
  const mayBetterSeeds = margin > 0.02 * Math.abs(estimate) && overfit >= margin / 2;
  return !(mayLowerBound || mayBetterSeeds) || work >= MOST_POLISH_WORK / 2;
}

const blindGrowth = ({ work }: RoundFigures, least: number): number =>
  Math.max(least, Math.min(MAX_GROWTH, SMALL_WORK / work));

/** Where two rounds are needed anyway, a small first one makes the forecast for the second cheaply. */
const aimedGrowth = (needed: number, most: number): number =>
  Math.max(MIN_GROWTH, needed <= most ? needed : Math.min(MAX_GROWTH, Math.max(2, needed / 5)));

export function uncappedGrowth(figures: RoundFigures, target: number): number {
  if (isWithinReach(figures, target)) return aimedGrowth(neededGrowth(figures, target), MAX_GROWTH);
  return blindGrowth(figures, 3);
}

export function cappedGrowth(figures: RoundFigures, target: number): number {
  if (isWithinReach(figures, target)) return aimedGrowth(neededGrowth(figures, target), MAX_CAPPED_GROWTH);
  return Math.max(2, Math.min(blindGrowth(figures, 4), MOST_POLISH_WORK / figures.work));
}

/** By what factor the sample must grow for the target, if that is within reach. */
export function neededGrowth(figures: RoundFigures, target: number): number {
  const { gap, allowed } = samplingGap(figures, target);
  const overfit = Math.max(0, Math.min(gap, figures.overfit));
  let enough = 1;
  while (enough < 1000 && overfit * enough ** -OVERFIT_DECAY + (gap - overfit) / Math.sqrt(enough) > allowed)
    enough *= 1.02;
  return MARGIN * enough;
}
