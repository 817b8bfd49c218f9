/** One pass of expectation–maximisation. */
import { closeRecords, fillSlots, sumArcs, updateArcVariance } from './arcs.ts';
import { Credit } from './credit.ts';
import { BINS, binOf, curvesOf, delayShares } from './delays.ts';
import { ARC_VARIANCE, BOOST, CHANGE, CREDITED, type Model, PASSES, type Problem } from './model.ts';
import { COUNT, EXPOSURE, SUMS, USER, updateFactor, VALUE, varianceOf } from './user-factor.ts';

const [FEWEST_PASSES, MOST_PASSES] = [4, 50];
/** The fit has settled when a pass moves the adoptions credited by less than this share of them. */
const TOLERANCE = 0.002;
/** A variance matters much less than the level does. */
const WEIGHT_OF_VARIANCES = 0.05;
const MOST_HASTE = 12;

export function hasSettled({ totals }: Model): boolean {
  return totals[PASSES] >= MOST_PASSES || (totals[PASSES] >= FEWEST_PASSES && totals[CHANGE] < TOLERANCE);
}

export function runPass(problem: Problem, model: Model): void {
  const { network, evidence, freedom } = problem;
  const { totals } = model;
  const variances = (): number[] => [
    ...[model.activity, model.sway, model.openness].map(varianceOf),
    totals[ARC_VARIANCE],
  ];
  const before = variances();
  const credit = new Credit(problem, model);
  credit.shareAll();
  updateFactor(model.activity, credit.activitySums, network);
  const credited = credit.credited.reduce((sum, value) => sum + value, 0);
  if (network.arcCount > 0) updateInfluence(problem, model, credit);

  const expected = totals[CREDITED] * totals[BOOST];
  if (freedom !== 'none' && totals[PASSES] > 1 && credited > 0 && expected > 0) {
    // Where causes are hard to tell apart, EM creeps. This is most of Newton's step for the overall level.
    const haste = Math.min(MOST_HASTE, Math.max(1, (0.7 * credited) / credit.squares));
    totals[BOOST] = Math.min(1.5, Math.max(0.5, (credited / expected) ** (haste - 1)));
  }
  const moved = Math.abs(credited * totals[BOOST] - expected) / (credited + 0.01 * evidence.told.length + 1);
  const varied = variances().map((variance, at) => Math.abs(variance - before[at]) / (variance + 0.3));
  // Remembering the last change keeps a turning point from passing for the end.
  totals[CHANGE] = Math.max(
    moved,
    WEIGHT_OF_VARIANCES * Math.max(...varied),
    Math.min(totals[CHANGE], 0.01) / 2,
  );
  totals[CREDITED] = credited;
  totals[PASSES]++;
}

function updateInfluence(problem: Problem, model: Model, credit: Credit): void {
  const { network, freedom } = problem;
  const { sway, openness } = model;
  if (model.totals[PASSES] === 0) updateDelays(problem, model, credit, new Float32Array(network.nodeCount));
  closeRecords(problem, model);
  if (freedom === 'full') updateFactor(openness, sumArcs(problem, model, 'openness'), network);
  const strays = freedom === 'full' ? new Float64Array(2) : undefined;
  const sums = sumArcs(problem, model, 'sway', strays);
  if (strays) {
    updateFactor(sway, sums, network);
    if (model.totals[PASSES] > 0) updateArcVariance(model, strays);
  } else if (freedom === 'scale') fitScale(model, sums);
  fillSlots(problem, model);
  updateDelays(problem, model, credit, yieldsOf(problem, model, sums));
}

function fitScale({ sway: { users } }: Model, sums: Float32Array): void {
  let [count, exposure] = [1e-9, 1e-9];
  for (let at = 0; at < sums.length; at += SUMS) {
    count += sums[at + COUNT];
    exposure += sums[at + EXPOSURE];
  }
  for (let at = VALUE; at < users.length; at += USER) users[at] = count / exposure;
}

/** About how many adoptions each one of a user's causes, given time. */
function yieldsOf({ evidence }: Problem, { sway, watched }: Model, sums: Float32Array): Float32Array {
  return watched.map((share, node) =>
    share > 0
      ? (sway.users[USER * node] * sums[SUMS * node + EXPOSURE]) / share / evidence.adoptions[node]
      : 0,
  );
}

/** Late adopters' followers have had little time, so their tries count for less. */
function updateDelays({ evidence }: Problem, model: Model, credit: Credit, yields: Float32Array): void {
  const { users, ticks, end } = evidence.cascades;
  const { watched, delays } = model;
  const ended = new Float64Array(BINS);
  for (let at = 0; at < users.length; at++) ended[binOf(end - ticks[at])] += yields[users[at]];
  const cutShort = ended.map((weight, bin) => weight + credit.cutShort[bin]);
  const tries = ended.reduce((sum, weight, bin) => sum + weight + credit.cutShort[bin] / 2, 0);
  delays.set(delayShares(credit.credited, cutShort, tries, binOf(end)));
  const { elapsed } = curvesOf(delays);
  watched.fill(0);
  for (let at = 0; at < users.length; at++) watched[users[at]] += elapsed[binOf(end - ticks[at])];
  for (let node = 0; node < watched.length; node++) watched[node] /= Math.max(1, evidence.adoptions[node]);
}
