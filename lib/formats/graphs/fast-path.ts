/**
 * Reads plain lines of edges straight from the bytes, with no strings. It stops before any line that it is
 * not sure of (quotes, comments, gaps, odd numbers), and leaves that to the general reader.
 */
import { smallInteger } from '../../graph/ids.ts';
import { isMissingId } from '../tables/body.ts';
import type { Delimiter, FastPath } from '../tables/table.ts';
import { largestValue } from './arc-values.ts';
import type { Collector } from './collector.ts';
import type { EdgeLayout } from './edge-layout.ts';

const TAB = 0x09;
const LF = 0x0a;
const SPACE = 0x20;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;

/** Kinds of byte. An ordinary one is 0. */
const [PADDING, DELIMITER, LINE_END, UNSURE] = [1, 2, 3, 4];

/** Controls, the quote, the backslash, and the first bytes of Unicode's spaces. */
const UNSURE_BYTES = [...Array(SPACE).keys(), 0x22, 0x5c, 0xc2, 0xe1, 0xe2, 0xe3, 0xef];
/** With which a comment, a rule, a row count or a missing value may start. */
const UNSURE_STARTS = new Uint8Array(256);
for (const byte of Buffer.from('#%/`([-')) UNSURE_STARTS[byte] = 1;

/** With which the other marks of a missing id start. */
const MARK_STARTS = new Uint8Array(256);
for (const byte of Buffer.from('Nn<')) MARK_STARTS[byte] = 1;
const LONGEST_MARK = '<not set>'.length;

const BATCH_LINES = 256;
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => 10 ** power);
const LONG_NUMBER = /^(\d{1,30}|\d{1,30}\.\d{4,30}|\d(\.\d{1,30})?[eE][-+]?\d{1,2})$/;

export class EdgeFastPath implements FastPath {
  readonly from: number;
  taken = 0;
  private readonly collector: Collector;
  private readonly layout: EdgeLayout;
  private readonly twoWay: boolean;
  private readonly delimiter: number;
  private readonly kinds = new Uint8Array(256);
  /** The start and end of each field of the current line. */
  private readonly bounds: Int32Array;
  private readonly numbers: Float64Array;
  private readonly batch = new Int32Array(2 * BATCH_LINES);
  private readonly starts = new Int32Array(2 * BATCH_LINES + 1);
  private readonly sourceName: Buffer;

  constructor(
    collector: Collector,
    layout: EdgeLayout,
    table: { delimiter: Delimiter; from: number; twoWay: boolean },
  ) {
    this.collector = collector;
    this.layout = layout;
    this.from = table.from;
    this.twoWay = table.twoWay;
    this.delimiter = table.delimiter.charCodeAt(0);
    for (const byte of UNSURE_BYTES) this.kinds[byte] = UNSURE;
    this.kinds[SPACE] = PADDING;
    this.kinds[this.delimiter] = DELIMITER;
    if (this.delimiter === SPACE) this.kinds[TAB] = DELIMITER;
    this.kinds[LF] = LINE_END;
    this.bounds = new Int32Array(2 * layout.shape.names.length);
    this.numbers = new Float64Array(layout.values.length);
    this.sourceName = Buffer.from(layout.shape.names[layout.source]);
  }

  take(block: Buffer, start: number): number {
    const pairs = this.bounds.length === 4 && this.layout.source === 0;
    const { reading } = this.collector;
    let blank = 0;
    let at = start;
    this.taken = 0;
    while (at < block.length) {
      if (pairs) at = this.takePairs(block, at);
      if (at === block.length) break;
      const end = block[at] === LF ? at + 1 : this.split(block, at);
      if (block[at] === LF) blank++;
      else if (end < 0 || !this.addFields(block)) break;
      this.taken++;
      at = end;
    }
    reading.rows += this.taken - blank;
    reading.dropped.blankLines += blank;
    return at;
  }

  /**
   * The commonest file of all: two small whole numbers a line, and one byte between them. Parsing a batch
   * before looking up its ids lets the cache misses of the look-ups overlap.
   */
  private takePairs(block: Buffer, start: number): number {
    const { ids, arcs } = this.collector.builder;
    const { batch, starts } = this;
    let line = start;
    for (let lines = BATCH_LINES; lines === BATCH_LINES; line = starts[2 * lines]) {
      starts[0] = line;
      lines = parsePairs(block, this.kinds, batch, starts);
      ids.addIntegers(batch, 2 * lines, block, starts);
      arcs.addPairs(batch, lines, this.twoWay);
      this.taken += lines;
    }
    return line;
  }

