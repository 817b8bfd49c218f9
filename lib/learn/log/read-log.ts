/** From a provider's log to cascades over the graph's users. */
import { InputError, type Notice } from '../../base/errors.ts';
import { counted } from '../../base/numbers.ts';
import { IdMatcher } from '../../formats/id-matcher.ts';
import type { Source } from '../../formats/source.ts';
import { columnLabel } from '../../formats/tables/column-names.ts';
import type { Graph } from '../../graph/graph.ts';
import { NO_NODE } from '../../graph/ids.ts';
import type { Cascades } from '../model/cascades.ts';
import { arcBetween } from '../model/network.ts';
import { paceOf } from '../model/pace.ts';
import type { LogFacts } from '../schema.ts';
import type { Layout } from './columns.ts';
import { groupRows, itemHashes } from './group.ts';
import { MAX_TOPICS, NO_TOPIC, Rows } from './rows.ts';
import { type LogOptions, scanLog } from './scan-log.ts';
import { checkUsers } from './strangers.ts';
import { clockOf, ticksOf } from './ticks.ts';
import { TimeColumn } from './time-column.ts';

export interface Log {
  cascades: Cascades;
  /** For each item. They ascend. */
  hashes: Uint32Array;
  /** For each item, its place in `topics`, or `NO_TOPIC`. */
  itemTopics: Int32Array;
  topics: string[];
  facts: LogFacts;
  warnings: Notice[];
}

const ROWS_A_REPORT = 1 << 17;
/** The range of a JavaScript date, nearly. */
const LATEST_TIME = 8e12;

export async function readLog(
  sources: Source[],
  graph: Graph,
  options: LogOptions,
  onRows?: (rows: number) => void,
): Promise<Log> {
  const warnings: Notice[] = [];
  const matcher = new IdMatcher(graph.ids);
  const column = new TimeColumn(options.timeFormat, options.decimal);
  const rows = new Rows(matcher, column);
  const { name, files, layout } = await scanLog(sources, options, {
    isUser: (id) => matcher.find(id) !== NO_NODE,
    warnings,
    visit(cells, layout) {
      rows.add(cells, layout);
      if (rows.counts.rows % ROWS_A_REPORT === 0) onRows?.(rows.counts.rows);
    },
  });
  const { incomplete } = rows.counts;
  if (incomplete > 0 && incomplete === rows.counts.rows)
    throw new InputError(`${name}: none of its rows has both a user and an item.`);
  warnings.push(...checkUsers(name, matcher));
  if (incomplete > 0)
    warnings.push({ text: `${name}: left out ${counted(incomplete, 'row')} with no user or no item.` });

  const timeFormats: string[] = [];
  const times = column.finish(name, timeFormats, warnings);
  const clock = clockOf(times);
  if (!(Math.max(-clock.from, clock.until) < LATEST_TIME))
    throw new InputError(`${name}: a time is out of range. Check --time-column and --time-format.`);
  const senders = usableSenders(rows, { name, options, warnings });
  const topics = usableTopics(rows, { name, options, warnings });

  const hashes = itemHashes(rows.itemIds.view());
  const order = hashes.map((_, item) => item).sort((a, b) => hashes[a] - hashes[b]);
  const counts = { repeats: 0, ties: 0, impliedAdoptions: 0 };
  const [users, items] = [rows.users.subarray(0, rows.count), rows.items.subarray(0, rows.count)];
  const columns = { users, items, ticks: ticksOf(times, clock), senders };
  const grouped = groupRows(columns, { order, hashes, nodeCount: graph.nodeCount }, counts);
  const end = grouped.ticks.reduce((last, tick) => Math.max(last, tick), 0);
  const cascades = { ...grouped, end, pace: paceOf({ ...grouped, end }) };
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
      rows: rows.counts.rows,
      incompleteRows: incomplete,
      unknownUserRows: matcher.unknown,
      ...counts,
      straySenders: senders.length > 0 ? rows.counts.unknownSenders + straySenders(graph, cascades) : 0,
      adoptions: cascades.users.length,
      items: order.length,
      users: matcher.matched,
      from: new Date(1000 * clock.from).toISOString(),
      until: new Date(1000 * clock.until).toISOString(),
      resolutionSeconds: clock.tick,
    },
  };
}

function namedColumns({ columns, shape, clock }: Layout): [string, string][] {
  return Object.entries({ ...columns, clock }).flatMap(([role, column]): [string, string][] =>
    column === undefined ? [] : [[role, columnLabel(shape.names, column)]],
  );
}

interface Context {
  name: string;
  options: LogOptions;
  warnings: Notice[];
}

/** A column called "referrer" or "source" may as well hold web sites. */
function usableSenders(rows: Rows, { name, options, warnings }: Context): Int32Array {
  const { knownSenders, unknownSenders } = rows.counts;
  if (rows.senders.length === 0) return rows.senders;
  if (knownSenders > (options.fromColumn ? 0 : unknownSenders)) return rows.sendersOfAll();
  if (options.fromColumn)
    throw new InputError(`${name}: the column that --from-column names has no user of the graph.`);
  warnings.push({
    text: `${name}: a column seems to say from whom each adoption came, but few of its values are users of the graph, so it was ignored. To use it, name it with --from-column.`,
  });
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

function straySenders(graph: Graph, { users, senders }: Cascades): number {
  return senders.reduce(
    (sum, sender, at) => sum + Number(sender >= 0 && arcBetween(graph, sender, users[at]) < 0),
    0,
  );
}
