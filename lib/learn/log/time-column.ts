/** A log's times. What one cell leaves open, such as the order of 01/02/2026, the whole column settles. */
import { InputError, type Notice } from '../../base/errors.ts';
import { quoted } from '../../formats/messages.ts';
import { type DecimalMark, numberReadings } from '../../formats/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import { grown } from '../../sampling/sets.ts';
import type { LogSettings } from '../settings.ts';
import { type DateText, midnightOf, ORDERS, type Order, readDateText, secondsIn } from './date-text.ts';

const DAY = 86_400;
/** The day that spreadsheets count as 1 January 1970, and those for about 1955 and 2119. */
const [SHEET_EPOCH, SHEET_EARLIEST, SHEET_LATEST] = [25_569, 20_000, 80_000];
/** In seconds this is the year 5138, and in milliseconds 1973. */
const LATEST_SECONDS = 1e11;
/** The year 2014. Beside such times, one from before 1973 stands for a missing one. */
const RECENT_SECONDS = 1.4e9;
const PLAIN_NUMBER = /^-?\d+(?:\.\d{1,2}|\.\d{4,})?$|^\d{4,}\.\d{3}$/;
/** In `#fields`, marks a cell that is a bare number. */
const NUMBER = 0xffffffff;

const ORDER_NAMES: Record<Order, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

export class TimeColumn {
  #values = new Float64Array(1024);
  #fields = new Uint32Array(1024);
  #count = 0;
  /** The orders in which every date so far makes sense. */
  #orders: readonly Order[];
  #firstOpenDate = '';
  readonly #seen = { zoned: 0, unzoned: 0, numbers: 0 };
  readonly #date: DateText = { seconds: 0, fields: 0, zoned: false };
  readonly #format: LogSettings['timeFormat'];
  readonly #decimal?: DecimalMark;

  constructor(format: LogSettings['timeFormat'], decimal?: DecimalMark) {
    this.#format = format;
    this.#decimal = decimal;
    const stated = ORDERS.filter((order) => order === format);
    this.#orders = stated.length > 0 ? stated : ORDERS;
  }

