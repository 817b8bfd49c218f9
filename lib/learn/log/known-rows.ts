/**
 * Most rows of a large log have a user of the graph and an item that has come before, with nothing to trim, unwrap or
 * leave out. Those are taken straight from the bytes. Every other line goes the usual way, so the result is the same.
 */
import type { IdMatcher } from '../../formats/id-matcher.ts';
import type { Delimiter, FastPath } from '../../formats/tables/table.ts';
import { NO_NODE } from '../../graph/ids.ts';
import type { Layout } from './columns.ts';
import type { Rows } from './rows.ts';
import type { TimeColumn } from './time-column.ts';

const [LF, SPACE, QUOTE, ZERO, COLON, BACKSLASH, TILDE] = [0x0a, 0x20, 0x22, 0x30, 0x3a, 0x5c, 0x7e];
/** The users of this many lines are looked up together, so that the cache misses overlap. */
const BATCH = 256;
/** More digits may not fit a double. */
const MOST_DIGITS = 15;

const isDigit = (byte: number): boolean => byte >= ZERO && byte < COLON;
const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;

export interface Collector {
  matcher: IdMatcher;
  rows: Rows;
  times: TimeColumn;
  /** Is told of each row before it is taken. */
  onRow(): void;
}

/** Whether a row needs only its user, its item and one cell of time, and a repeated header cannot pass for one. */
export function suitsKnownRows({ columns, shape, timeParts, kinds, nested, ownItem }: Layout): boolean {
  const { user, item, time, from, topic } = columns;
  return (
    [user, item, time].every((column) => column !== undefined && column < shape.names.length) &&
    new Set([user, item, time]).size === 3 &&
    [from, topic, timeParts, ownItem].every((extra) => extra === undefined) &&
    kinds.length + nested.length === 0 &&
    !/^\s*\d/.test(shape.header?.cells[time as number] ?? '')
  );
}

export class KnownRows implements FastPath {
  readonly from: number;
  taken = 0;
  readonly #others: FastPath;
  readonly #collector: Collector;
  readonly #delimiter: number;
  readonly #columns: Record<'user' | 'item' | 'time', number>;
  /** For each line of the batch, where each cell starts, and then where the next line does. */
  readonly #cells: Int32Array;
  readonly #stride: number;
  readonly #users = new Int32Array(BATCH);

  constructor(others: FastPath, delimiter: Delimiter, { columns, shape }: Layout, collector: Collector) {
    this.from = others.from;
    this.#others = others;
    this.#collector = collector;
    this.#delimiter = delimiter.charCodeAt(0);
    this.#columns = columns as Required<typeof columns>;
    this.#stride = shape.names.length + 1;
    this.#cells = new Int32Array(BATCH * this.#stride);
  }

  take(block: Buffer, start: number): number {
    const cells = this.#cells;
    const stride = this.#stride;
    this.taken = 0;
    let at = start;
    while (at < block.length) {
      let lines = 0;
      for (let next = at; lines < BATCH && next < block.length && this.#split(block, next, stride * lines); )
        next = cells[stride * ++lines - 1];
      // Lines that are not plain come in runs.
      if (lines === 0) return this.#leave(block, at);
      this.#collector.matcher.findAll(
        block,
        cells.subarray(this.#columns.user),
        stride,
        this.#users.subarray(0, lines),
      );
      for (let line = 0; line < lines; line++) {
        const end = cells[stride * (line + 1) - 1];
        if (this.#add(block, line)) this.taken++;
        else if (this.#leave(block.subarray(0, end), at) < end) return at;
        at = end;
      }
    }
    return at;
  }

  #leave(block: Buffer, start: number): number {
    try {
      return this.#others.take(block, start);
    } finally {
      this.taken += this.#others.taken;
    }
  }

  /** Whether the line has the table's width, only printable ASCII with no quote, escape or padding, and a start that no caption has. */
  #split(block: Buffer, start: number, row: number): boolean {
    const cells = this.#cells;
    const delimiter = this.#delimiter;
    const last = row + this.#stride - 1;
    if (!isDigit(block[start]) && !(isLetter(block[start]) && block[start + 4] !== COLON)) return false;
    cells[row] = start;
    for (let at = start, cell = row; ; at++) {
      const byte = block[at];
      if (byte === delimiter || byte === LF) {
        if (block[at - 1] === SPACE) return false;
        cells[++cell] = at + 1;
        if (byte === LF || cell === last) return byte === LF && cell === last;
      } else if (!(byte > QUOTE && byte <= TILDE) && (byte !== SPACE || at === cells[cell])) return false;
      else if (byte === BACKSLASH && !isLetter(block[at + 1])) return false;
    }
  }

  #add(block: Buffer, line: number): boolean {
    const { matcher, rows, times, onRow } = this.#collector;
    const cells = this.#cells;
    const itemCell = this.#stride * line + this.#columns.item;
    const timeCell = this.#stride * line + this.#columns.time;
    const start = cells[timeCell];
    const end = cells[timeCell + 1] - 1;
    const user = this.#users[line];
    if (user === NO_NODE || !isDigit(block[start])) return false;
    const item = rows.knownItem(block, cells[itemCell], cells[itemCell + 1] - 1);
    if (item === NO_NODE) return false;
    onRow();
    matcher.count(user);
    let value = 0;
    let at = start;
    for (; at < end && isDigit(block[at]); at++) value = 10 * value + block[at] - ZERO;
    if (at === end && end - start <= MOST_DIGITS) times.addNumber(value);
    else times.add(block.toString('latin1', start, end));
    rows.push(user, item);
    return true;
  }
}
