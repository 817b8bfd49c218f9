/** One pass of expectation–maximisation. */

import { sumOf } from '../../base/sum.ts';
import { type Crew, cutsOfLists, summed } from '../threads/crew.ts';
import { closeSlots, fillSlotRange, updateArcVariance } from './arcs.ts';
import { ALIKE, type Credited, creditOf, INFLUENCE_DUE, LIKENESS_DUE, strideOf } from './credit.ts';
import { BINS, binOf, curvesOf, delayShares } from './delays.ts';
import { boostsOf } from './haste.ts';
import * as M from './model.ts';
import { sumArcs } from './sum-arcs.ts';
import { USER, updateFactor, VALUE, varianceOf } from './user-factor.ts';

const [FEWEST_PASSES, FEWEST_WARM_PASSES, MOST_PASSES] = [4, 2, 50];
/** The fit has settled when a pass moves the adoptions credited by less than this share of them. */
const TOLERANCE = 0.002;
/** With this many arcs and adoptions, a pass takes long, and the last percent is not worth several. */
const [LARGE, LARGE_TOLERANCE] = [4e6, 0.01];
/**
 * A variance matters much less than the level does. But every rival has the activity's, and one that stopped before
 * that had settled would lose for no fault of its own.
 */
const [WEIGHT_OF_VARIANCES, WEIGHT_OF_ACTIVITY] = [0.05, 0.25];
/** A model that credits almost nothing is measured against this share of all the adoptions. */
const LEAST_SCALE = 0.1;

const within = (factor: number, most: number): number => Math.min(most, Math.max(1 / most, factor));

const isLarge = ({ network, evidence }: M.Problem): boolean =>
  Math.max(network.nodeCount, network.arcCount) + evidence.told.length > LARGE;

export function hasSettled({ totals }: M.Model, problem: M.Problem): boolean {
  const passes = totals[M.PASSES];
  return (
    passes >= MOST_PASSES ||
    (passes >= (totals[M.IS_WARM] ? FEWEST_WARM_PASSES : FEWEST_PASSES) &&
      totals[M.CHANGE] < (isLarge(problem) ? LARGE_TOLERANCE : TOLERANCE))
  );
}

export async function runPass(crew: Crew, fitting: M.Fitting): Promise<void> {
  const { problem, model } = fitting;
  const { network, evidence, scratch } = problem;
  const { totals } = model;
  const variances = (): number[] => [
    ...[model.activity, model.sway, model.openness].map(varianceOf),
    totals[M.ARC_VARIANCE],
  ];
  const before = variances();
  if (totals[M.PASSES] === 0 && network.arcCount > 0) await fillSlots(crew, fitting);
  const credit = await creditOf(crew, fitting);
  await updateFactor(crew, model.activity, scratch.sums, network);
  const [passedOn, alike] = [sumOf(credit.passedOn), credit.sums[ALIKE]];
  const credited = passedOn + alike;
  const [expected, expectedPassedOn] = [sumOf(model.expected), sumOf(model.expected) - model.expected[BINS]];
  if (network.arcCount > 0) await updateArcs(crew, fitting, credit);

  const moved = Math.max(
    Math.abs(sumOf(model.expected) - expected),
    Math.abs(sumOf(model.expected) - model.expected[BINS] - expectedPassedOn),
  );
  const varied = variances().map((variance, at) => Math.abs(variance - before[at]) / (variance + 0.3));
  totals[M.CHANGE] = Math.max(
    moved / (credited + LEAST_SCALE * evidence.told.length + 1),
    WEIGHT_OF_VARIANCES * Math.max(...varied),
    isLarge(problem) ? 0 : WEIGHT_OF_ACTIVITY * varied[0],
    // Remembering the last change keeps a turning point from passing for the end.
    Math.min(totals[M.CHANGE], 3 * TOLERANCE) / 2,
  );
  totals[M.PASSED_ON] = passedOn;
  totals[M.ALIKE] = alike;
  totals[M.PASSES]++;
}

async function updateArcs(crew: Crew, fitting: M.Fitting, credit: Credited): Promise<void> {
  const { problem, model } = fitting;
  const { network, evidence, tried, freedom, scratch } = problem;
  const users = cutsOfLists(evidence.byUser.starts);
  const isFirst = model.totals[M.PASSES] === 0;
  if (isFirst) {
    if (M.isGuessing(model.totals))
      model.delays.set(delayShares(credit.passedOn, credit.cutShort, 0, binOf(evidence.cascades.end)));
    await crew.each(fillWatched, fitting, users);
  }
  await crew.each(closeSlots, fitting, cutsOfLists(tried.candidates.starts));
  if (freedom === 'full') {
    await sumArcs(crew, { problem, model, isBySource: false });
    await updateFactor(crew, model.openness, scratch.sums, network);
  }
  const arcs = await sumArcs(crew, { problem, model, isBySource: true });
  if (freedom === 'scale') setScale(model, (arcs.count + 1e-9) / (arcs.exposure + 1e-9));
  if (freedom === 'full') await updateFactor(crew, model.sway, scratch.sums, network, true);
  // The first pass measures these against strengths that are only a starting point.
  if (!isFirst) {
    if (freedom === 'full') updateArcVariance(model, arcs.strays);
    updateCauses(fitting, credit, summed(await crew.each(sumEnds, problem, users)));
  }
  hasten(fitting, credit);
  if (!isFirst) await crew.each(fillWatched, fitting, users);
  await fillSlots(crew, fitting);
}