  /** Fills `bounds`. Returns the start of the next line, or -1 for a line that is not plain. */
  private split(block: Buffer, start: number): number {
    const { kinds, bounds } = this;
    const byRuns = this.delimiter === SPACE;
    const skipped = byRuns ? DELIMITER : PADDING;
    let at = start;
    for (let field = 0; field < bounds.length; field += 2) {
      while (kinds[block[at]] === skipped) at++;
      const first = at;
      if (UNSURE_STARTS[block[at]] === 1 && !(block[at] === MINUS && block[at + 1] >= ZERO)) return -1;
      while (kinds[block[at]] <= PADDING) at++;
      let end = at;
      while (end > first && kinds[block[end - 1]] === PADDING) end--;
      if (byRuns && end === first) return -1;
      bounds[field] = first;
      bounds[field + 1] = end;
      if (field + 2 < bounds.length && kinds[block[at++]] !== DELIMITER) return -1;
    }
    while (kinds[block[at]] === DELIMITER) at++;
    return block[at] === LF ? at + 1 : -1;
  }

  private addFields(block: Buffer): boolean {
    const { bounds, numbers } = this;
    const { builder, values } = this.collector;
    const { columns } = values;
    const source = 2 * this.layout.source;
    const target = 2 * this.layout.target;
    if (
      !this.isId(block, bounds[source], bounds[source + 1]) ||
      !this.isId(block, bounds[target], bounds[target + 1])
    )
      return false;
    if (this.mayRepeatHeader(block, bounds[source], bounds[source + 1])) return false;
    for (let at = 0; at < columns.length; at++) {
      const { column, key } = columns[at];
      numbers[at] = this.numberAt(block, bounds[2 * column], bounds[2 * column + 1]);
      if (!(numbers[at] <= largestValue(key))) return false;
    }
    const from = builder.ids.addBytes(block, bounds[source], bounds[source + 1]);
    if (
      builder.arcs.add(from, builder.ids.addBytes(block, bounds[target], bounds[target + 1]), this.twoWay)
    ) {
      for (let at = 0; at < columns.length; at++) builder.arcs.setValue(columns[at].key, numbers[at]);
    }
    return true;
  }

  private isId(block: Buffer, start: number, end: number): boolean {
    if (end === start) return false;
    if (this.layout.integerIds) return block[start] >= ZERO && block[start] <= NINE;
    const mayBeMark = end - start <= LONGEST_MARK && MARK_STARTS[block[start]] === 1 && block[end - 1] > NINE;
    return !mayBeMark || !isMissingId(block.toString('latin1', start, end));
  }

  private mayRepeatHeader(block: Buffer, start: number, end: number): boolean {
    const name = this.sourceName;
    if (end - start !== name.length) return false;
    for (let at = 0; at < name.length; at++)
      if (name[at] < 0x80 && (name[at] | 0x20) !== (block[start + at] | 0x20)) return false;
    return true;
  }

  /** NaN for all but a number that reads only one way. */
  private numberAt(block: Buffer, start: number, end: number): number {
    let digits = 0;
    let point = -1;
    let at = start;
    for (; at < end; at++) {
      const digit = block[at] - ZERO;
      if (digit >>> 0 <= 9) digits = digits * 10 + digit;
      else if (block[at] === POINT && point < 0) point = at;
      else break;
    }
    if (at < end || end - start > EXACT_DIGITS) {
      const text = block.toString('latin1', start, end);
      return LONG_NUMBER.test(text) ? Number(text) : Number.NaN;
    }
    if (end - start === (point < 0 ? 0 : 1)) return Number.NaN;
    if (point < 0) return digits;
    const mayBeThousands = end - point === 4 && smallInteger(block, start, point) > 0;
    if (mayBeThousands && !this.collector.values.style.hasDecimalPoint) return Number.NaN;
    // Both operands are exact, so the quotient is rounded just as the text would be.
    return digits / POWERS_OF_TEN[end - point - 1];
  }
}

/** Parses lines from `starts[0]` on, while they are two of `smallInteger`, and returns how many there were. */
function parsePairs(block: Buffer, kinds: Uint8Array, values: Int32Array, starts: Int32Array): number {
  const { length } = block;
  let at = starts[0];
  let filled = 0;
  while (filled < 2 * BATCH_LINES && at < length) {
    const start = at;
    const first = block[at++];
    let value = 0;
    let byte = first;
    for (; (byte - ZERO) >>> 0 <= 9; byte = block[at++]) value = (Math.imul(value, 10) + byte - ZERO) | 0;
    const digits = at - 1 - start;
    const ends = filled & 1 ? byte === LF : kinds[byte] === DELIMITER;
    if (!ends || digits === 0 || digits > 9 || (digits > 1 && first === ZERO)) break;
    values[filled++] = value;
    starts[filled] = at;
  }
  return filled >> 1;
}
