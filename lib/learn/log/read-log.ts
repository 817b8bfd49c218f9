/** From a provider's log to cascades over the graph's users. */
import { InputError, type Notice } from '../../base/errors.ts';
import { counted, whole } from '../../base/numbers.ts';
import { Input } from '../../formats/bytes/parts.ts';
import { type Bookmark, type ReadingPace, readUntilDue } from '../../formats/paused-reading.ts';
import type { Source } from '../../formats/source.ts';
import { columnLabel } from '../../formats/tables/column-names.ts';
import type { Graph } from '../../graph/graph.ts';
import type { Part } from '../model/cascades.ts';
import { arcBetween } from '../model/network.ts';
import type { LogFacts } from '../schema.ts';
import { FILL_BLANKS } from './adoptions.ts';
import type { Layout } from './columns.ts';
import { groupRows, itemHashes } from './group.ts';
import { itemWarnings } from './items.ts';
import { type CollectedRows, LogReader } from './log-reader.ts';
import { MAX_TOPICS, NO_TOPIC, type Rows } from './rows.ts';
import type { LogOptions, ScanState } from './scan-log.ts';
import { doubtAboutSenders } from './senders.ts';
import { checkUsers } from './strangers.ts';
import { clockOf, ticksOf } from './ticks.ts';

export interface Log {
  cascades: Part;
  /** For each item. They ascend. */
  hashes: Uint32Array;
  /** For each item, its place in `topics`, or `NO_TOPIC`. */
  itemTopics: Int32Array;
  topics: string[];
  facts: LogFacts;
  warnings: Notice[];
}

/** Beyond this share, rows with no time are not a few strays. */
const MOST_UNTIMED = 0.25;
/** Fewer rows may show a pattern by chance. */
const TELLING = 100;

export interface LogPace extends ReadingPace {
  /** Asked once all the rows have been read, since making cascades of them cannot pause. */
  hasTimeToGroup(rows: number): boolean;
}

/** Plain data, which holds for the same sources, graph and options, and for this version of the code. */
export type LogProgress =
  | ({ phase: 'reading' } & Bookmark<ScanState, CollectedRows>)
  | { phase: 'grouping'; state: ScanState; collected: CollectedRows };

export async function readLog(
  sources: Source[],
  graph: Graph,
  options: LogOptions,
  onRows?: (rows: number) => void,
): Promise<Log> {
  const reader = new LogReader(await Input.open(sources, options), graph, options, onRows);
  await reader.readAll();
  return logOf(reader, graph, options);
}

/** Goes on until it has what `readLog` gives, or `pace` says to pause. It uses up `progress`. */
export async function advanceLog(
  sources: Source[],
  graph: Graph,
  options: LogOptions,
  pace: LogPace,
  progress?: LogProgress,
): Promise<Log | LogProgress> {
  const reader = new LogReader(await Input.open(sources, options), graph, options);
  if (progress?.phase === 'grouping') {
    reader.restore(progress.state);
    reader.restoreCollected(progress.collected);
  } else {
    const bookmark = await readUntilDue(reader, pace, progress);
    if (bookmark) return { phase: 'reading', ...bookmark };
    if (!pace.hasTimeToGroup(reader.rows.count))
      return { phase: 'grouping', state: reader.save(), collected: reader.collected() };
  }
  return logOf(reader, graph, options);
}

function logOf(reader: LogReader, graph: Graph, options: LogOptions): Log {
  const { warnings, matcher, rows } = reader;
  const { name, files, layout, adoptions } = reader.scan;
  const context = { name, options, warnings };
  warnings.push(...checkUsers(name, matcher), ...itemWarnings(rows.itemIds, name));
  if (rows.counts.tracked > 0)
    warnings.push({
      text: `${name}: ignored tracking parameters, such as utm_source, in ${counted(rows.counts.tracked, 'link')}.`,
    });

  const timeFormats: string[] = [];
  const allTimes = reader.times.finish(name, timeFormats, warnings);
  const times = rows.keepTimed(allTimes);
  const untimed = allTimes.length - times.length;
  checkUntimed(untimed, allTimes.length, context);
  const clock = clockOf(times);
  const topics = usableTopics(rows, context);

  const [users, items] = [rows.users.subarray(0, rows.count), rows.items.subarray(0, rows.count)];
  const hashes = itemHashes(rows.itemIds.view());
  const kept = untimed > 0 ? Uint32Array.from(new Set(items)) : hashes.map((_, item) => item);
  const order = kept.sort((a, b) => hashes[a] - hashes[b]);
  const ticks = ticksOf(times, clock);
  const groupedWith = (senders: Int32Array) => {
    const counts = { repeats: 0, ties: 0, impliedAdoptions: 0 };
    const grouped = groupRows(
      { users, items, ticks, senders },
      { order, hashes, nodeCount: graph.nodeCount },
      counts,
    );
    return { grouped, counts };
  };
  const told = groupedWith(usableSenders(rows, context));
  const doubt = told.grouped.senders.length > 0 && doubtAboutSenders(told.grouped, graph);
  if (doubt) warnings.push(sendersWarning(doubt, context));
  const { grouped, counts } = doubt && !options.fromColumn ? groupedWith(new Int32Array(0)) : told;
  const { senders } = grouped;
  checkCascades(grouped.users.length, order.length, counts.ties, context);
  const end = grouped.ticks.reduce((last, tick) => Math.max(last, tick), 0);
  const cascades = { ...grouped, end };
  const places = rows.topics.map((topic) => topics.indexOf(topic));
  const unused = [senders.length === 0 && 'from', topics.length === 0 && 'topic'];
  return {
    cascades,
    hashes: order.map((item) => hashes[item]),
    itemTopics: Int32Array.from(order, (item) => places[rows.itemTopics[item] - 1] ?? NO_TOPIC),
    topics,
    warnings,
    facts: {
      name,
      files,
      columns: Object.fromEntries(namedColumns(layout as Layout).filter(([role]) => !unused.includes(role))),
      timeFormats,
      rows: adoptions.rows,
      incompleteRows: adoptions.incomplete + untimed,
      ...(options.events && { otherEventRows: adoptions.events.leftOut }),
      unknownUserRows: matcher.unknown,
      ...counts,
      straySenders: senders.length > 0 ? rows.counts.unknownSenders + straySenders(graph, cascades) : 0,
      adoptions: cascades.users.length,
      items: order.length,
      users: untimed > 0 ? new Set(users).size : matcher.matched,
      from: new Date(1000 * clock.from).toISOString(),
      until: new Date(1000 * clock.until).toISOString(),
      resolutionSeconds: clock.tick,
    },
  };
}

