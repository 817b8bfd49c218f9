/** The results of the test, from each item's log-likelihood under each model. */
import type { Graph } from '../graph/graph.ts';
import { totalOf } from './margins.ts';
import { BAND, BAND_STARTS } from './model/score.ts';
import type { HeldOut, Margin } from './schema.ts';
import { foldsOf, heldOutItems, type Rival } from './stages.ts';
import type { FitState } from './state.ts';

export function heldOutOf({ log, findings }: FitState, graph: Graph, previous?: Graph): HeldOut | undefined {
  const { scores, scales, bands, counts } = findings;
  const { learnt } = scores;
  if (!learnt) return undefined;
  const { starts, ticks } = log.cascades;
  const folds = foldsOf(graph, log);
  const items = heldOutItems(log, folds);
  const sizeOf = (item: number): number => starts[item + 1] - starts[item];
  const sum = (some: Uint32Array, value: (item: number) => number): number =>
    some.reduce((total, item) => total + value(item), 0);

  const of = (name: Rival, item: number): number => (scores[name] as Float64Array)[item];
  const margin = (some: Uint32Array, leadOn: (item: number) => number): Margin => {
    const adoptions = sum(some, sizeOf);
    const lead = sum(some, leadOn) / adoptions;
    // Items are independent, and the adoptions of one item are not.
    const squares = sum(some, (item) => (leadOn(item) - lead * sizeOf(item)) ** 2);
    return {
      lead,
      standardError: Math.sqrt((squares * some.length) / Math.max(1, some.length - 1)) / adoptions,
    };
  };
  const rivalBy = (score: (item: number) => number): HeldOut['noInfluence'] => ({
    logLikelihood: sum(items, score) / sum(items, sizeOf),
    ...margin(items, (item) => learnt[item] - score(item)),
  });
  const rival = (name: Rival): HeldOut['noInfluence'] => rivalBy((item) => of(name, item));
  // The learnt model can make much of a few odd arcs, and one probability is blind to degrees. Both are asked.
  const forwardLead = (item: number): number =>
    (learnt[item] - of('reversed', item) + of('singleProbability', item) - of('reversedSingle', item)) / 2;
  const scaled = (name: Rival): HeldOut['singleProbability'] => ({
    ...rival(name),
    scale: (scales[name] as number[]).reduce((total, scale) => total + scale) / folds.length,
  });

  // The earlier fit has seen every item of its own log, held out or not.
  const seenUntil =
    Date.parse(previous?.reading.learnt?.until ?? log.facts.from) - Date.parse(log.facts.from);
  const unseen = heldOutItems(log, folds, 'previous').filter(
    (item) => 1000 * log.facts.resolutionSeconds * ticks[starts[item]] > seenUntil,
  );
  const onUnseen = (): HeldOut['previous'] => ({
    ...margin(unseen, (item) => (scores.unsampled ?? learnt)[item] - of('previous', item)),
    items: unseen.length,
    adoptions: sum(unseen, sizeOf),
  });
  const observed = ({ predicted, observed }: NonNullable<typeof counts>): HeldOut['observed'] => {
    const [passedOn, standardError] = totalOf(Float64Array.from(items, (item) => observed[item]));
    const [excess, excessError] = totalOf(
      Float64Array.from(items, (item) => predicted[item] - observed[item]),
    );
    return { passedOn, standardError, excess, excessError };
  };
  return {
    folds: folds.length,
    items: items.length,
    adoptions: sum(items, sizeOf),
    logLikelihood: sum(items, (item) => learnt[item]) / sum(items, sizeOf),
    noInfluence: rival('noInfluence'),
    singleProbability: scaled('singleProbability'),
    inverseInDegree: scaled('inverseInDegree'),
    // Busy users adopt early, which shuffling also undoes. So only the gains over no influence are compared.
    shuffled:
      scores.shuffled &&
      rivalBy((item) => of('shuffled', item) - of('shuffledNoInfluence', item) + of('noInfluence', item)),
    direction: scores.reversed && margin(items, forwardLead),
    reversed: scores.reversed && rival('reversed'),
    previous: scores.previous && unseen.length > 0 ? onUnseen() : undefined,
    observed: counts && observed(counts),
    calibration: BAND_STARTS.map((from, band) => {
      const [tries, predicted, actual] = bands.subarray(BAND * band);
      return { from, tries, predicted, actual };
    }).filter(({ tries }) => tries >= 0.5),
  };
}
