/** How well a fitted model explains items that it has not seen. It is never told who sent what. */
import { sharedArray } from '../../base/shared-memory.ts';
import { type Crew, cutsOfLists, summed } from '../threads/crew.ts';
import { entryAt, type Histories, historiesOf } from '../users/periods.ts';
import { binOf, curvesOf } from './delays.ts';
import { type Evidence, shareRunEnd } from './evidence.ts';
import { type Sweep, tabulate } from './failed-arcs.ts';
import { likenessRate } from './likeness.ts';
import { type Fitting, INFLUENCE, LIKENESS } from './model.ts';
import { Neighbours } from './neighbours.ts';
import { hereAt } from './stays.ts';
import { fillStrengthsOf } from './strengths.ts';
import { USER } from './user-factor.ts';
import { everybodyOf, Waiting } from './waiting.ts';

/** Tries are grouped by their probability: band b starts at `BAND_STARTS[b]`. */
export const BAND_STARTS = [0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3];
/** For each band: its tries, the adoptions that they should have caused, and those credited to them. */
export const BAND = 3;
const SHARE_STEPS = 25;

function bandOf(probability: number): number {
  let band = BAND_STARTS.length - 1;
  while (probability < BAND_STARTS[band]) band--;
  return BAND * band;
}

export interface Scores {
  /** For each item, its log-likelihood, and the adoptions that its tries should have caused. */
  scores: Float64Array;
  predicted: Float64Array;
  bands: Float64Array;
}

interface Scoring extends Omit<Scores, 'bands'> {
  sweep: Sweep;
  /** That of the unseen items, with the strength of each of its slots. */
  evidence: Evidence;
  strengths: Float32Array;
  everybody: Float64Array;
  /** For each entry of the histories, the sums over the user's followers if every try failed. */
  histories: Histories;
  allFail: Float64Array;
  allAlike: Float64Array;
  allDue: Float64Array;
}

/**
 * Every model is given the items' pace and who was here, and the share of each run that was found alone is
 * fitted anew for each.
 */
export async function scoreItems(
  crew: Crew,
  { problem, model }: Fitting,
  evidence: Evidence,
): Promise<Scores> {
  const { cascades, stays, periods, slots } = evidence;
  const { nodeCount, arcCount, followers } = problem.network;
  const histories = historiesOf(cascades.users, periods, nodeCount);
  const [allFail, allAlike, allDue] = [0, 1, 2].map(() =>
    sharedArray(Float64Array, histories.periods.length),
  );
  const [scores, predicted] = [0, 1].map(() => sharedArray(Float64Array, cascades.starts.length - 1));
  const scoring: Scoring = {
    sweep: { problem, model, isBySource: true },
    evidence,
    strengths: sharedArray(Float32Array, slots.arcs.length),
    everybody: await everybodyOf(crew, stays, model.activity.users),
    ...{ histories, allFail, allAlike, allDue, scores, predicted },
  };
  if (arcCount > 0) await tabulate(crew, scoring.sweep);
  const failed = await crew.each(failAll, scoring, cutsOfLists(followers.inOffsets));
  const bands = summed([...failed, ...(await crew.each(scoreRange, scoring, cutsOfLists(cascades.starts)))]);
  return { scores, predicted, bands };
}

export const newBands = (): Float64Array => new Float64Array(BAND * BAND_STARTS.length);

function count(bands: Float64Array, probability: number, tries: number): void {
  const band = bandOf(probability);
  bands[band] += tries;
  bands[band + 1] += tries * probability;
}

/** Every try is first taken to fail. Those whose target adopted are put right by `scoreRange`. Both return bands. */
export function failAll(scoring: Scoring, from: number, to: number): Float64Array {
  const { sweep, evidence, histories, allFail, allAlike, allDue } = scoring;
  const { stays, periods, byUser, slotsFrom } = evidence;
  const { inOffsets, inSources } = sweep.problem.network.followers;
  const { delays, totals } = sweep.model;
  const [influence, likeness] = [totals[INFLUENCE], totals[LIKENESS]];
  const { elapsed } = curvesOf(delays);
  const bands = newBands();
  const tries = new Float64Array(stays.periodStarts.length);
  let strengths = new Float32Array(0);
  for (let source = from; source < to; source++) {
    const firstEntry = histories.starts[source];
    const lastEntry = histories.starts[source + 1];
    const first = inOffsets[source];
    const degree = inOffsets[source + 1] - first;
    if (firstEntry === lastEntry || degree === 0) continue;
    if (strengths.length < degree) strengths = new Float32Array(2 * degree);
    fillStrengthsOf(sweep, source, source + 1, strengths, first);
    for (let at = slotsFrom.starts[source]; at < slotsFrom.starts[source + 1]; at++)
      scoring.strengths[slotsFrom.members[at]] = strengths[slotsFrom.places[at] - first];
    tries.fill(0);
    for (let at = byUser.starts[source]; at < byUser.starts[source + 1]; at++)
      tries[periods[byUser.members[at]]] += elapsed[byUser.endBins[at]];
    for (let at = 0; at < degree; at++) {
      const probability = influence * strengths[at];
      const failure = Math.log1p(-probability);
      let tried = 0;
      for (let entry = firstEntry; entry < lastEntry; entry++) {
        const weight = hereAt(stays, inSources[first + at], histories.periods[entry]);
        allFail[entry] += weight * failure;
        allAlike[entry] += weight * likeness * strengths[at];
        allDue[entry] += weight * probability;
        tried += weight * tries[histories.periods[entry]];
      }
      count(bands, probability, tried);
    }
  }
  return bands;
}

