/** What has happened in a campaign: who had an offer, who adopted, and when. Times are in seconds since 1970. */

import { InputError, type Notice } from '../../base/errors.ts';
import { counted } from '../../base/numbers.ts';
import type { Source } from '../../formats/source.ts';
import type { Graph } from '../../graph/graph.ts';
import { nodesOf } from '../../solve/limits.ts';
import { type Campaign, spellingOf } from '../schema.ts';
import { type FileContext, readUserList } from '../user-files.ts';
import { filesIn, idsIn, type UserList } from '../user-lists.ts';
import { secondsAt, timeText } from './settings.ts';

export interface CampaignLog {
  name: string;
  /** By node: 1 for each user in the log, and their first time, or NaN. */
  adopted: Uint8Array;
  times: Float64Array;
  /** The last time of any row, or NaN if there are no times. */
  until: number;
  /** The times' resolution: a row dated 1 April may be from any time of that day. */
  tick: number;
  unknownUserRows: number;
}

export interface LogRequest {
  item?: string;
  userColumn?: string;
  timeColumn?: string;
  /** Whether a header with no rows stands for nobody. */
  mayBeEmpty?: boolean;
}

/** The readers of logs lie above this folder, so whoever prepares a campaign passes one in. */
export type LogReader = (
  sources: Source[],
  graph: Graph,
  request: LogRequest & FileContext['options'],
  warnings: Notice[],
) => Promise<CampaignLog>;

export interface Offers {
  nodes: Uint32Array;
  /** In the same order, if the list or the campaign states them. */
  times?: Float64Array;
}

export interface History extends CampaignLog {
  offers: Offers;
  /** When the first offer was made or else taken up, and the time of the reckoning. Either may be NaN. */
  start: number;
  asOf: number;
}

/** The header of offered.csv. Another format gets another header. */
export const OFFERED_COLUMNS = { userColumn: 'id', timeColumn: 'offered_at' };
const OFFERED_HEADER = /^\W*id\W+offered_at\b/;

export const earliest = (times: Float64Array): number =>
  times.reduce((first, time) => (time < first || Number.isNaN(first) ? time : first), Number.NaN);

/** Any list of users will do. One that a top-up wrote also has the time of each offer. */
export async function readOffers(
  list: UserList,
  setting: string,
  { graph, campaign, files }: { graph: Graph; campaign: Campaign; files: FileContext },
  readLog: LogReader,
): Promise<Offers> {
  const stated = campaign.offeredAt === undefined ? Number.NaN : secondsAt(campaign.offeredAt);
  const timeOf = new Map<number, number>();
  const plain: string[] = [];
  for (const file of filesIn(list)) {
    if (file === '-' || !(await hasTimes(await files.open(file)))) plain.push(file);
    else {
      // A top-up writes only the header if nobody has had an offer.
      const request = { signal: files.options.signal, ...OFFERED_COLUMNS, mayBeEmpty: true };
      const { adopted, times } = await readLog(await files.open(file), graph, request, files.warnings);
      for (const node of nodesOf(adopted)) timeOf.set(node, times[node]);
    }
  }
  const rest = [...plain.map((file) => ({ file })), ...idsIn(list)];
  const listed = await readUserList(rest, { setting, unknown: 'warn' }, files);
  const nodes = timeOf.size === 0 ? listed : Uint32Array.from(new Set([...timeOf.keys(), ...listed]));
  const times = Float64Array.from(nodes, (node) => timeOf.get(node) || stated);
  return { nodes, times: times.every(Number.isNaN) ? undefined : times };
}

async function hasTimes([source]: Source[]): Promise<boolean> {
  for await (const chunk of source.stream())
    return OFFERED_HEADER.test(Buffer.from(chunk.subarray(0, 64)).toString());
  return false;
}

/** Leaves out what the log has after the campaign's `asOf`. */
export function historyOf(log: CampaignLog, offers: Offers, campaign: Campaign, warnings: Notice[]): History {
  const name = spellingOf(campaign);
  const asOf = campaign.asOf === undefined ? log.until : secondsAt(campaign.asOf);
  const stated = offers.times ? earliest(offers.times) : Number.NaN;
  if (log.until + log.tick <= stated) {
    throw new InputError(
      `${log.name}: the log ends at ${timeText(log.until)}, before the offers were made, at ${timeText(stated)}. ` +
        "Give the campaign's own log.",
    );
  }
  const adopted = log.adopted.map((flag, node) => (log.times[node] > asOf ? 0 : flag));
  const times = log.times.map((time) => (time > asOf ? Number.NaN : time));
  const later = log.times.filter((time) => time > asOf).length;
  if (campaign.asOf !== undefined && (asOf < stated || (later > 0 && !adopted.includes(1))))
    throw new InputError(`${name('asOf')} is ${timeText(asOf)}, which is before the campaign began.`);
  if (later > 0)
    warnings.push({ text: `${log.name}: left out ${counted(later, 'adoption')} after ${name('asOf')}.` });
  const start = Number.isNaN(stated)
    ? earliest(Float64Array.from(offers.nodes, (node) => times[node]))
    : stated;
  return { ...log, adopted, times, offers, start, asOf };
}
