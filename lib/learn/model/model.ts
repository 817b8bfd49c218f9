/**
 * Independent cascade with delays, beside adoption alone. A user finds an item alone at a rate in proportion
 * to their activity and the item's pace. Each neighbour who adopts passes it on with the arc's probability,
 * after a random delay. Compare Saito, Nakano and Kimura (2008).
 *
 * An arc's strength is its source's sway × its target's openness, moved towards the arc's own record. Times
 * `INFLUENCE` it is the arc's probability, and times `LIKENESS` it is how far the two users are merely alike.
 */
import { BINS } from './delays.ts';
import type { Evidence } from './evidence.ts';
import type { Network } from './network.ts';
import { newFactor, type UserFactor } from './user-factor.ts';

/** What is to be fitted, and to what. */
export interface Problem {
  network: Network;
  evidence: Evidence;
  /** What may vary: no probability, one scale for them all, or each user and arc. */
  freedom: 'none' | 'scale' | 'full';
  /** Whether neighbours may be merely alike. */
  withLikeness: boolean;
  /** A fixed factor for each arc. Without it, all are 1. */
  base?: Float32Array;
}

/** All that changes in a pass. It is typed arrays only, so that it can be saved as it is. */
export interface Model {
  activity: UserFactor;
  sway: UserFactor;
  openness: UserFactor;
  delays: Float64Array;
  /** For each candidate, the probability that it caused the adoption. */
  credits: Float32Array;
  /** For each adoption, the share of its run that was found alone. */
  aloneShares: Float32Array;
  /** For each user, what one of their tries counts for on average, as the log and the item come to an end. */
  watched: Float32Array;
  /** `SLOT` numbers for each arc that has a candidate. */
  slots: Float32Array;
  totals: Float64Array;
}

export const SLOT = 8;
/** The strength that the two users alone suggest, and the share of it that rests on one adoption, for each. */
export const [MEAN, SWAY_LEVERAGE, OPENNESS_LEVERAGE] = [0, 1, 2];
/** The arc's record as of the last pass. */
export const [SUCCESSES, TRIES] = [3, 4];
/** What this pass adds up, over the arc's candidates. */
export const [CREDIT, SQUARED_CREDIT, CANDIDATE_TRIES] = [5, 6, 7];

/**
 * In `totals`. Two factors scale every strength until the next pass: `BOOST` hastens the fit, and `RESCALE`
 * makes up for a change in the weights of the causes.
 */
export const [PASSES, BOOST, RESCALE, ARC_VARIANCE, CHANGE] = [0, 1, 2, 3, 4];
/** Also in `totals`: the weights of the two causes, and the adoptions credited to each. */
export const [INFLUENCE, LIKENESS, PASSED_ON, ALIKE] = [5, 6, 7, 8];
/** Also in `totals`: the mean over the runs of the share found alone. */
export const ALONE_SHARE = 9;

/** No arc is certain, so that one failure cannot make a log impossible. */
export const MOST_PROBABLE = 0.99;
/** An arc's prior weighs at least this many tries, as a probability cannot vary without bound. */
const LEAST_PRIOR_TRIES = 2;

export function newModel({ network: { nodeCount }, evidence, freedom, withLikeness }: Problem): Model {
  const totals = new Float64Array(ALONE_SHARE + 1);
  totals[ALONE_SHARE] = 1;
  totals[INFLUENCE] = 1;
  totals[LIKENESS] = withLikeness ? 0.1 : 0;
  totals[BOOST] = totals[RESCALE] = 1;
  totals[ARC_VARIANCE] = freedom === 'full' ? 0.5 : 0;
  return {
    activity: newFactor(nodeCount, 1),
    sway: newFactor(nodeCount, 1),
    openness: newFactor(nodeCount, freedom === 'full' ? 0.01 : 1),
    delays: new Float64Array(BINS).fill(1 / BINS),
    credits: new Float32Array(evidence.candidateSlots.length),
    aloneShares: new Float32Array(evidence.told.length).fill(1),
    watched: new Float32Array(nodeCount),
    slots: new Float32Array(SLOT * evidence.slotArcs.length),
    totals,
  };
}

/** The weight of an arc's prior `mean`, against a record of so many tries. */
export function priorWeight(mean: number, tries: number, variance: number): number {
  return variance === 0 ? 1 : 1 / (1 + tries * Math.min(1 / LEAST_PRIOR_TRIES, mean * variance));
}

export function posterior(mean: number, successes: number, tries: number, variance: number): number {
  const capped = Math.min(MOST_PROBABLE, mean);
  const prior = priorWeight(capped, tries, variance);
  return prior * capped + (tries > 0 ? (1 - prior) * Math.min(1, successes / tries) : 0);
}