function namedColumns({ columns, names, timeParts, kinds }: Layout): [string, string][] {
  const event = kinds.find(({ filters }) => filters)?.column;
  return Object.entries({ ...columns, ...timeParts, event }).flatMap(([role, column]): [string, string][] =>
    column === undefined ? [] : [[role, columnLabel(names, column)]],
  );
}

interface Context {
  name: string;
  options: LogOptions;
  warnings: Notice[];
}

function checkUntimed(untimed: number, all: number, { name, warnings }: Context): void {
  const problem = 'time is missing, or is a placeholder such as 1970-01-01';
  if (untimed > MOST_UNTIMED * all)
    throw new InputError(
      `${name}: in ${whole(untimed)} of ${counted(all, 'row')} the ${problem}. Remove them, or check --time-column. ${FILL_BLANKS}`,
    );
  if (untimed > 0) warnings.push({ text: `${name}: left out ${counted(untimed, 'row')} whose ${problem}.` });
}

/** A wrong column can leave a log in which nobody comes after anybody. */
function checkCascades(adoptions: number, items: number, ties: number, { name, warnings }: Context): void {
  if (items === adoptions && items >= TELLING)
    warnings.push({
      text: `${name}: no item has two adopters, as if each row had an id of its own. Check --item-column.`,
    });
  if (ties === adoptions - items && ties >= TELLING)
    warnings.push({
      text: `${name}: all the rows of an item have the same time, as if it were the item's own. Check --time-column.`,
    });
}

function sendersWarning(doubt: string, { name, options }: Context): Notice {
  return {
    text: options.fromColumn
      ? `${name}: the senders that --from-column names were used, but ${doubt}. Write ? where the sender is not known, or give --from-column none.`
      : `${name}: a column seems to say from whom each adoption came, but ${doubt}, so it was ignored. To use it, name it with --from-column.`,
  };
}

/** A column called "referrer" or "source" may as well hold web sites. */
function usableSenders(rows: Rows, { name, options, warnings }: Context): Int32Array {
  const { knownSenders, unknownSenders } = rows.counts;
  if (rows.senders.length === 0) return rows.senders;
  if (knownSenders > (options.fromColumn ? 0 : unknownSenders)) return rows.sendersOfAll();
  if (options.fromColumn)
    throw new InputError(`${name}: the column that --from-column names has no user of the graph.`);
  warnings.push(sendersWarning('few of its values are users of the graph', { name, options, warnings }));
  return new Int32Array(0);
}

function usableTopics(rows: Rows, { name, options, warnings }: Context): string[] {
  if (rows.topics.length > MAX_TOPICS) {
    const problem = `${name}: it has more than ${MAX_TOPICS} topics, which is the limit`;
    if (options.topicColumn) throw new InputError(`${problem}. Merge some of them.`);
    warnings.push({ text: `${problem}, so they were ignored.` });
    return [];
  }
  if (rows.counts.otherTopics > 0)
    warnings.push({
      text: `${name}: some items have several topics. Each was given the first in the alphabet.`,
    });
  const used = new Set(rows.itemTopics);
  return rows.topics.filter((_, topic) => used.has(topic + 1)).sort();
}

function straySenders(graph: Graph, { users, senders }: Part): number {
  return senders.reduce(
    (sum, sender, at) => sum + Number(sender >= 0 && arcBetween(graph, sender, users[at]) < 0),
    0,
  );
}
