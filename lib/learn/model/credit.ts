/**
 * The E step: shares each adoption among its possible causes. Each cause is weighed as it would be had this
 * adoption not been seen (collapsed variational Bayes; Asuncion, Welling, Smyth and Teh 2009). Otherwise a
 * coincidence would raise its own arc's probability, and then count as proof of it.
 */
import { runEnd } from './cascades.ts';
import { BINS, curvesOf, type DelayCurves } from './delays.ts';
import { FIRST_CANDIDATE, OPEN } from './evidence.ts';
import * as M from './model.ts';
import { COUNT, EXPOSURE, LEVERAGE, OWN_RESIDUAL, SUMS, USER, VALUE } from './user-factor.ts';

/** Keeps a run's share found alone from sticking at 0. */
export const PRIOR_ALONE = 0.1;
/** On the first pass, the neighbours share this much of an adoption equally. */
const FIRST_CREDIT = 0.5;

export class Credit {
  /** By bin: the adoptions credited, and the weight of the tries that another cause cut short. */
  readonly credited: Float64Array = new Float64Array(BINS);
  readonly cutShort: Float64Array = new Float64Array(BINS);
  /** Over adoptions, the squared share that went to neighbours. */
  squares = 0;
  readonly activitySums: Float32Array;
  readonly #problem: M.Problem;
  readonly #model: M.Model;
  readonly #curves: DelayCurves;
  /** For each candidate of one adoption. */
  readonly #probabilities: Float64Array;
  readonly #hazards: Float64Array;

  constructor(problem: M.Problem, model: M.Model) {
    const { nodeCount } = problem.network;
    this.#problem = problem;
    this.#model = model;
    this.#curves = curvesOf(model.delays);
    this.#probabilities = new Float64Array(nodeCount);
    this.#hazards = new Float64Array(nodeCount);
    this.activitySums = new Float32Array(SUMS * nodeCount);
  }

  shareAll(): void {
    const { starts } = this.#problem.evidence.cascades;
    const activities = this.#model.activity.users;
    let everybody = 0;
    for (let at = VALUE; at < activities.length; at += USER) everybody += activities[at];
    let exposure = 0;
    for (let item = 0; item + 1 < starts.length; item++)
      exposure += this.#shareItem(starts[item], starts[item + 1], everybody);
    const sums = this.activitySums;
    for (let at = EXPOSURE; at < sums.length; at += SUMS) sums[at] = Math.max(0, sums[at] + exposure);
  }

  /** Returns how many times a user of activity 1 would find the item alone, if they never adopted it. */
  #shareItem(first: number, last: number, everybody: number): number {
    const { users, pace } = this.#problem.evidence.cascades;
    const { aloneShares, activity } = this.#model;
    const sums = this.activitySums;
    let waiting = everybody;
    let exposure = 0;
    for (let from = first, to = first; from < last; from = to) {
      to = runEnd(from, last);
      let alone = 0;
      for (let at = from; at < to; at++) {
        const user = users[at];
        const value = activity.users[USER * user + VALUE];
        const each = aloneShares[at] / Math.max(waiting, value);
        const own = this.#share(at, each * value * pace[at], activity.users[USER * user + LEVERAGE]);
        alone += own;
        exposure += each;
        waiting -= value;
        sums[SUMS * user + COUNT] += own;
        sums[SUMS * user + OWN_RESIDUAL] += own * own;
        sums[SUMS * user + EXPOSURE] += exposure;
      }
      aloneShares.fill((alone + PRIOR_ALONE) / (to - from + PRIOR_ALONE), from, to);
    }
    for (let at = first; at < last; at++) sums[SUMS * users[at] + EXPOSURE] -= exposure;
    return exposure;
  }

  /** Returns the chance that the adoption was made alone. */
  #share(adoption: number, aloneRate: number, leverage: number): number {
    const { candidateStarts, candidateSlots, candidateBins, told } = this.#problem.evidence;
    const from = candidateStarts[adoption];
    const count = candidateStarts[adoption + 1] - from;
    if (count === 0) return 1;
    const { slots, credits, totals } = this.#model;
    const hazards = this.#hazards;
    const creditedBefore = this.#weigh(from, count);
    let alone = aloneRate * Math.max(1e-3, 1 - (1 - creditedBefore) * leverage);
    if (told[adoption] !== OPEN) {
      hazards.fill(0, 0, count);
      hazards[0] = Number(told[adoption] === FIRST_CANDIDATE);
      alone = 1 - hazards[0];
    } else if (totals[M.PASSES] === 0) {
      hazards.fill(FIRST_CREDIT / count, 0, count);
      alone = 1 - FIRST_CREDIT;
    }
    let total = alone;
    for (let at = 0; at < count; at++) total += hazards[at];
    for (let at = 0; at < count; at++) {
      const slot = M.SLOT * candidateSlots[from + at];
      const bin = candidateBins[from + at];
      const credit = hazards[at] / total;
      const probability = this.#probabilities[at];
      const elapsed = this.#curves.elapsed[bin];
      const failed = (1 - credit) / (1 - probability * elapsed);
      credits[from + at] = credit;
      slots[slot + M.CREDIT] += credit;
      slots[slot + M.SQUARED_CREDIT] += credit * credit;
      // A try that another cause cut short counts only as far as it would have shown by then.
      slots[slot + M.CANDIDATE_TRIES] += credit + failed * elapsed * (1 - probability);
      this.credited[bin] += credit;
      this.cutShort[bin] += failed * probability;
    }
    this.squares += (1 - alone / total) ** 2;
    return alone / total;
  }

  /** Fills in the candidates' probabilities and hazards. Returns their credit in the last pass. */
  #weigh(from: number, count: number): number {
    const { candidateSlots, candidateBins } = this.#problem.evidence;
    const { slots, credits, totals } = this.#model;
    const { density, elapsed } = this.#curves;
    let credited = 0;
    for (let at = 0; at < count; at++) {
      const slot = M.SLOT * candidateSlots[from + at];
      const bin = candidateBins[from + at];
      const credit = credits[from + at];
      const mean =
        slots[slot + M.MEAN] *
        Math.max(0, 1 - credit * slots[slot + M.SWAY_LEVERAGE]) *
        Math.max(0, 1 - credit * slots[slot + M.OPENNESS_LEVERAGE]);
      const successes = Math.max(0, slots[slot + M.SUCCESSES] - credit);
      const tries = Math.max(0, slots[slot + M.TRIES] - credit - (1 - credit) * elapsed[bin]);
      const probability = Math.min(
        M.MOST_PROBABLE,
        totals[M.BOOST] * M.posterior(mean, successes, tries, totals[M.ARC_VARIANCE]),
      );
      this.#probabilities[at] = probability;
      this.#hazards[at] = (probability * density[bin]) / (1 - probability * elapsed[bin]);
      credited += credit;
    }
    return credited;
  }
}
