/** The M step for the arcs: from credited adoptions to sway, openness and each arc's own strength. */
import * as M from './model.ts';
import * as F from './user-factor.ts';

const USUAL_ARC_VARIANCE = 0.5;
const USUAL_WEIGHT = 2;
const [LEAST_ARC_VARIANCE, MOST_ARC_VARIANCE] = [0.01, 100];

/** Turns what the E step added up into each arc's record. */
export function closeRecords({ network, evidence }: M.Problem, { slots, watched }: M.Model): void {
  const { slotArcs, failures } = evidence;
  for (let slot = 0, at = 0; slot < slotArcs.length; slot++, at += M.SLOT) {
    const arc = slotArcs[slot];
    slots[at + M.SUCCESSES] = slots[at + M.CREDIT];
    slots[at + M.TRIES] = slots[at + M.CANDIDATE_TRIES] + failures[arc] * watched[network.inSources[arc]];
    slots[at + M.CREDIT] = slots[at + M.CANDIDATE_TRIES] = 0;
  }
}

export interface Extras {
  /** For each user, the strengths of their failed tries. */
  failed: Float32Array;
  /** How far the arcs stray from their priors, and how far they would at a variance of 1. */
  strays: Float64Array;
}

/**
 * Adds up each user's arcs for their sway or their openness. An arc counts by the weight of its prior, so
 * that one strong tie is not taken for a persuasive user. On the way it can fill in `extras`.
 */
export function sumArcs(
  { network, evidence, base }: M.Problem,
  model: M.Model,
  side: 'sway' | 'openness',
  extras?: Extras,
): Float32Array {
  const { nodeCount, inOffsets, inSources } = network;
  const { slotArcs, failures } = evidence;
  const { slots, watched } = model;
  const [sways, opennesses, own] = [model.sway.users, model.openness.users, model[side].users];
  const variance = model.totals[M.ARC_VARIANCE];
  const bySource = side === 'sway';
  const sums = new Float32Array(F.SUMS * nodeCount);
  for (let target = 0, slot = 0; target < nodeCount; target++) {
    const openness = opennesses[F.USER * target];
    for (let arc = inOffsets[target], end = inOffsets[target + 1]; arc < end; arc++) {
      const at = slot < slotArcs.length && slotArcs[slot] === arc ? M.SLOT * slot++ : -1;
      if (at < 0 && failures[arc] === 0) continue;
      const source = inSources[arc];
      const sway = sways[F.USER * source];
      const tries = at < 0 ? failures[arc] * watched[source] : slots[at + M.TRIES];
      const successes = at < 0 ? 0 : slots[at + M.SUCCESSES];
      const mean = Math.min(M.MOST_PROBABLE, (base ? base[arc] : 1) * sway * openness);
      const weight = M.priorWeight(mean, tries, variance);
      const node = bySource ? source : target;
      const exposure = (weight * tries * mean) / (bySource ? sway : openness);
      const residual = weight * successes - exposure * own[F.USER * node + F.PRIOR];
      sums[F.SUMS * node + F.COUNT] += weight * successes;
      sums[F.SUMS * node + F.EXPOSURE] += exposure;
      sums[F.SUMS * node + F.OWN_RESIDUAL] += residual * residual;
      sums[F.SUMS * node + F.OWN_EXPOSURE] += exposure * exposure;
      if (!extras) continue;
      extras.failed[source] +=
        failures[arc] * (at < 0 ? weight * mean : M.posterior(mean, successes, tries, variance));
      if (variance === 0 || tries <= 1) continue;

      // The arc is compared with what its two users' other arcs suggest, which is itself uncertain.
      const ofSway = sways[F.USER * source + F.LEVERAGE];
      const ofOpenness = opennesses[F.USER * target + F.LEVERAGE];
      const swayLeft = Math.max(0.02, 1 - weight * successes * ofSway);
      const opennessLeft = Math.max(0.02, 1 - weight * successes * ofOpenness);
      const exposureLeft = (1 - weight * tries * mean * ofSway) * (1 - weight * tries * mean * ofOpenness);
      const other = Math.min(1, (mean * swayLeft * opennessLeft) / Math.max(0.05, exposureLeft));
      const doubt = (1 + ofSway / swayLeft) * (1 + ofOpenness / opennessLeft);
      const expected = other * tries;
      const pairs = expected * (expected - other);
      const squares = at < 0 ? 0 : slots[at + M.SQUARED_CREDIT];
      const shared = (successes - expected) ** 2 - squares + other * (2 * successes - expected);
      const trust = 1 / (1 + expected * (doubt * (1 + variance) - 1)) ** 2;
      extras.strays[0] += trust * (shared - pairs * (doubt - 1));
      extras.strays[1] += trust * pairs * doubt;
    }
  }
  return sums;
}

export function updateArcVariance({ totals }: M.Model, [shared, possible]: Float64Array): void {
  const measured = (shared + USUAL_ARC_VARIANCE * USUAL_WEIGHT) / (possible + USUAL_WEIGHT);
  const now = totals[M.ARC_VARIANCE];
  // It trades off against the users' variances, and a full step would swing to and fro.
  totals[M.ARC_VARIANCE] = (now + F.stepTowards(now, measured, LEAST_ARC_VARIANCE, MOST_ARC_VARIANCE)) / 2;
}

/** Copies what the next E step needs to know of each arc's two users into its slot. */
export function fillSlots({ network, evidence, base }: M.Problem, model: M.Model): void {
  const { slots, sway, openness, totals } = model;
  const { slotArcs } = evidence;
  for (let slot = 0, at = 0, target = 0; slot < slotArcs.length; slot++, at += M.SLOT) {
    const arc = slotArcs[slot];
    while (network.inOffsets[target + 1] <= arc) target++;
    const source = network.inSources[arc];
    const mean = (base ? base[arc] : 1) * sway.users[F.USER * source] * openness.users[F.USER * target];
    const weight = M.priorWeight(mean, slots[at + M.TRIES], totals[M.ARC_VARIANCE]);
    slots[at + M.MEAN] = mean;
    slots[at + M.SWAY_LEVERAGE] = weight * sway.users[F.USER * source + F.LEVERAGE];
    slots[at + M.OPENNESS_LEVERAGE] = weight * openness.users[F.USER * target + F.LEVERAGE];
    slots[at + M.SQUARED_CREDIT] = 0;
  }
}

export function strengthsOf({ network, evidence, base }: M.Problem, model: M.Model): Float32Array {
  const { nodeCount, arcCount, inOffsets, inSources } = network;
  const { slots, sway, openness, watched, totals } = model;
  const { slotArcs, failures } = evidence;
  const strengths = new Float32Array(arcCount);
  for (let target = 0, slot = 0; target < nodeCount; target++) {
    for (let arc = inOffsets[target]; arc < inOffsets[target + 1]; arc++) {
      const at = slot < slotArcs.length && slotArcs[slot] === arc ? M.SLOT * slot++ : -1;
      const source = inSources[arc];
      const mean = (base ? base[arc] : 1) * sway.users[F.USER * source] * openness.users[F.USER * target];
      const tries = at < 0 ? failures[arc] * watched[source] : slots[at + M.TRIES];
      const own = M.posterior(mean, at < 0 ? 0 : slots[at + M.SUCCESSES], tries, totals[M.ARC_VARIANCE]);
      strengths[arc] = Math.min(M.MOST_PROBABLE, totals[M.BOOST] * totals[M.RESCALE] * own);
    }
  }
  return strengths;
}
