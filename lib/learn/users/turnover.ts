/** Whether users come and go, and how fast. */
import type { Adoptions } from '../model/cascades.ts';
import { COEFFICIENTS, fitDegreeCurve } from '../model/degree-curve.ts';
import type { Classes } from '../model/network.ts';
import { stepTowards } from '../model/user-factor.ts';
import { type Clock, type Histories, type Timeline, timelineOf } from './periods.ts';
import { Stay, type Turnover } from './stay.ts';

/** Friends adopt together, so users are not quite independent, and the usual two or three would be too few. */
const STANDARD_ERRORS = 5;
const FEWEST_PERIODS = 4;

/**
 * If nobody comes or goes, a user's active periods are scattered over the whole log, however few they are.
 * This tests whether the first and the last lie closer together than that.
 */
export function hasTurnover({ starts, periods }: Histories, count: number): boolean {
  let [shortfall, variance] = [0, 0];
  for (let user = 0; user + 1 < starts.length; user++) {
    const active = starts[user + 1] - starts[user];
    if (active < 2) continue;
    const span = ((active - 1) * (count + 1)) / (active + 1);
    shortfall += span - (periods[starts[user + 1] - 1] - periods[starts[user]]);
    variance += (2 * span * (count - active)) / ((active + 1) * (active + 2));
  }
  return count >= FEWEST_PERIODS && shortfall > STANDARD_ERRORS * Math.sqrt(variance);
}

/** A user who stands for `weight` users. */
export type Sampled = { user: number; weight: number };

const [SAMPLE, FEWEST_OF_CLASS] = [10_000, 20];

/** Enough users to fit a few numbers to. The rare ones with many arcs matter most, and are all kept. */
export function sampleOf({ nodeCount, classOf, classDegrees }: Classes): Sampled[] {
  const [sizes, seen] = [new Uint32Array(classDegrees.length), new Uint32Array(classDegrees.length)];
  for (const group of classOf) sizes[group]++;
  const sample: Sampled[] = [];
  for (let user = 0; user < nodeCount; user++) {
    const size = sizes[classOf[user]];
    const stride = Math.ceil(Math.min(nodeCount / SAMPLE, size / FEWEST_OF_CLASS));
    if (seen[classOf[user]]++ % stride === 0) sample.push({ user, weight: size / Math.ceil(size / stride) });
  }
  return sample;
}

const [ROUNDS, PASSES] = [4, 10];
const asChance = (rate: number): number => Math.min(0.95, Math.max(1e-6, rate));
const [LEAST_SHAPE, MOST_SHAPE] = [0.02, 50];

/** It sets the clock too: the same traffic from fewer users is a longer time for each. */
export function turnoverOf(
  network: Classes,
  log: Adoptions,
  clock: Clock,
  sample: Sampled[],
): Timeline & { turnover: Turnover } {
  const coefficients = [0, 1].map(() => new Float64Array(COEFFICIENTS));
  const means = new Float64Array(network.classDegrees.length).fill(0.1);
  const turnover = { periods: 0, founders: 0.8, leavings: means.map(() => 0.02), shape: 1, means };
  for (let round = 1; ; round++) {
    const timeline = timelineOf(clock, log, network.nodeCount);
    turnover.periods = timeline.periodStarts.length;
    const stay = new Stay(timeline.histories, network.classOf);
    for (let pass = 0; pass < PASSES; pass++) improve(turnover, coefficients, network, stay, sample);
    if (round === ROUNDS) return { ...timeline, turnover };
    clock.stretch(surplusOf(timeline.histories, turnover, network, sample));
  }
}

/** For each period, the users who were active over those expected to be. */
function surplusOf(
  histories: Histories,
  turnover: Turnover,
  { classOf }: Classes,
  sample: Sampled[],
): Float64Array {
  const { shape, means } = turnover;
  const stay = new Stay(histories, classOf);
  const { starts, periods } = histories;
  const [seen, expected] = [0, 1].map(() => new Float64Array(turnover.periods).fill(1));
  for (const { user, weight } of sample) {
    stay.weigh(user, turnover);
    const chance = (shape + stay.active) / (shape / means[classOf[user]] + stay.length);
    for (let period = 0; period < turnover.periods; period++)
      expected[period] += weight * chance * stay.here[period];
    for (let entry = starts[user]; entry < starts[user + 1]; entry++) seen[periods[entry]] += weight;
  }
  return seen.map((count, period) => count / expected[period]);
}

/** A pass of expectation–maximisation. The beta prior is fitted to its mean and variance. */
function improve(
  turnover: Turnover,
  [ofMeans, ofLeavings]: Float64Array[],
  network: Classes,
  stay: Stay,
  sample: Sampled[],
): void {
  const { classOf } = network;
  const { periods, means } = turnover;
  const [counts, exposures, left, chances] = [0, 1, 2, 3].map(() => new Float64Array(means.length));
  // Each starts at one in two, so that no share is 0 or 1.
  let [founders, users, spread, expected] = [1, 2, 1, 1];
  for (const { user, weight } of sample) {
    stay.weigh(user, turnover);
    const { active, lengths } = stay;
    const mean = means[classOf[user]];
    const size = turnover.shape / mean;
    founders += weight * stay.founder;
    users += weight;
    left[classOf[user]] += weight * (1 - stay.presence);
    chances[classOf[user]] += weight * (stay.length - stay.presence);
    for (let length = Math.max(1, active); length <= periods; length++) {
      // A user with a long stay is still one draw from the prior.
      const worth = (size + 1) / (size + length);
      const share = weight * lengths[length] * worth;
      counts[classOf[user]] += share * active;
      exposures[classOf[user]] += share * length;
      const pairs = length * (length - 1);
      spread +=
        share * worth * (active * (active - 1) - 2 * mean * active * (length - 1) + pairs * mean * mean);
      expected += (share * worth * pairs * mean * (1 - mean)) / (size + 1);
    }
  }
  means.set(fitDegreeCurve(network, ofMeans, counts, exposures).map(asChance));
  turnover.leavings.set(fitDegreeCurve(network, ofLeavings, left, chances).map(asChance));
  const shape = (turnover.shape * expected) / Math.max(spread, 1e-9);
  turnover.shape = stepTowards(turnover.shape, shape, LEAST_SHAPE, MOST_SHAPE);
  turnover.founders = founders / users;
}
