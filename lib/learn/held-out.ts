/** The results of the test, from each item's log-likelihood under each model. */
import type { Graph } from '../graph/graph.ts';
import type { FitState } from './fitting.ts';
import { BAND, BAND_STARTS } from './model/score.ts';
import type { HeldOut } from './schema.ts';
import { foldsOf, heldOutItems, type Rival } from './stages.ts';

export function heldOutOf({ log, findings }: FitState, graph: Graph, previous?: Graph): HeldOut | undefined {
  const { scores, scales, bands } = findings;
  const { learnt } = scores;
  if (!learnt) return undefined;
  const { starts, ticks } = log.cascades;
  const folds = foldsOf(graph, log);
  const items = heldOutItems(log, folds);
  const sizeOf = (item: number): number => starts[item + 1] - starts[item];
  const sum = (some: Uint32Array, of: (item: number) => number): number =>
    some.reduce((total, item) => total + of(item), 0);

  const rival = (name: Rival, some = items): HeldOut['noInfluence'] => {
    const theirs = scores[name] as Float64Array;
    const adoptions = sum(some, sizeOf);
    const lead = sum(some, (item) => learnt[item] - theirs[item]) / adoptions;
    // Items are independent, and the adoptions of one item are not.
    const squares = sum(some, (item) => (learnt[item] - theirs[item] - lead * sizeOf(item)) ** 2);
    const standardError = Math.sqrt((squares * some.length) / Math.max(1, some.length - 1)) / adoptions;
    return { logLikelihood: sum(some, (item) => theirs[item]) / adoptions, lead, standardError };
  };
  const scaled = (name: Rival): HeldOut['singleProbability'] => ({
    ...rival(name),
    scale: (scales[name] as number[]).reduce((total, scale) => total + scale) / folds.length,
  });

  // The earlier fit has seen every item of its own log, held out or not.
  const seenUntil =
    Date.parse(previous?.reading.learnt?.until ?? log.facts.from) - Date.parse(log.facts.from);
  const unseen = items.filter((item) => 1000 * log.facts.resolutionSeconds * ticks[starts[item]] > seenUntil);
  const onUnseen = (): HeldOut['previous'] => {
    const { lead, standardError } = rival('previous', unseen);
    return { lead, standardError, items: unseen.length, adoptions: sum(unseen, sizeOf) };
  };
  return {
    folds: folds.length,
    items: items.length,
    adoptions: sum(items, sizeOf),
    logLikelihood: sum(items, (item) => learnt[item]) / sum(items, sizeOf),
    noInfluence: rival('noInfluence'),
    singleProbability: scaled('singleProbability'),
    inverseInDegree: scaled('inverseInDegree'),
    reversed: scores.reversed && rival('reversed'),
    previous: scores.previous && unseen.length > 0 ? onUnseen() : undefined,
    calibration: BAND_STARTS.map((from, band) => {
      const [tries, predicted, actual] = bands.subarray(BAND * band);
      return { from, tries, predicted, actual };
    }).filter(({ tries }) => tries >= 0.5),
  };
}
