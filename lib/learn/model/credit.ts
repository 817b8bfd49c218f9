/**
 * The E step: shares each adoption among its possible causes. Each cause is weighed as it would be had this
 * adoption not been seen (collapsed variational Bayes; Asuncion, Welling, Smyth and Teh 2009). Otherwise a
 * coincidence would raise its own arc's probability, and then count as proof of it.
 */

import { type Crew, cutsOf, cutsOfLists, summed } from '../threads/crew.ts';
import { LONGEST_RUN, mixed, runNumber } from './cascades.ts';
import { BINS, curvesOf, type DelayCurves } from './delays.ts';
import { FIRST_CANDIDATE, isOpener, OPEN, shareRunEnd } from './evidence.ts';
import { Information } from './haste.ts';
import { likenessRate } from './likeness.ts';
import * as M from './model.ts';
import { AHEAD, prefetch } from './prefetch.ts';
import { SURELY } from './stays.ts';
import { COUNT, EXPOSURE, LEVERAGE, OWN_EXPOSURE, OWN_RESIDUAL, SUMS, USER, VALUE } from './user-factor.ts';
import { Exposure, everybodyOf, Waiting, whileHere } from './waiting.ts';

/** The mean share found alone weighs as much as this many of a run's own adoptions. */
const PRIOR_ADOPTIONS = 1;
/** Of Newton's method, for a run's share. It starts from that of the last pass. */
const SHARE_STEPS = 2;
/** The information only sets the length of a step, so it is measured on runs with about this many candidates. */
const MEASURED_CANDIDATES = 2e5;

/** The adoptions credited to likeness, and what the candidates should have led to by each cause, at a weight of 1. */
export const [ALIKE, INFLUENCE_DUE, LIKENESS_DUE] = [0, 1, 2];
/** The runs, and the sum of their shares found alone. */
const [RUNS, RUN_SHARES] = [3, 4];

export const strideOf = ({ evidence }: M.Problem): number =>
  Math.max(1, Math.floor(evidence.candidateSlots.length / MEASURED_CANDIDATES));

export interface Credited {
  /** By bin: the adoptions credited to influence, and the weight of the tries that another cause cut short. */
  passedOn: Float64Array;
  cutShort: Float64Array;
  /** Indexed by `ALIKE` and the rest. */
  sums: Float64Array;
  /** `Exposure.ofLog`. */
  exposures: Float64Array;
  /** `Information.matrix`. */
  information: Float64Array;
}

/** It leaves the activity's sums in the scratch. */
export async function creditOf(crew: Crew, { problem, model }: M.Fitting): Promise<Credited> {
  const { stays, cascades, candidateStarts, byUser } = problem.evidence;
  const everybody = await everybodyOf(crew, stays, model.activity.users);
  const { starts } = cascades;
  const items = cutsOf(starts.length - 1, (item) => starts[item] + candidateStarts[starts[item]]);
  const parts = await crew.each(shareItems, { problem, model, everybody }, items);
  const [passedOn, cutShort, sums, exposures, information] = (
    ['passedOn', 'cutShort', 'sums', 'exposures', 'information'] as const
  ).map((name) => summed(parts.map((part) => part[name])));
  await crew.each(sumActivity, { problem, exposures }, cutsOfLists(byUser.starts));
  model.totals[M.ALONE_SHARE] = (sums[RUN_SHARES] + 1) / (sums[RUNS] + 1);
  return { passedOn, cutShort, sums, exposures, information };
}

export function shareItems(
  data: M.Fitting & { everybody: Float64Array },
  from: number,
  to: number,
): Credited {
  return new Credit(data).shareItems(data.everybody, from, to);
}

export function sumActivity(
  { problem, exposures }: { problem: M.Problem; exposures: Float64Array },
  from: number,
  to: number,
): void {
  const { stays, byUser } = problem.evidence;
  const { starts, members } = byUser;
  const { sums, alone } = problem.scratch;
  for (let user = from; user < to; user++) {
    if ((user & (AHEAD - 1)) === 0)
      prefetch(alone, 2, members, starts[user], starts[Math.min(to, user + AHEAD)]);
    let count = 0;
    let squares = 0;
    let exposure = whileHere(stays, user, exposures, 0, exposures.length);
    for (let at = starts[user], end = starts[user + 1]; at < end; at++) {
      const own = alone[2 * members[at]];
      count += own;
      squares += own * own;
      exposure += alone[2 * members[at] + 1];
    }
    const at = SUMS * user;
    sums[at + COUNT] = count;
    sums[at + EXPOSURE] = Math.max(0, exposure);
    sums[at + OWN_RESIDUAL] = squares;
    sums[at + OWN_EXPOSURE] = 0;
  }
}

