/** Adds up each user's arcs, for their sway or their openness. Most of the fit's time is spent here. */
import * as M from './model.ts';
import { AHEAD, prefetch } from './prefetch.ts';
import * as F from './user-factor.ts';

export interface ArcSums {
  /** For `updateFactor`. */
  sums: Float32Array;
  /** For each source, the strengths of the tries that failed, for each adoption. Only with the sway's sums. */
  failed: Float32Array;
  /** How far the arcs stray from their priors, and how far they would at a variance of 1. Likewise. */
  strays: Float64Array;
}

/** A source's record, so that an arc costs one cache miss. The sway's sums follow the first two. */
const [SWAY, WATCHED, PRIOR, LEVERAGE, FAILED, SUMS] = [0, 1, 2, 3, 4, 5];

export function sumArcs(problem: M.Problem, model: M.Model, side: 'sway' | 'openness'): ArcSums {
  const { nodeCount } = problem.network;
  const bySource = side === 'sway';
  const width = bySource ? SUMS + F.SUMS : PRIOR;
  const records = new Float32Array(width * nodeCount);
  const sways = model.sway.users;
  for (let node = 0, at = 0; node < nodeCount; node++, at += width) {
    records[at + SWAY] = sways[F.USER * node + F.VALUE];
    records[at + WATCHED] = model.watched[node];
    if (!bySource) continue;
    records[at + PRIOR] = sways[F.USER * node + F.PRIOR];
    records[at + LEVERAGE] = sways[F.USER * node + F.LEVERAGE];
  }
  const [sums, failed] = [new Float32Array(F.SUMS * nodeCount), new Float32Array(bySource ? nodeCount : 0)];
  const strays = new Float64Array(2);
  addArcs(problem, model, records, bySource ? records : sums, strays);
  for (let node = 0, at = 0; node < failed.length; node++, at += width) {
    for (let sum = 0; sum < F.SUMS; sum++) sums[F.SUMS * node + sum] = records[at + SUMS + sum];
    failed[node] = records[at + FAILED] / Math.max(1, problem.evidence.adoptions[node]);
  }
  return { sums, failed, strays };
}

/** An arc counts by the weight of its prior, so that one strong tie is not taken for a persuasive user. */
function addArcs(
  { network, evidence, base }: M.Problem,
  model: M.Model,
  records: Float32Array,
  sums: Float32Array,
  strays: Float64Array,
): void {
  const { slotArcs, failures, triedStarts, triedArcs, triedSources } = evidence;
  const { slots } = model;
  const opennesses = model.openness.users;
  const variance = model.totals[M.ARC_VARIANCE];
  const bySource = sums === records;
  const width = records.length / network.nodeCount;
  for (let target = 0, slot = 0, tried = 0; target < network.nodeCount; target++) {
    const openness = opennesses[F.USER * target + F.VALUE];
    for (const end = triedStarts[target + 1]; tried < end; tried++) {
      if (tried % AHEAD === 0) prefetch(records, width, triedSources, tried, tried + AHEAD);
      const arc = triedArcs[tried];
      const source = width * triedSources[tried];
      const at = slot < slotArcs.length && slotArcs[slot] === arc ? M.SLOT * slot++ : -1;
      const sway = records[source + SWAY];
      const tries = at < 0 ? failures[arc] * records[source + WATCHED] : slots[at + M.TRIES];
      const successes = at < 0 ? 0 : slots[at + M.SUCCESSES];
      const mean = Math.min(M.MOST_PROBABLE, (base ? base[arc] : 1) * sway * openness);
      const weight = M.priorWeight(mean, tries, variance);
      const exposure = (weight * tries * mean) / (bySource ? sway : openness);
      const prior = bySource ? records[source + PRIOR] : opennesses[F.USER * target + F.PRIOR];
      const residual = weight * successes - exposure * prior;
      const to = bySource ? source + SUMS : F.SUMS * target;
      sums[to + F.COUNT] += weight * successes;
      sums[to + F.EXPOSURE] += exposure;
      sums[to + F.OWN_RESIDUAL] += residual * residual;
      sums[to + F.OWN_EXPOSURE] += exposure * exposure;
      if (!bySource) continue;
      records[source + FAILED] +=
        failures[arc] * (at < 0 ? weight * mean : M.posterior(mean, successes, tries, variance));
      if (variance === 0 || tries <= 1) continue;

      // The arc is compared with what its two users' other arcs suggest, which is itself uncertain.
      const ofSway = records[source + LEVERAGE];
      const ofOpenness = opennesses[F.USER * target + F.LEVERAGE];
      const swayLeft = Math.max(0.02, 1 - weight * successes * ofSway);
      const opennessLeft = Math.max(0.02, 1 - weight * successes * ofOpenness);
      const exposureLeft = (1 - weight * tries * mean * ofSway) * (1 - weight * tries * mean * ofOpenness);
      const other = Math.min(1, (mean * swayLeft * opennessLeft) / Math.max(0.05, exposureLeft));
      const doubt = (1 + ofSway / swayLeft) * (1 + ofOpenness / opennessLeft);
      const expected = other * tries;
      const pairs = expected * (expected - other);
      const squares = at < 0 ? 0 : slots[at + M.SQUARED_CREDIT];
      const surplus = successes - expected;
      const shared = surplus * surplus - squares + other * (successes + surplus);
      const noise = 1 + expected * (doubt * (1 + variance) - 1);
      strays[0] += (shared - pairs * (doubt - 1)) / (noise * noise);
      strays[1] += (pairs * doubt) / (noise * noise);
    }
  }
}
