/**
 * A positive number for each user, such as their sway. Its prior is a gamma distribution, whose mean depends
 * on the user's degrees. That mean and the prior's variance are learnt too (empirical Bayes).
 */
import { sharedArray } from '../../base/shared-memory.ts';
import { type Crew, cutsOf, summed } from '../threads/crew.ts';
import { COEFFICIENTS, fitDegreeCurve, rangesSeen } from './degree-curve.ts';
import type { Classes } from './network.ts';

export interface UserFactor {
  /** Two numbers a user: `VALUE` and `LEVERAGE`. They lie together to share a cache line. */
  users: Float32Array;
  /** The prior mean, for each class of degrees. */
  means: Float64Array;
  /** The degree curve's coefficients, and then the prior's variance over its squared mean. */
  prior: Float64Array;
}

export const USER = 2;
/** The posterior mean, and the share of it that rests on any one credited adoption. */
export const [VALUE, LEVERAGE] = [0, 1];

/**
 * A user's sums: credited adoptions, their expected number at a value of 1, and the parts of the squared
 * residual and of the squared exposure that lie within one arc or adoption, and so say nothing of the user.
 */
export const SUMS = 4;
export const [COUNT, EXPOSURE, OWN_RESIDUAL, OWN_EXPOSURE] = [0, 1, 2, 3];

const USUAL_VARIANCE = 0.7;
/** The usual variance weighs as much as this many pairs of adoptions. */
const USUAL_WEIGHT = 5;
const [LEAST_VARIANCE, MOST_VARIANCE] = [0.01, 10];

export const varianceOf = ({ prior }: UserFactor): number => prior[COEFFICIENTS];

export function newFactor({ nodeCount, classDegrees }: Classes, value: number): UserFactor {
  const users = sharedArray(Float32Array, USER * nodeCount);
  for (let at = 0; at < users.length; at += USER) users[at + VALUE] = value;
  const prior = new Float64Array(COEFFICIENTS + 1);
  prior[0] = Math.log(value);
  prior[COEFFICIENTS] = USUAL_VARIANCE;
  return { users, means: new Float64Array(classDegrees.length).fill(value), prior };
}

/**
 * `isSway` is for a factor that applies to each follower. A user with more followers than any who has adopted
 * is then taken to sway no more of them in all, or the least known users would be the best seeds.
 */
export async function updateFactor(
  crew: Crew,
  factor: UserFactor,
  sums: Float32Array,
  classes: Classes,
  isSway = false,
): Promise<void> {
  const { prior } = factor;
  const { nodeCount, classOf, classDegrees } = classes;
  const count = classDegrees.length;
  const cuts = cutsOf(nodeCount);
  const tally = summed(await crew.each(tallyFactor, { factor, sums, classOf }, cuts));
  const [counts, exposures] = [tally.subarray(0, count), tally.subarray(count, 2 * count)];
  const [shared, possible] = tally.subarray(2 * count);
  const means = fitDegreeCurve(classes, prior, counts, exposures);
  if (isSway) {
    const [, [, most]] = rangesSeen(classes, exposures);
    for (const [at, [, logOut]] of classDegrees.entries()) means[at] *= Math.exp(Math.min(0, most - logOut));
  }
  const measured = (shared + USUAL_VARIANCE * USUAL_WEIGHT) / (possible + USUAL_WEIGHT);
  prior[COEFFICIENTS] = stepTowards(varianceOf(factor), measured, LEAST_VARIANCE, MOST_VARIANCE);
  factor.means = means;
  await crew.each(applyFactor, { factor, sums, classOf }, cuts);
}

interface Update {
  factor: UserFactor;
  sums: Float32Array;
  classOf: Uint16Array;
}

/** The counts of the classes, their exposures, how far the users stray, and how far they would at a variance of 1. */
export function tallyFactor({ factor, sums, classOf }: Update, from: number, to: number): Float64Array {
  const { means } = factor;
  const count = means.length;
  const tally = new Float64Array(2 * count + 2);
  const variance = varianceOf(factor);
  let shared = 0;
  let possible = 0;
  for (let node = from; node < to; node++) {
    const mean = means[classOf[node]];
    const credited = sums[SUMS * node + COUNT];
    const exposure = sums[SUMS * node + EXPOSURE];
    if (exposure === 0 && credited === 0) continue;
    const residual = credited - mean * exposure;
    // A user with much data is still one draw from the prior.
    const weight = 1 / (1 + variance * mean * exposure);
    tally[classOf[node]] += weight * credited;
    tally[count + classOf[node]] += weight * exposure;
    shared += weight * weight * (residual * residual - sums[SUMS * node + OWN_RESIDUAL]);
    const between = exposure * exposure - sums[SUMS * node + OWN_EXPOSURE];
    possible += weight * weight * mean * mean * Math.max(0, between);
  }
  tally.set([shared, possible], 2 * count);
  return tally;
}

export function applyFactor({ factor, sums, classOf }: Update, from: number, to: number): void {
  const { users, means } = factor;
  const shape = 1 / varianceOf(factor);
  for (let node = from; node < to; node++) {
    const mean = means[classOf[node]];
    const evidence = shape + sums[SUMS * node + COUNT];
    users[USER * node + VALUE] = (mean * evidence) / (shape + mean * sums[SUMS * node + EXPOSURE]);
    users[USER * node + LEVERAGE] = 1 / evidence;
  }
}

/** A variance is measured around means that are still moving, so one pass may only change it so far. */
export function stepTowards(now: number, measured: number, least: number, most: number): number {
  return Math.min(most, 2 * now, Math.max(least, now / 2, measured));
}
