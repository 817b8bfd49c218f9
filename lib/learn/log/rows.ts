/** Collects a log's rows as numbers. */
import type { IdMatcher } from '../../formats/id-matcher.ts';
import type { IdTable } from '../../graph/graph.ts';
import { IdIndex, NO_NODE } from '../../graph/ids.ts';
import { grown } from '../../sampling/sets.ts';
import { ALONE, UNTOLD } from '../model/cascades.ts';
import { isEmpty } from './adoptions.ts';
import type { Layout } from './columns.ts';
import { hasTracking, itemKey, mayBeList } from './items.ts';
import type { TimeColumn } from './time-column.ts';
import { addTime } from './time-parts.ts';

export const MAX_TOPICS = 64;
export const NO_TOPIC = -1;
const UNKNOWN_SENDER = /^(\?|unknown)$/i;

export interface RowsState
  extends Pick<Rows, 'count' | 'users' | 'items' | 'senders' | 'topics' | 'itemTopics' | 'counts'> {
  itemIds: IdTable;
}

export class Rows {
  count = 0;
  users = new Uint32Array(1024);
  items = new Uint32Array(1024);
  /** Empty until a row has a sender's column. */
  senders = new Int32Array(0);
  itemIds = new IdIndex();
  readonly topics: string[] = [];
  /** For each item, one more than its topic. */
  itemTopics = new Int32Array(1024);
  readonly counts = { tracked: 0, knownSenders: 0, unknownSenders: 0, otherTopics: 0 };
  /** 1 for an item that a cell has named as it is. */
  #isOwnKey = new Int32Array(1024);
  readonly #matcher: IdMatcher;
  readonly #times: TimeColumn;
  readonly #topicNumbers = new Map<string, number>();

  constructor(matcher: IdMatcher, times: TimeColumn) {
    this.#matcher = matcher;
    this.#times = times;
  }

  add(cells: string[], { columns, timeParts }: Layout): void {
    const user = this.#matcher.match(cells[columns.user as number]);
    if (user === NO_NODE) return;
    if (timeParts) addTime(this.#times, cells, columns.time as number, timeParts);
    else this.#times.add(cells[columns.time as number] ?? '');
    const item = cells[columns.item as number];
    const key = itemKey(item);
    if (key !== item && hasTracking(item)) this.counts.tracked++;
    const at = this.count;
    const number = this.itemIds.add(key);
    this.push(user, number);
    if (number >= this.#isOwnKey.length) this.#isOwnKey = grown(this.#isOwnKey, number + 1);
    if (key === item && !mayBeList(item)) this.#isOwnKey[number] = 1;
    if (columns.from !== undefined) this.#addSender(at, cells[columns.from] ?? '');
    if (columns.topic !== undefined) this.#addTopic(this.items[at], cells[columns.topic] ?? '');
  }

  /** The item that a cell with these very bytes has been taken for, or `NO_NODE`. */
  knownItem(bytes: Uint8Array, start: number, end: number): number {
    const item = this.itemIds.findBytes(bytes, start, end);
    return item >= 0 && this.#isOwnKey[item] === 1 ? item : NO_NODE;
  }

  /** A row whose time has been added. */
  push(user: number, item: number): void {
    const at = this.count++;
    if (at === this.users.length)
      [this.users, this.items] = [grown(this.users, at + 1), grown(this.items, at + 1)];
    this.users[at] = user;
    this.items[at] = item;
  }

  /** Its arrays are views. */
  save(): RowsState {
    const { count, topics, counts, itemIds } = this;
    return {
      count,
      users: this.users.subarray(0, count),
      items: this.items.subarray(0, count),
      senders: this.senders.subarray(0, count),
      itemIds: itemIds.view(),
      topics,
      itemTopics: this.itemTopics.subarray(0, itemIds.count),
      counts,
    };
  }

  restore({ itemIds, ...own }: RowsState): void {
    Object.assign(this, own);
    this.itemIds = IdIndex.of(itemIds);
    for (const [at, topic] of own.topics.entries()) this.#topicNumbers.set(topic, at + 1);
  }

  /** Leaves out the rows whose time is NaN, and returns the times of the rest. */
  keepTimed(times: Float64Array): Float64Array {
    if (!times.includes(Number.NaN)) return times;
    const columns = [
      this.users,
      this.items,
      times,
      ...(this.senders.length > 0 ? [this.sendersOfAll()] : []),
    ];
    this.count = 0;
    for (let at = 0; at < times.length; at++) {
      if (Number.isNaN(times[at])) continue;
      for (const column of columns) column[this.count] = column[at];
      this.count++;
    }
    return times.subarray(0, this.count);
  }

  /** Rows from parts that have no such column stay untold. */
  sendersOfAll(): Int32Array {
    this.#makeRoomForSenders(this.count);
    return this.senders.subarray(0, this.count);
  }

  #makeRoomForSenders(count: number): void {
    const { length } = this.senders;
    if (count > length) this.senders = grown(this.senders, count).fill(UNTOLD, length);
  }

  #addSender(at: number, id: string): void {
    this.#makeRoomForSenders(at + 1);
    const sender = id === '' ? NO_NODE : this.#matcher.find(id);
    if (sender !== NO_NODE) {
      this.counts.knownSenders++;
      this.senders[at] = sender === this.users[at] ? ALONE : sender;
    } else if (!UNKNOWN_SENDER.test(id)) {
      if (!isEmpty(id)) this.counts.unknownSenders++;
      this.senders[at] = ALONE;
    }
  }

  #addTopic(item: number, name: string): void {
    if (isEmpty(name) || this.topics.length > MAX_TOPICS) return;
    // `--topics` finds a topic whatever its case.
    const key = name
      .normalize('NFC')
      .toLowerCase()
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim();
    if (key === '') return;
    if (!this.#topicNumbers.has(key)) this.#topicNumbers.set(key, this.topics.push(key));
    const topic = this.#topicNumbers.get(key) as number;
    if (item >= this.itemTopics.length) this.itemTopics = grown(this.itemTopics, item + 1);
    const earlier = this.itemTopics[item];
    if (earlier > 0 && earlier !== topic) this.counts.otherTopics++;
    // The first in the alphabet wins, so that the order of the rows does not matter.
    if (earlier === 0 || key < this.topics[earlier - 1]) this.itemTopics[item] = topic;
  }
}