class Credit {
  readonly passedOn = new Float64Array(BINS);
  readonly cutShort = new Float64Array(BINS);
  readonly sums = new Float64Array(RUN_SHARES + 1);
  readonly information: Information;
  readonly #problem: M.Problem;
  readonly #model: M.Model;
  readonly #curves: DelayCurves;
  /** For each adoption of one run: its rate alone at a share of 1, that by all neighbours, and its exposure likewise. */
  readonly #aloneRates = new Float64Array(LONGEST_RUN);
  readonly #passedRates = new Float64Array(LONGEST_RUN);
  readonly #exposures = new Float64Array(LONGEST_RUN);
  /** For each candidate of that run: its strength, and its rates by each cause. */
  #strengths = new Float64Array(0);
  #likenesses = new Float64Array(0);
  #hazards = new Float64Array(0);

  constructor({ problem, model }: M.Fitting) {
    this.information = new Information(strideOf(problem));
    this.#problem = problem;
    this.#model = model;
    this.#curves = curvesOf(model.delays);
  }

  shareItems(everybody: Float64Array, from: number, to: number): Credited {
    const { evidence, scratch } = this.#problem;
    const { starts } = evidence.cascades;
    const waiting = new Waiting(evidence, this.#model.activity.users, everybody);
    const exposure = new Exposure(evidence, scratch.alone);
    for (let item = from; item < to; item++) {
      this.#shareItem(item, starts[item], starts[item + 1], waiting, exposure);
      exposure.endItem(starts[item], starts[item + 1]);
    }
    return {
      passedOn: this.passedOn,
      cutShort: this.cutShort,
      sums: this.sums,
      exposures: exposure.ofLog,
      information: this.information.matrix,
    };
  }

  #shareItem(item: number, first: number, last: number, waiting: Waiting, exposure: Exposure): void {
    const { evidence } = this.#problem;
    const { aloneShares, totals } = this.#model;
    for (let from = first, to = first; from < last; from = to) {
      to = shareRunEnd(evidence, first, from, last);
      this.#weighRun(first, from, to, waiting);
      const isFree = !isOpener(evidence, first, from);
      const usual = PRIOR_ADOPTIONS * totals[M.ALONE_SHARE];
      const share =
        isFree && !M.isGuessing(totals)
          ? this.#likeliest(aloneShares[runNumber(item, from)], to - from, usual)
          : 1;
      const alone = this.#addUp(from, to, share, usual);
      for (let at = from; at < to; at++) exposure.add(at, share * this.#exposures[at - from]);
      if (!isFree) continue;
      aloneShares[runNumber(item, from)] = (alone + usual) / (to - from + PRIOR_ADOPTIONS);
      this.sums[RUNS]++;
      this.sums[RUN_SHARES] += alone / (to - from);
    }
  }

  #prefetch(from: number): void {
    const { cascades, candidateStarts, candidateSlots } = this.#problem.evidence;
    const to = Math.min(from + AHEAD, cascades.users.length);
    prefetch(this.#model.activity.users, USER, cascades.users, from, to);
    prefetch(this.#model.slots, M.SLOT, candidateSlots, candidateStarts[from], candidateStarts[to]);
  }

  #weighRun(first: number, from: number, to: number, waiting: Waiting): void {
    const { cascades, candidateStarts, told, likenessClock } = this.#problem.evidence;
    const { users, pace } = cascades;
    const { activity, totals } = this.#model;
    const firstCandidate = candidateStarts[from];
    const candidates = candidateStarts[to] - firstCandidate;
    if (candidates > this.#hazards.length)
      [this.#strengths, this.#likenesses, this.#hazards] = [0, 1, 2].map(
        () => new Float64Array(2 * candidates),
      );
    const hazards = this.#hazards;
    const likenesses = this.#likenesses;
    for (let at = from; at < to; at++) {
      if ((at & (AHEAD - 1)) === 0) this.#prefetch(at);
      const each = 1 / waiting.before(at, first);
      const start = candidateStarts[at] - firstCandidate;
      const end = candidateStarts[at + 1] - firstCandidate;
      let alone = 1;
      let passed = 0;
      if (start < end) {
        const likeness = likenessRate(likenessClock, at, pace[at]);
        const creditedBefore = this.#weigh(firstCandidate, start, end, likeness);
        const user = USER * users[at];
        const left = Math.max(1e-3, 1 - (1 - creditedBefore) * activity.users[user + LEVERAGE]);
        alone = each * activity.users[user + VALUE] * pace[at] * left;
        // At first the neighbours share about half of an adoption equally.
        if (M.isGuessing(totals)) {
          hazards.fill(totals[M.INFLUENCE] / (end - start), start, end);
          likenesses.fill(likeness > 0 ? totals[M.LIKENESS] / (end - start) : 0, start, end);
          alone = 1;
        }
        if (told[at] !== OPEN) hazards.fill(0, start, end);
        if (told[at] === FIRST_CANDIDATE) {
          likenesses.fill(0, start, end);
          hazards[start] = 1;
          alone = 0;
        }
        for (let place = start; place < end; place++) passed += hazards[place] + likenesses[place];
      }
      this.#aloneRates[at - from] = alone;
      this.#passedRates[at - from] = passed;
      this.#exposures[at - from] = each;
    }
  }

  /** Fills in the rates of one adoption's candidates. Returns their credit in the last pass. */
  #weigh(firstCandidate: number, start: number, end: number, likeness: number): number {
    const { candidateSlots, candidateBins, candidateWeights, candidateSpans } = this.#problem.evidence;
    const { slots, credits, totals } = this.#model;
    const { density, elapsed } = this.#curves;
    const strengths = this.#strengths;
    const hazards = this.#hazards;
    const likenesses = this.#likenesses;
    const influence = totals[M.INFLUENCE];
    const alike = totals[M.LIKENESS];
    const scale = totals[M.BOOST] * totals[M.RESCALE];
    const variance = totals[M.ARC_VARIANCE];
    let credited = 0;
    for (let place = start, at = firstCandidate + start; place < end; place++, at++) {
      const slot = M.SLOT * candidateSlots[at];
      const bin = candidateBins[at];
      const credit = credits[2 * at];
      const span = candidateSpans[at];
      const weight = candidateWeights[at] * (1 / SURELY);
      const shown = elapsed[bin];
      let own = slots[slot + M.MEAN];
      // With no variance, an arc's record and its users' leverages count for nothing.
      if (variance > 0) {
        const mean =
          own *
          M.positive(1 - credit * slots[slot + M.SWAY_LEVERAGE]) *
          M.positive(1 - credit * slots[slot + M.OPENNESS_LEVERAGE]);
        const tried = influence * (credit + weight * (1 - credit) * shown) + alike * span * weight;
        const tries = M.positive(slots[slot + M.TRIES] - tried);
        own = M.posterior(mean, M.positive(slots[slot + M.SUCCESSES] - credit), tries, variance);
      } else own = M.capped(own);
      const strength = weight * M.capped(scale * own);
      const probability = strength * influence;
      strengths[place] = strength;
      hazards[place] = (probability * density[bin]) / (1 - probability * shown);
      likenesses[place] = span > 0 ? strength * alike * likeness : 0;
      credited += credit;
    }
    return credited;
  }

  /** The run's share found alone. Were it to lag a pass behind the strengths, each would hold the other back. */
  #likeliest(last: number, count: number, usual: number): number {
    const aloneRates = this.#aloneRates;
    const passedRates = this.#passedRates;
    let share = last;
    for (let step = 0; step < SHARE_STEPS; step++) {
      let sum = usual;
      let squares = usual;
      for (let at = 0; at < count; at++) {
        const own = (share * aloneRates[at]) / (share * aloneRates[at] + passedRates[at]);
        sum += own;
        squares += own * own;
      }
      share = Math.min(1, share * Math.max(0.5, 1 + (sum - (count + PRIOR_ADOPTIONS) * share) / squares));
    }
    return share;
  }

