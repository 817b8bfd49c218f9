/**
 * How much a user will adopt next. People fade and come back as well as leave, so the forecast is a blend of their
 * usual rate and their recent ones, corrected by their degrees. Both are fitted to the log's own later periods.
 */
import type { Classes } from '../model/network.ts';
import { fitRates, rateOf } from '../model/poisson-regression.ts';
import { entryAt, type Timeline } from './periods.ts';
import { type Habits, RETURNING, TERMS, Terms, USUAL } from './terms.ts';
import type { Sampled } from './turnover.ts';

/** As shares of the log: where it is cut for training, and how far each forecast looks ahead. */
const [CUTS, AHEAD] = [[5 / 8, 6 / 8, 7 / 8], 1 / 4];
const [BLEND_PASSES, CORRECTION_PASSES] = [200, 3];
/** For the features of `featuresOf`. */
const RIDGES = [1e-4, 2, 2, 2, 2];

/** A user at a cut, with what they adopted after it, and in how many periods. Both are weighted. */
interface Example {
  user: number;
  terms: number[];
  later: number;
  exposure: number;
}

function blend(weights: Float64Array, terms: ArrayLike<number>): number {
  let rate = 1e-12;
  for (let term = 0; term < TERMS; term++) rate += weights[term] * terms[term];
  return rate;
}

/** The weight of each term, and the correction for each class of degrees. */
export interface Blend {
  weights: Float64Array;
  corrections: Float64Array;
}

export function blendOf(
  { classOf, classDegrees }: Classes,
  timeline: Timeline,
  terms: Terms,
  sample: Sampled[],
): Blend {
  const examples = examplesOf(timeline, terms, sample);
  const weights = weightsOf(examples);
  const rates = examples.map((example) => blend(weights, example.terms));
  const features = examples.map(({ user }) => featuresOf(classDegrees[classOf[user]]));
  const counts = Float64Array.from(examples, ({ later }) => later);
  const exposures = Float64Array.from(examples, ({ exposure }, at) => exposure * rates[at]);
  const coefficients = new Float64Array(RIDGES.length);
  for (let pass = 0; pass < CORRECTION_PASSES; pass++)
    fitRates({ features, ridges: RIDGES }, coefficients, counts, exposures);
  return {
    weights,
    corrections: Float64Array.from(classDegrees, (degrees) => rateOf(featuresOf(degrees), coefficients)),
  };
}

/** The rate is not among them. A power of it suits the many quiet users, and misranks the busy ones, who are seeded. */
function featuresOf([logIn, logOut]: number[]): number[] {
  return [1, Math.max(0, logIn), Math.max(0, logOut), Number(logIn < 0), Number(logOut < 0)];
}

export class Forecast {
  /** These describe the user of the last `weigh`. */
  presence = 0;
  rate = 0;
  /** The factor by which their rate has changed, against the mean over their stay. */
  change = 0;
  readonly terms: Terms;
  readonly #habits: Habits;
  readonly #blend: Blend;

  constructor(habits: Habits, blend: Blend) {
    this.terms = new Terms(habits);
    this.#habits = habits;
    this.#blend = blend;
  }

  /** At the end of the log. */
  weigh(user: number): void {
    const { values, steady, stay } = this.terms;
    const { weights, corrections } = this.#blend;
    this.terms.fill(user, this.#habits.turnover.periods);
    const rate = blend(weights, values);
    this.rate = rate * corrections[this.#habits.classOf[user]];
    this.change = rate / blend(weights, steady);
    // As far as those who seemed to have left went on adopting, they had not.
    const returning = Math.min(1, weights[RETURNING]);
    this.presence = returning + (1 - returning) * stay.presence;
  }
}

function examplesOf({ periodStarts, histories }: Timeline, terms: Terms, sample: Sampled[]): Example[] {
  const periods = periodStarts.length;
  return CUTS.flatMap((share) => {
    const cut = Math.max(1, Math.floor(share * periods));
    const end = Math.min(periods, cut + Math.ceil(AHEAD * periods));
    return sample.map(({ user, weight }) => {
      terms.fill(user, cut);
      const counts = histories.counts.subarray(entryAt(histories, user, cut), entryAt(histories, user, end));
      // The cuts overlap, and adoptions come in bursts, so each is less than one piece of evidence.
      const worth = weight / CUTS.length / terms.burst;
      const later = worth * counts.reduce((sum, count) => sum + count, 0);
      return { user, terms: Array.from(terms.values), later, exposure: worth * (end - cut) };
    });
  });
}

/** Poisson regression with no weight below 0, by expectation–maximisation. With no data, it is the usual rate. */
function weightsOf(examples: Example[]): Float64Array {
  const weights = new Float64Array(TERMS).fill(0.1);
  const exposures = weights.map((_, term) =>
    examples.reduce((sum, { terms, exposure }) => sum + exposure * terms[term], 1),
  );
  const adopters = examples.filter(({ later }) => later > 0);
  for (let pass = 0; pass < BLEND_PASSES; pass++) {
    const credited = new Float64Array(TERMS);
    credited[USUAL] = 1;
    for (const { terms, later } of adopters) {
      const each = later / blend(weights, terms);
      for (let term = 0; term < TERMS; term++) credited[term] += each * weights[term] * terms[term];
    }
    for (let term = 0; term < TERMS; term++) weights[term] = credited[term] / exposures[term];
  }
  return weights;
}
