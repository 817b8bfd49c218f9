/** The models that one job fits, in order: the test on time, the rounds of the test on items, the final fit, and each topic. */
import type { Graph } from '../graph/graph.ts';
import type { Log } from './log/read-log.ts';
import { FEWEST_ITEMS } from './margins.ts';
import { type Cascades, UNTOLD } from './model/cascades.ts';

export type Rival =
  | 'noInfluence'
  | 'singleProbability'
  | 'inverseInDegree'
  | 'shuffled'
  | 'shuffledNoInfluence'
  | 'previous'
  | 'unsampled'
  | 'reversed'
  | 'reversedSingle';

export type TestStage = { kind: 'test'; fold: number; model: Rival | 'learnt' };

export type Stage = { kind: 'past' } | TestStage | { kind: 'final' } | { kind: 'topic'; topic: number };

const FOLDS = 5;
/** A small log is tested in several rounds, up to about this many adoptions and arcs in all. */
const TEST_WORK = 5e5;
const ARCS_AN_ADOPTION = 4;

/** A large log is tested on a sample of its items, with this many adoptions, and no fewer items than this. */
export const [SAMPLE_ADOPTIONS, SAMPLE_ITEMS] = [5e5, (FOLDS + 1) * FEWEST_ITEMS];
/** An item that is vast, and much of the log, would take most of the test's time and decide its result. */
const [VAST_ADOPTIONS, VAST_SHARE] = [1e5, 1 / 15];

/** A log, and how it is used. A fit that an older release saved has only `tested`. */
export interface TestedLog extends Log {
  /** Their pace is empty until the fit begins. */
  cascades: Cascades;
  /** A 1 for each item that takes part in the test on items. */
  tested: Uint8Array;
  /** If those are a sample, the items on which an earlier fit is set against the `unsampled` model. It had its whole log too. */
  compared?: Uint8Array;
  /** Whether a round holds out half of the tested items, and not a fifth. */
  inHalves?: boolean;
  /** The tick at which the test on time begins. Absent if there is no such test. */
  cut?: number;
  withPresence?: boolean;
}

/** The items' order is as good as random, so the first ones are a sample. */
export function testedItems({ cascades: { starts, users } }: Log, sampled: boolean): Uint8Array {
  const tested = new Uint8Array(starts.length - 1);
  for (let item = 0, items = 0, adoptions = 0; item < tested.length; item++) {
    if (sampled && adoptions >= SAMPLE_ADOPTIONS && items >= SAMPLE_ITEMS) break;
    const size = starts[item + 1] - starts[item];
    if (size > Math.max(VAST_ADOPTIONS, VAST_SHARE * users.length)) continue;
    tested[item] = 1;
    items++;
    adoptions += size;
  }
  return tested;
}

/**
 * A few large items would need several rounds for a standard error, each on most of the log. Two halves cost a quarter
 * of five such rounds, and each has plenty to learn from.
 */
export function suitsHalves(log: Log, tested: Uint8Array): boolean {
  const { starts } = log.cascades;
  const items = itemsWhere(log, (item) => tested[item] === 1);
  const adoptions = items.reduce((sum, item) => sum + starts[item + 1] - starts[item], 0);
  return items.length < FOLDS * FEWEST_ITEMS && adoptions > TEST_WORK / 2;
}

/** An item's fold does not depend on which other items a log has. */
const foldOf = ({ hashes, inHalves }: TestedLog, item: number): number =>
  hashes[item] % (inHalves ? 2 : FOLDS);

export function itemsWhere({ hashes }: Log, test: (item: number) => boolean): Uint32Array {
  return hashes.map((_, item) => item).filter(test);
}

export const testedFor = ({ tested, compared }: TestedLog, model?: TestStage['model']): Uint8Array =>
  (model === 'previous' || model === 'unsampled' ? compared : undefined) ?? tested;

export function itemsOf(log: TestedLog, stage: Stage): Uint32Array {
  if (stage.kind !== 'test')
    return itemsWhere(log, (item) => stage.kind !== 'topic' || log.itemTopics[item] === stage.topic);
  const tested = testedFor(log, stage.model);
  return itemsWhere(log, (item) => tested[item] === 1 && foldOf(log, item) !== stage.fold);
}

export function heldOutItems(
  log: TestedLog,
  folds: readonly number[],
  model?: TestStage['model'],
): Uint32Array {
  const tested = testedFor(log, model);
  return itemsWhere(log, (item) => tested[item] === 1 && folds.includes(foldOf(log, item)));
}

export function foldsOf(graph: Graph, log: TestedLog): number[] {
  const present = [
    ...new Set(itemsWhere(log, (item) => log.tested[item] === 1).map((item) => foldOf(log, item))),
  ].sort();
  const work = log.cascades.users.length + graph.arcCount / ARCS_AN_ADOPTION;
  if (present.length < 2) return [];
  const folds = present.splice(0, Math.max(1, Math.floor(TEST_WORK / work)));
  // Whatever they cost, there are rounds enough for a standard error.
  while (present.length > 0 && heldOutItems(log, folds).length < FEWEST_ITEMS)
    folds.push(...present.splice(0, 1));
  return folds;
}

export function stagesOf(graph: Graph, log: TestedLog, hasPrevious: boolean): Stage[] {
  const models: (Rival | 'learnt')[] = ['noInfluence', 'singleProbability', 'inverseInDegree', 'learnt'];
  if (hasPrevious) models.push('previous');
  if (hasPrevious && log.compared) models.push('unsampled');
  // Shuffling asks whether the order matters, which a log that tells every cause has answered.
  const { senders } = log.cascades;
  if (senders.length === 0 || senders.includes(UNTOLD)) models.push('shuffled', 'shuffledNoInfluence');
  if (graph.reading.returnedArcs !== 'all') models.push('reversed', 'reversedSingle');
  return [
    ...(log.cut === undefined ? [] : [{ kind: 'past' } as const]),
    ...foldsOf(graph, log).flatMap((fold) => models.map((model): Stage => ({ kind: 'test', fold, model }))),
    { kind: 'final' },
    ...log.topics.map((_, topic): Stage => ({ kind: 'topic', topic })),
  ];
}
