/** The M step for the arcs: from credited adoptions to each arc's own strength. */
import type { Topology } from '../../graph/csr-file.ts';
import * as M from './model.ts';
import { AHEAD, prefetch } from './prefetch.ts';
import * as F from './user-factor.ts';

const USUAL_ARC_VARIANCE = 0.5;
const USUAL_WEIGHT = 2;
const [LEAST_ARC_VARIANCE, MOST_ARC_VARIANCE] = [0.01, 100];

/** Turns what the E step credited into each arc's record. */
export function closeSlots({ problem, model }: M.Fitting, from: number, to: number): void {
  const { starts, members } = problem.tried.candidates;
  const { failures } = problem.tried;
  const { inSources } = problem.evidence.slots;
  const { slots, watched, credits } = model;
  for (let first = from; first < to; first += AHEAD) {
    const last = Math.min(to, first + AHEAD);
    prefetch(credits, 2, members, starts[first], starts[last]);
    prefetch(watched, 1, inSources, first, last);
    for (let slot = first; slot < last; slot++) {
      let successes = 0;
      let squares = 0;
      let tries = failures[slot] * watched[inSources[slot]];
      for (let at = starts[slot], end = starts[slot + 1]; at < end; at++) {
        const credit = credits[2 * members[at]];
        successes += credit;
        squares += credit * credit;
        tries += credits[2 * members[at] + 1];
      }
      const at = M.SLOT * slot;
      slots[at + M.SUCCESSES] = successes;
      slots[at + M.TRIES] = tries;
      slots[at + M.SQUARED_CREDIT] = squares;
      slots[at + M.FAILURES] = failures[slot];
    }
  }
}

export function updateArcVariance({ totals }: M.Model, strays?: Float64Array): void {
  if (strays)
    totals[M.MEASURED_VARIANCE] =
      (strays[0] + USUAL_ARC_VARIANCE * USUAL_WEIGHT) / (strays[1] + USUAL_WEIGHT);
  const measured = totals[M.MEASURED_VARIANCE];
  const now = totals[M.ARC_VARIANCE];
  // It trades off against the users' variances, and a full step would swing to and fro.
  totals[M.ARC_VARIANCE] = (now + F.stepTowards(now, measured, LEAST_ARC_VARIANCE, MOST_ARC_VARIANCE)) / 2;
}

/** Copies what the next E step needs to know of each arc's two users into its slot, for a range of targets. */
export function fillSlotRange({ problem, model }: M.Fitting, from: number, to: number): void {
  const { inOffsets, inSources, arcs } = problem.evidence.slots;
  const base = problem.base?.byTarget;
  const { slots } = model;
  const [sways, opennesses] = [model.sway.users, model.openness.users];
  const variance = model.totals[M.ARC_VARIANCE];
  for (let slot = inOffsets[from], target = from; slot < inOffsets[to]; slot++) {
    if ((slot & (AHEAD - 1)) === 0) prefetch(sways, F.USER, inSources, slot, slot + AHEAD);
    while (inOffsets[target + 1] <= slot) target++;
    const at = M.SLOT * slot;
    const source = F.USER * inSources[slot];
    const mean = (base ? base[arcs[slot]] : 1) * sways[source] * opennesses[F.USER * target];
    const weight = M.priorWeight(mean, slots[at + M.TRIES], variance);
    slots[at + M.MEAN] = mean;
    slots[at + M.SWAY_LEVERAGE] = weight * sways[source + F.LEVERAGE];
    slots[at + M.OPENNESS_LEVERAGE] = weight * opennesses[F.USER * target + F.LEVERAGE];
  }
}

/** Changes `probabilities` in place, by a factor for each user that the arcs lead to. */
export function scaledByTarget(
  { inOffsets }: Topology,
  probabilities: Float32Array,
  scales: Float32Array,
): Float32Array {
  for (let target = 0; target < scales.length; target++) {
    for (let arc = inOffsets[target]; arc < inOffsets[target + 1]; arc++)
      probabilities[arc] = Math.min(M.MOST_PROBABLE, probabilities[arc] * scales[target]);
  }
  return probabilities;
}
