/**
 * Adds up each user's tried arcs, for their sway or their openness. An arc counts by the weight of its prior, so
 * that one strong tie is not taken for a persuasive user.
 */
import { type Crew, cutsOfLists, summed } from '../threads/crew.ts';
import {
  EACH,
  EXPOSURE,
  failedOf,
  isSweepDue,
  SPREAD,
  type Sweep,
  sweepFailed,
  tabulate,
} from './failed-arcs.ts';
import * as M from './model.ts';
import { AHEAD, prefetch } from './prefetch.ts';
import * as F from './user-factor.ts';

export interface ArcSums {
  /** Over all the users. */
  count: number;
  exposure: number;
  /** How far the arcs stray from their priors, and how far they would at a variance of 1. Only if all were visited. */
  strays?: Float64Array;
}

/** Fills the scratch's `sums`, and by source its `failed`. */
export async function sumArcs(crew: Crew, sweep: Sweep): Promise<ArcSums> {
  const { problem, isBySource } = sweep;
  const failed = failedOf(sweep);
  const level = await tabulate(crew, sweep);
  const strays = isSweepDue(sweep) ? await sweepFailed(crew, sweep) : undefined;
  if (strays) failed.level = level;
  if (isBySource) await crew.each(noteTargets, sweep, cutsOfLists(problem.evidence.slots.inOffsets));
  const { slotStarts } = isBySource ? problem.tried.bySource : problem.tried.byTarget;
  const data = {
    ...sweep,
    growth: level / failed.level || 1,
    withStrays: isBySource && strays !== undefined,
  };
  const totals = summed(await crew.each(sumUsers, data, cutsOfLists(slotStarts)));
  return { count: totals[2], exposure: totals[3], strays: strays && summed([strays, totals]) };
}

/** Until the slots are filled again, their mean and leverage are those of the target alone, for the sway's sums. */
export function noteTargets({ problem, model }: M.Fitting, from: number, to: number): void {
  const { inOffsets, arcs } = problem.evidence.slots;
  const base = problem.base?.byTarget;
  const { slots } = model;
  const { users } = model.openness;
  for (let target = from; target < to; target++) {
    for (let slot = inOffsets[target]; slot < inOffsets[target + 1]; slot++) {
      slots[M.SLOT * slot + M.MEAN] = (base ? base[arcs[slot]] : 1) * users[F.USER * target];
      slots[M.SLOT * slot + M.OPENNESS_LEVERAGE] = users[F.USER * target + F.LEVERAGE];
    }
  }
}

/** `growth` is that of the other users' factors since the sweep. Returns the two sums of strays, the count and the exposure. */
export function sumUsers(
  data: Sweep & { growth: number; withStrays: boolean },
  from: number,
  to: number,
): Float64Array {
  const { problem, model, isBySource, growth } = data;
  const { slotStarts, slots: order } = isBySource ? problem.tried.bySource : problem.tried.byTarget;
  const { sums, failed } = problem.scratch;
  const adoptionStarts = problem.evidence.byUser.starts;
  const { slots, watched } = model;
  const { users, means } = isBySource ? model.sway : model.openness;
  const { classOf } = problem.network;
  const kept = failedOf(data).sums;
  const variance = model.totals[M.ARC_VARIANCE];
  const withStrays = data.withStrays && variance > 0;
  const totals = new Float64Array(4);
  let allCount = 0;
  let allExposure = 0;
  for (let user = from; user < to; user++) {
    if (order && (user & (AHEAD - 1)) === 0)
      prefetch(slots, M.SLOT, order, slotStarts[user], slotStarts[Math.min(to, user + AHEAD)]);
    const at = F.SUMS * user;
    if (kept[M.FAILED * user + EXPOSURE] === 0 && slotStarts[user] === slotStarts[user + 1]) {
      sums[at + F.COUNT] = sums[at + F.EXPOSURE] = sums[at + F.OWN_RESIDUAL] = sums[at + F.OWN_EXPOSURE] = 0;
      if (isBySource) failed[user] = 0;
      continue;
    }
    const own = users[F.USER * user];
    const prior = means[classOf[user]];
    // The failed arcs' weights change as they would if the arcs were all alike.
    const grown = isBySource ? growth * watched[user] : growth;
    const each = kept[M.FAILED * user + EACH];
    const change =
      1 / (0.25 + M.positive(0.75 + (grown * own * variance - kept[M.FAILED * user + SPREAD]) * each));
    let exposure = grown * change * kept[M.FAILED * user + EXPOSURE];
    let squares = exposure * grown * change * each;
    let residuals = squares * prior * prior;
    let failures = own * growth * change * kept[M.FAILED * user + EXPOSURE];
    let count = 0;
    for (let place = slotStarts[user], end = slotStarts[user + 1]; place < end; place++) {
      const slot = M.SLOT * (order ? order[place] : place);
      const mean = M.capped(isBySource ? own * slots[slot + M.MEAN] : slots[slot + M.MEAN]);
      const tries = slots[slot + M.TRIES];
      const weight = M.priorWeight(mean, tries, variance);
      const credited = weight * slots[slot + M.SUCCESSES];
      const exposed = (weight * tries * mean) / own;
      count += credited;
      exposure += exposed;
      residuals += (credited - exposed * prior) * (credited - exposed * prior);
      squares += exposed * exposed;
      if (!isBySource) continue;
      failures += slots[slot + M.FAILURES] * M.posterior(mean, slots[slot + M.SUCCESSES], tries, variance);
      if (withStrays && tries > 1)
        addStray(totals, slots, slot, mean, weight, users[F.USER * user + F.LEVERAGE], variance);
    }
    sums[at + F.COUNT] = count;
    sums[at + F.EXPOSURE] = exposure;
    sums[at + F.OWN_RESIDUAL] = residuals;
    sums[at + F.OWN_EXPOSURE] = squares;
    if (isBySource) failed[user] = failures / Math.max(1, adoptionStarts[user + 1] - adoptionStarts[user]);
    allCount += count;
    allExposure += exposure;
  }
  totals.set([allCount, allExposure], 2);
  return totals;
}

/** The arc is compared with what its two users' other arcs suggest, which is itself uncertain. */
function addStray(
  totals: Float64Array,
  slots: Float32Array,
  slot: number,
  mean: number,
  weight: number,
  ofSway: number,
  variance: number,
): void {
  const successes = slots[slot + M.SUCCESSES];
  const tries = slots[slot + M.TRIES];
  const ofOpenness = slots[slot + M.OPENNESS_LEVERAGE];
  const swayLeft = Math.max(0.02, 1 - weight * successes * ofSway);
  const opennessLeft = Math.max(0.02, 1 - weight * successes * ofOpenness);
  const exposureLeft = (1 - weight * tries * mean * ofSway) * (1 - weight * tries * mean * ofOpenness);
  const other = Math.min(1, (mean * swayLeft * opennessLeft) / Math.max(0.05, exposureLeft));
  const doubt = (1 + ofSway / swayLeft) * (1 + ofOpenness / opennessLeft);
  const expected = other * tries;
  const pairs = expected * (expected - other);
  const surplus = successes - expected;
  const shared = surplus * surplus - slots[slot + M.SQUARED_CREDIT] + other * (successes + surplus);
  const noise = 1 + expected * (doubt * (1 + variance) - 1);
  totals[0] += (shared - pairs * (doubt - 1)) / (noise * noise);
  totals[1] += (pairs * doubt) / (noise * noise);
}