const fillSlots = (crew: Crew, fitting: M.Fitting): Promise<unknown> =>
  crew.each(fillSlotRange, fitting, cutsOfLists(fitting.problem.evidence.slots.inOffsets));

function hasten({ problem, model: { delays, expected, totals } }: M.Fitting, credit: Credited): void {
  const credited = Float64Array.of(...credit.passedOn, credit.sums[ALIKE]);
  const isFree = problem.freedom !== 'none' && totals[M.PASSES] > 1;
  const boosts = isFree
    ? boostsOf(credited, expected, credit.information, strideOf(problem))
    : credited.map(() => 1);
  expected.set(credited.map((count, cause) => count * boosts[cause]));
  totals[M.BOOST] = 1;
  if (!isFree) return;
  const boosted = delays.map((share, bin) => share * boosts[bin]);
  const [influence, likeness] = [totals[M.INFLUENCE] * sumOf(boosted), totals[M.LIKENESS] * boosts[BINS]];
  delays.set(boosted.map((share) => share / sumOf(boosted)));
  totals[M.BOOST] = Math.max(influence, likeness);
  totals[M.INFLUENCE] = influence / totals[M.BOOST];
  totals[M.LIKENESS] = likeness / totals[M.BOOST];
}

function setScale({ sway: { users } }: M.Model, scale: number): void {
  for (let at = VALUE; at < users.length; at += USER) users[at] = scale;
}

/** The strengths of the failed tries, by the bin in which the log ended; and last, what their likeness should have led to. */
export function sumEnds(
  { evidence, network, scratch: { failed } }: M.Problem,
  from: number,
  to: number,
): Float64Array {
  const { starts, endBins } = evidence.byUser;
  const ends = new Float64Array(BINS + 1);
  for (let user = from; user < to; user++) {
    if (starts[user] === starts[user + 1] || network.outDegrees[user] === 0) continue;
    for (let at = starts[user]; at < starts[user + 1]; at++) ends[endBins[at]] += failed[user];
    ends[BINS] += failed[user] * evidence.likenessLeft[user];
  }
  return ends;
}

/** The delays, and the weights of influence and likeness. */
function updateCauses({ problem, model }: M.Fitting, credit: Credited, ends: Float64Array): void {
  const { evidence, withLikeness, freedom } = problem;
  const { end } = evidence.cascades;
  const { delays, totals } = model;
  const ended = ends.subarray(0, BINS);
  const likenessDue = credit.sums[LIKENESS_DUE] + ends[BINS];
  const cutShort = ended.map((weight, bin) => weight + credit.cutShort[bin]);
  const tries = sumOf(ended) + credit.sums[INFLUENCE_DUE] + sumOf(credit.cutShort) / 2;
  delays.set(delayShares(credit.passedOn, cutShort, tries, binOf(end)));
  if (!withLikeness) return;

  const { elapsed } = curvesOf(delays);
  const influenceDue = credit.sums[INFLUENCE_DUE] + sumOf(ended.map((weight, bin) => weight * elapsed[bin]));
  if (!(influenceDue > 0 && likenessDue > 0)) return;
  const ratio = totals[M.LIKENESS] / totals[M.INFLUENCE];
  const measured =
    (credit.sums[ALIKE] + 0.01) / likenessDue / ((sumOf(credit.passedOn) + 0.01) / influenceDue);
  const next = ratio * within(measured / ratio, 4);
  // The larger weight is 1, so that a strength stays a probability. Their joint level is the strengths' affair.
  const due = totals[M.INFLUENCE] * influenceDue + totals[M.LIKENESS] * likenessDue;
  totals[M.INFLUENCE] = freedom === 'none' ? 1 : Math.min(1, 1 / next);
  totals[M.LIKENESS] = next * totals[M.INFLUENCE];
  if (freedom !== 'none')
    totals[M.RESCALE] = due / (totals[M.INFLUENCE] * influenceDue + totals[M.LIKENESS] * likenessDue);
}

/** Late adopters' followers have had little time, so their tries count for less. */
export function fillWatched({ problem, model }: M.Fitting, from: number, to: number): void {
  const { byUser, likenessLeft } = problem.evidence;
  const { starts, endBins } = byUser;
  const { watched, delays, totals } = model;
  const { elapsed } = curvesOf(delays);
  for (let user = from; user < to; user++) {
    const count = starts[user + 1] - starts[user];
    if (count === 0) continue;
    let shown = 0;
    for (let at = starts[user]; at < starts[user + 1]; at++) shown += elapsed[endBins[at]];
    watched[user] = (totals[M.INFLUENCE] * shown + totals[M.LIKENESS] * likenessLeft[user]) / count;
  }
}