export function scoreRange(scoring: Scoring, firstItem: number, lastItem: number): Float64Array {
  const { evidence, strengths, histories, allFail, allAlike, allDue, scores, predicted } = scoring;
  const { activity, delays, totals } = scoring.sweep.model;
  const { cascades, stays, periods, likenessClock } = evidence;
  const { starts, users, ticks, pace, end } = cascades;
  const { density, elapsed } = curvesOf(delays);
  const watchedOf = (adoption: number): number => elapsed[binOf(end - ticks[adoption])];
  const entryOf = (adoption: number): number => entryAt(histories, users[adoption], periods[adoption]);
  const bands = newBands();
  const waiting = new Waiting(evidence, activity.users, scoring.everybody);
  const neighbours = new Neighbours(evidence.slots, cascades);
  for (let item = firstItem; item < lastItem; item++) {
    neighbours.enter(item);
    const likenessLeft = (adoption: number): number =>
      likenessClock[starts[item + 1] - 1] - likenessClock[adoption];
    for (let from = starts[item], to = from; from < starts[item + 1]; from = to) {
      to = shareRunEnd(evidence, starts[item], from, starts[item + 1]);
      const [alone, passed]: number[][] = [[], []];
      const candidates: { at: number; probability: number; hazard: number; shown: number }[] = [];
      for (let at = from; at < to; at++) {
        const value = activity.users[USER * users[at]];
        alone.push((pace[at] * value) / waiting.before(at, starts[item]));
        passed.push(0);
        scores[item] += watchedOf(at) * allFail[entryOf(at)] - likenessLeft(at) * allAlike[entryOf(at)];
        predicted[item] += watchedOf(at) * allDue[entryOf(at)];
        for (let found = neighbours.find(at) - 1; found >= 0; found--) {
          const other = neighbours.adoptions[found];
          const probability = totals[INFLUENCE] * strengths[neighbours.arcs[found]];
          const weight = hereAt(stays, users[at], periods[other]);
          const likeness = weight * totals[LIKENESS] * strengths[neighbours.arcs[found]];
          scores[item] += likeness * likenessLeft(Math.max(other, at));
          if (other < at) passed[at - from] += likeness * likenessRate(likenessClock, at, pace[at]);
          scores[item] -= weight * watchedOf(other) * Math.log1p(-probability);
          predicted[item] -= weight * watchedOf(other) * probability;
          count(bands, probability, -weight * watchedOf(other));
          if (!neighbours.couldCause(other, at)) continue;
          const bin = binOf(ticks[at] - ticks[other]);
          const pending = 1 - weight * probability * elapsed[bin];
          const hazard = (weight * probability * density[bin]) / pending;
          scores[item] += Math.log(pending);
          passed[at - from] += hazard;
          candidates.push({
            at: at - from,
            probability,
            hazard,
            shown: (weight * elapsed[bin] * (1 - probability)) / pending,
          });
        }
      }
      const share = candidates.length > 0 ? likeliestShare(alone, passed) : 1;
      for (let at = 0; at < alone.length; at++)
        scores[item] += Math.log(share * alone[at] + passed[at]) - share;
      for (const { at, probability, hazard, shown } of candidates) {
        const credit = hazard / (share * alone[at] + passed[at]);
        const tried = credit + (1 - credit) * shown;
        predicted[item] += tried * probability;
        count(bands, probability, tried);
        bands[bandOf(probability) + 2] += credit;
      }
    }
  }
  return bands;
}

function likeliestShare(alone: number[], passed: number[]): number {
  let share = 1;
  for (let step = 0; step < SHARE_STEPS; step++) {
    let sum = 0;
    for (let at = 0; at < alone.length; at++) sum += (share * alone[at]) / (share * alone[at] + passed[at]);
    share = sum / alone.length;
  }
  return share;
}