  /** Returns the run's adoptions that were made alone. */
  #addUp(from: number, to: number, share: number, usual: number): number {
    const { evidence, scratch } = this.#problem;
    const { candidateStarts, candidateBins, candidateWeights, candidateSpans } = evidence;
    const { credits, totals } = this.#model;
    const { passedOn: passedByBin, cutShort, sums, information } = this;
    const { elapsed } = this.#curves;
    const strengths = this.#strengths;
    const hazards = this.#hazards;
    const likenesses = this.#likenesses;
    const influence = totals[M.INFLUENCE];
    const likeness = totals[M.LIKENESS];
    const isMeasured = mixed(from) % information.stride === 0;
    let alone = 0;
    let squares = 0;
    let alike = 0;
    let influenceDue = 0;
    let likenessDue = 0;
    for (let adoption = from, at = candidateStarts[from], place = 0; adoption < to; adoption++) {
      const aloneRate = share * this.#aloneRates[adoption - from];
      const perRate = 1 / (aloneRate + this.#passedRates[adoption - from]);
      const own = aloneRate * perRate;
      scratch.alone[2 * adoption] = own;
      alone += own;
      squares += own * own;
      for (const end = candidateStarts[adoption + 1]; at < end; at++, place++) {
        const bin = candidateBins[at];
        const span = candidateSpans[at];
        const weight = candidateWeights[at] * (1 / SURELY);
        const passedOn = hazards[place] * perRate;
        const takenAfter = likenesses[place] * perRate;
        const strength = strengths[place];
        const probability = strength * influence;
        const failed = (1 - passedOn) / (1 - probability * elapsed[bin]);
        // A try that another cause cut short counts only as far as it would have shown by then.
        const inVain = failed * elapsed[bin] * (1 - probability);
        credits[2 * at] = passedOn + takenAfter;
        credits[2 * at + 1] = influence * (passedOn + weight * inVain) + likeness * span * weight;
        passedByBin[bin] += passedOn;
        cutShort[bin] += failed * strength;
        alike += takenAfter;
        influenceDue += strength * (passedOn + inVain);
        likenessDue += strength * span;
        if (!isMeasured) continue;
        information.add(bin, passedOn);
        information.add(BINS, takenAfter);
      }
      if (isMeasured) information.endAdoption(own);
    }
    sums[ALIKE] += alike;
    sums[INFLUENCE_DUE] += influenceDue;
    sums[LIKENESS_DUE] += likenessDue;
    if (isMeasured) information.endRun(squares + usual);
    return alone;
  }
}