  add(cell: string): void {
    const at = this.#count;
    if (at === this.#values.length) {
      this.#values = grown(this.#values, at + 1);
      this.#fields = grown(this.#fields, at + 1);
    }
    const plain = PLAIN_NUMBER.test(cell);
    const text = plain ? cell : cell.replace(/^="(.*)"$|^'(.+)$/, '$1$2').trim();
    if (!plain && readDateText(text, this.#date)) {
      const { seconds, fields, zoned } = this.#date;
      if (fields > 0 && fields !== this.#fields[at - 1]) this.#narrow(fields, text);
      this.#values[at] = seconds;
      this.#fields[at] = fields;
      this.#seen[zoned ? 'zoned' : 'unzoned']++;
    } else {
      this.#values[at] = plain ? Number(text) : this.#typedNumber(text);
      this.#fields[at] = NUMBER;
      this.#seen.numbers++;
    }
    this.#count++;
  }

  /** Seconds since 1970, for each cell. `formats` receives the name of each way in which cells were read. */
  finish(file: string, formats: string[], warnings: Notice[]): Float64Array {
    const [values, fields] = [this.#values.subarray(0, this.#count), this.#fields.subarray(0, this.#count)];
    const { zoned, unzoned, numbers } = this.#seen;
    const order = this.#settledOrder(fields, file);
    const unit =
      numbers > 0
        ? this.#unitOf(
            values.filter((_, at) => fields[at] === NUMBER),
            file,
          )
        : undefined;
    for (let at = 0; at < values.length; at++) {
      if (fields[at] === NUMBER) values[at] = (unit as Unit).seconds(values[at]);
      else if (fields[at] > 0) values[at] += secondsIn(order, fields[at]);
    }
    if (zoned + unzoned > 0) formats.push(this.#firstOpenDate ? `dates, ${ORDER_NAMES[order]}` : 'dates');
    if (unit) formats.push(unit.name);
    if (unzoned > 0 && zoned > 0 && unzoned > 0.01 * zoned)
      warnings.push({ text: `${file}: some times have a zone and some have none. Those were taken as UTC.` });
    return values;
  }

  #narrow(fields: number, text: string): void {
    this.#firstOpenDate ||= text;
    const possible = this.#orders.filter((order) => !Number.isNaN(secondsIn(order, fields)));
    if (possible.length === 0) {
      const [order] = this.#orders;
      const source = order === this.#format ? 'as --time-format says' : 'as earlier dates do';
      throw new DataError(
        `the date cannot have the ${ORDER_NAMES[order]}, ${source}.`,
        `It is ${quoted(text)}.`,
      );
    }
    this.#orders = possible;
  }

  #settledOrder(fields: Uint32Array, file: string): Order {
    const [first, ...others] = this.#orders;
    const differs = (other: Order): boolean =>
      fields.some((date) => date > 0 && date !== NUMBER && secondsIn(other, date) !== secondsIn(first, date));
    if (!others.some(differs)) return first;
    const choices = this.#orders.map((order) => `--time-format ${order} for the ${ORDER_NAMES[order]}`);
    throw new InputError(
      `${file}: its dates can be read in more than one way. Add ${choices.join(', or ')}.`,
      `The first is ${quoted(this.#firstOpenDate)}.`,
    );
  }

  #typedNumber(text: string): number {
    const detail = `It is ${quoted(text)}.`;
    if (text === '') throw new DataError('the time is missing.');
    const { point, comma } = /^[-+]?\d[\d\s.,'’]*(?:e\+?\d+)?$/i.test(text) ? numberReadings(text) : {};
    const value = this.#decimal === 'comma' ? (comma ?? point) : (point ?? comma);
    if (value === undefined) {
      throw new DataError(
        'the time cannot be read. Write it as in 2026-03-01 14:30:00, or in Unix seconds.',
        detail,
      );
    }
    if (point !== undefined && comma !== undefined && point !== comma && !this.#decimal)
      throw new DataError('the time reads two ways. Add --decimal point or --decimal comma.', detail);
    if (/^\d[.,]\d{1,5}E\+\d+$/.test(text) && value >= 1e9)
      throw new DataError(
        'a spreadsheet has rounded the time. Export the column again with all its digits.',
        detail,
      );
    return value;
  }

  #unitOf(numbers: Float64Array, file: string): Unit {
    const format = this.#format;
    if (format === 'seconds' || format === 'milliseconds' || format === 'spreadsheet') return UNITS[format];
    if (numbers.every((value) => value >= SHEET_EARLIEST && value < SHEET_LATEST)) return UNITS.spreadsheet;
    if (numbers.every((value) => !Number.isNaN(digitsAsDate(value)))) return UNITS.digits;
    // Small numbers may count from any start, but then they cannot be set beside dates.
    const dated = this.#seen.numbers < this.#count || numbers.some((value) => value >= RECENT_SECONDS);
    const small = dated ? numbers.find((value) => value < 1e8) : undefined;
    if (small === undefined) return UNITS.unix;
    throw new InputError(
      `${file}: some of its times are too small to be of the same kind as the rest. Mend them, or give the unit with --time-format.`,
      `One is ${small}.`,
    );
  }
}

interface Unit {
  name: string;
  seconds(value: number): number;
}

const UNITS = {
  seconds: { name: 'seconds', seconds: (value) => value },
  milliseconds: { name: 'milliseconds', seconds: (value) => value / 1000 },
  spreadsheet: { name: 'spreadsheet dates', seconds: (value) => Math.round((value - SHEET_EPOCH) * DAY) },
  digits: { name: 'dates without separators', seconds: digitsAsDate },
  unix: { name: 'Unix time', seconds: unixSeconds },
} satisfies Record<string, Unit>;

/** The size of the number tells seconds from milli-, micro- and nanoseconds. */
function unixSeconds(value: number): number {
  return value < LATEST_SECONDS ? value : unixSeconds(value / 1000);
}

/** As in 20260301, 202603011430 or 20260301143000. NaN for any other number. */
function digitsAsDate(value: number): number {
  const full = value * (value < 1e8 ? 1e6 : value < 1e12 ? 100 : 1);
  if (!Number.isInteger(value) || full < 1900e10) return Number.NaN;
  const [month, day, hour, minute, second] = [1e8, 1e6, 1e4, 100, 1].map(
    (unit) => Math.floor(full / unit) % 100,
  );
  if (hour > 23 || minute > 59 || second > 59) return Number.NaN;
  return midnightOf(Math.floor(full / 1e10), month, day) + 3600 * hour + 60 * minute + second;
}
