/** What rounding may hide, and the allowances that keep the bounds true despite it (docs/method.md). */
import { PROBABILITY_ROUNDING } from '../sampling/arc-probabilities.ts';

/** Each random choice is resolved to one part in 2³⁰, and a member of a set makes a few. */
const CHOICE_ROUNDING = 2 ** -28;

/** The least depth of a cascade that is allowed for. It also covers the rounding of a root's conditioned picks. */
const LEAST_DEPTH = 512;
/** A larger set is wide, and not deep. */
const MOST_DEPTH = 8192;

/** By this share, rounded probabilities may misstate the weight that seeds reach. The error compounds at each hop. */
export function reachAllowance(meanSetSize: number): number {
  return PROBABILITY_ROUNDING * Math.max(LEAST_DEPTH, Math.min(MOST_DEPTH, meanSetSize));
}

/** For outcomes too rare for the random numbers to produce, and for the rounding of sums. */
export function massAllowance(mass: number, meanSetSize: number): number {
  return CHOICE_ROUNDING * meanSetSize * mass;
}

/** Amounts that were written in decimal, and cancel, may leave this share of their total. */
export const MONEY_ROUNDING = 2 ** -51;
