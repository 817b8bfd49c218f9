/**
 * Independent cascade with delays, beside adoption alone. A user finds an item alone at a rate in proportion
 * to their activity and the item's pace. Each neighbour who adopts passes it on with the arc's probability,
 * after a random delay. Compare Saito, Nakano and Kimura (2008).
 *
 * An arc's strength is its source's sway × its target's openness, moved towards the arc's own record. Times
 * `INFLUENCE` it is the arc's probability, and times `LIKENESS` it is how far the two users are merely alike.
 */
import { sharedArray } from '../../base/shared-memory.ts';
import { runNumber } from './cascades.ts';
import { BINS } from './delays.ts';
import type { Evidence } from './evidence.ts';
import { CAUSES } from './haste.ts';
import type { Network } from './network.ts';
import type { Tried } from './tried.ts';
import { newFactor, SUMS, USER, type UserFactor } from './user-factor.ts';

/** What is to be fitted, and to what. */
export interface Problem {
  network: Network;
  evidence: Evidence;
  tried: Tried;
  scratch: Scratch;
  /** What may vary: no probability, one scale for them all, or each user and arc. */
  freedom: 'none' | 'scale' | 'full';
  /** Whether neighbours may be merely alike. */
  withLikeness: boolean;
  /** A fixed factor for each arc, in the order of the graph and in that of `followers`. Without it, all are 1. */
  base?: Record<'byTarget' | 'bySource', Float32Array>;
  /** Whether the openness is fixed at 1/in-degree. */
  byInDegree?: boolean;
}

/** What the steps of a pass hand to one another. */
export interface Scratch {
  /** For `updateFactor`. */
  sums: Float32Array;
  /** For each source, the strengths of the tries that failed, for each adoption. */
  failed: Float32Array;
  /** See `fillTable`. */
  table: Float32Array;
  /** For each adoption, the probability that it was made alone, and what it changes in its user's exposure. */
  alone: Float32Array;
}

export function newScratch(nodeCount: number, adoptions: number): Scratch {
  const [sums, failed, table, alone] = [SUMS * nodeCount, nodeCount, 2 * nodeCount, 2 * adoptions].map(
    (length) => sharedArray(Float32Array, length),
  );
  return { sums, failed, table, alone };
}

/** Lets go of what only the passes need, to make room for the strengths. */
export function endPasses({ problem: { scratch }, model }: Fitting): void {
  const none = new Float32Array(0);
  scratch.sums = scratch.alone = model.credits = model.failedInto.sums = model.failedFrom.sums = none;
}

export interface Fitting {
  problem: Problem;
  model: Model;
}

/** All that changes in a pass. It is plain data, so that it can be saved as it is. */
export interface Model {
  activity: UserFactor;
  sway: UserFactor;
  openness: UserFactor;
  delays: Float64Array;
  /** For each of the `CAUSES`, the adoptions that the last pass made it fit for. */
  expected: Float64Array;
  /** For each candidate, the probability that it caused the adoption, and what it counts for as a try. */
  credits: Float32Array;
  /** By `runNumber`, the share of each run that was found alone. */
  aloneShares: Float32Array;
  /** For each user, what one of their tries counts for on average, as the log and the item come to an end. */
  watched: Float32Array;
  /** `SLOT` numbers for each slot. */
  slots: Float32Array;
  /** Each user's sums over the arcs into them, and from them, that have no slot. */
  failedInto: FailedSums;
  failedFrom: FailedSums;
  totals: Float64Array;
}

export interface FailedSums {
  /** `FAILED` numbers for each user. */
  sums: Float32Array;
  /** What `tabulate` returned when they were made. */
  level: number;
}

export const FAILED = 3;

export const SLOT = 7;
/** The strength that the two users alone suggest, and the share of it that rests on one adoption, for each. */
export const [MEAN, SWAY_LEVERAGE, OPENNESS_LEVERAGE] = [0, 1, 2];
/** The arc's record as of the last pass. */
export const [SUCCESSES, TRIES] = [3, 4];
/** The sum of its candidates' squared credits, and its tries that are no candidates. */
export const [SQUARED_CREDIT, FAILURES] = [5, 6];

