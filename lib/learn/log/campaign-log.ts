/** The log of one campaign. It needs only a column of users. */
import { InputError, type Notice } from '../../base/errors.ts';
import { DAY } from '../../base/time-span.ts';
import type { CampaignLog, LogRequest } from '../../campaign/running/history.ts';
import { IdMatcher } from '../../formats/id-matcher.ts';
import { listed } from '../../formats/messages.ts';
import type { Source } from '../../formats/source.ts';
import type { Graph } from '../../graph/graph.ts';
import { NO_NODE } from '../../graph/ids.ts';
import { itemKey } from './items.ts';
import { type LogOptions, scanLog } from './scan-log.ts';
import { checkUsers } from './strangers.ts';
import { clockOf } from './ticks.ts';
import { TimeColumn } from './time-column.ts';
import { addTime } from './time-parts.ts';

const ITEMS_LISTED = 5;

export async function readCampaignLog(
  sources: Source[],
  graph: Graph,
  options: LogOptions & LogRequest,
  warnings: Notice[],
): Promise<CampaignLog> {
  const matcher = new IdMatcher(graph.ids);
  const wanted = options.item === undefined ? undefined : itemKey(options.item);
  const items = new Set<string>();
  // Other items' rows help to settle how dates are written, and show how far the log goes.
  const column = new TimeColumn(options.timeFormat, options.decimal);
  const timed: number[] = [];
  let rows = 0;
  const { name, layout } = await scanLog(sources, options, {
    isUser: (id) => matcher.find(id) !== NO_NODE,
    usersSuffice: true,
    warnings,
    visit(cells, { columns, timeParts }) {
      const item = columns.item === undefined ? undefined : itemKey(cells[columns.item] ?? '');
      if (item && items.size <= ITEMS_LISTED) items.add(item);
      const isOwn = wanted === undefined || item === wanted;
      const user = isOwn ? matcher.match(cells[columns.user as number]) : NO_NODE;
      rows += Number(isOwn);
      if (columns.time === undefined) return;
      if (timeParts) addTime(column, cells, columns.time, timeParts);
      else column.add(cells[columns.time] ?? '');
      timed.push(user);
    },
  });
  const detail = `It has ${listed([...items], ITEMS_LISTED)}.`;
  if (wanted === undefined && items.size > 1) {
    const remedy = "Name the campaign's own with --item, or count them all with --item-column none.";
    throw new InputError(`${name}: it has more than one item. ${remedy}`, detail);
  }
  if (wanted !== undefined && layout && rows === 0) {
    if (layout.columns.item === undefined)
      throw new InputError(`${name}: --item needs a column of items. Name it with --item-column.`);
    if (items.size > 0) throw new InputError(`${name}: no row has the item that --item names.`, detail);
  }
  if (rows > 0 || !options.mayBeEmpty) warnings.push(...checkUsers(name, matcher));

  const all = column.finish(name, [], warnings);
  const times = new Float64Array(graph.nodeCount).fill(Number.NaN);
  for (const [row, user] of timed.entries()) {
    if (user !== NO_NODE && (all[row] < times[user] || Number.isNaN(times[user]))) times[user] = all[row];
  }
  const known = all.filter((time) => !Number.isNaN(time));
  const { until, tick } = known.length > 0 ? clockOf(known) : { until: Number.NaN, tick: 0 };
  // Rows that share one time fit any resolution. Only midnight suggests a date.
  const isDates = known.every((time) => time % DAY === 0);
  const resolution = isDates ? DAY : known.some((time) => time !== until) ? Math.min(tick, DAY) : 1;
  return { name, adopted: matcher.seen, times, until, tick: resolution, unknownUserRows: matcher.unknown };
}