/**
 * In `totals`. Two factors scale every strength until the next pass: `BOOST` hastens the fit, and `RESCALE`
 * makes up for a change in the weights of the causes.
 */
export const [PASSES, BOOST, RESCALE, ARC_VARIANCE, CHANGE] = [0, 1, 2, 3, 4];
/** Also in `totals`: the weights of the two causes, and the adoptions credited to each. */
export const [INFLUENCE, LIKENESS, PASSED_ON, ALIKE] = [5, 6, 7, 8];
/** Also in `totals`: the mean over the runs of the share found alone. */
export const ALONE_SHARE = 9;
/** Also in `totals`: the arcs' variance as it was last measured, and 1 if the model began from an earlier fit. */
export const [MEASURED_VARIANCE, IS_WARM] = [10, 11];

/** Whether the model has no strengths yet to share the adoptions by. */
export const isGuessing = (totals: Float64Array): boolean => totals[PASSES] + totals[IS_WARM] === 0;

/** No arc is certain, so that one failure cannot make a log impossible. */
export const MOST_PROBABLE = 0.99;
/** An arc's prior weighs at least this many tries, as a probability cannot vary without bound. */
export const LEAST_PRIOR_TRIES = 2;

export function newModel({ network, evidence, freedom, withLikeness, byInDegree }: Problem): Model {
  const { nodeCount, arcCount, inOffsets } = network;
  const totals = new Float64Array(IS_WARM + 1);
  totals[ALONE_SHARE] = 1;
  totals[INFLUENCE] = 1;
  totals[LIKENESS] = withLikeness ? 0.1 : 0;
  totals[BOOST] = totals[RESCALE] = 1;
  totals[ARC_VARIANCE] = freedom === 'full' ? 0.5 : 0;
  const withArcs = { ...network, nodeCount: arcCount > 0 ? nodeCount : 0 };
  const openness = newFactor(withArcs, freedom === 'full' ? 0.01 : 1);
  for (let user = 0; byInDegree && user < nodeCount; user++)
    openness.users[USER * user] = 1 / Math.max(1, inOffsets[user + 1] - inOffsets[user]);
  return {
    activity: newFactor(network, 1),
    sway: newFactor(withArcs, 1),
    openness,
    delays: new Float64Array(BINS).fill(1 / BINS),
    failedInto: { sums: sharedArray(Float32Array, FAILED * withArcs.nodeCount), level: 0 },
    failedFrom: { sums: sharedArray(Float32Array, FAILED * withArcs.nodeCount), level: 0 },
    expected: new Float64Array(CAUSES),
    credits: sharedArray(Float32Array, 2 * evidence.candidateSlots.length),
    aloneShares: sharedArray(
      Float32Array,
      runNumber(evidence.cascades.starts.length, evidence.told.length),
    ).fill(1),
    watched: sharedArray(Float32Array, nodeCount),
    slots: sharedArray(Float32Array, SLOT * evidence.slots.arcs.length),
    totals,
  };
}

// `Math.min` and `Math.max` mind the sign of zero, which makes them slow in the inner loops.
export const positive = (value: number): number => 0.5 * (value + Math.abs(value));
export function atMost(value: number, most: number): number {
  if (value > most) return most;
  return value;
}
export const capped = (strength: number): number => atMost(strength, MOST_PROBABLE);

/** The weight of an arc's prior `mean`, against a record of so many tries. */
export function priorWeight(mean: number, tries: number, variance: number): number {
  return 1 / (1 + tries * atMost(mean * variance, 1 / LEAST_PRIOR_TRIES));
}

export function posterior(mean: number, successes: number, tries: number, variance: number): number {
  const prior = capped(mean);
  const eachTry = atMost(prior * variance, 1 / LEAST_PRIOR_TRIES);
  return (prior + eachTry * atMost(successes, tries)) / (1 + eachTry * tries);
}
