/** A log's times. What one cell leaves open, such as the order of 01/02/2026, the whole column settles. */
import { InputError, type Notice } from '../../base/errors.ts';
import { quoted } from '../../formats/messages.ts';
import { type DecimalMark, numberReadings } from '../../formats/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import { grown } from '../../sampling/sets.ts';
import type { LogSettings } from '../settings.ts';
import { type DateText, ORDERS, type Order, readClockText, readDateText, secondsIn } from './date-text.ts';
import { areDated, isEdgeOfTime, isNoTimeText, mayBeNoTime } from './no-time.ts';
import { timeDamage } from './time-signs.ts';
import { ORDER_NAMES, orderChoices, type Unit, unitOf } from './time-units.ts';
import { type Zone, zoneNamed } from './zones.ts';

/** The range of a JavaScript date, nearly. */
const LATEST_TIME = 8e12;
export const PLAIN_NUMBER = /^-?\d+(?:\.\d{1,2}|\.\d{4,})?$|^\d{4,}\.\d{3}$/;
/** The marks that keep a spreadsheet from changing a cell, and .NET's and Firestore's around Unix time. */
const WRAPPED = /^="(.*)"$|^'(.+)$|^\\?\/Date\((-?\d+)(?:[-+]\d{4})?\)\\?\/$|^Timestamp\(seconds=(\d+),.*\)$/;
/** In `#fields`, marks a cell that is a bare number. */
const NUMBER = 0xffffffff;

const unreadable = (text: string): DataError =>
  new DataError(
    'the time cannot be read. Write it as in 2026-03-01 14:30:00, or in Unix seconds.',
    `It is ${quoted(text)}.`,
  );

export interface TimesState {
  values: Float64Array<ArrayBuffer>;
  fields: Uint32Array<ArrayBuffer>;
  zoneAt: Int32Array<ArrayBuffer>;
  clocks: Float64Array<ArrayBuffer>;
  /** In the order of their numbers. */
  zoneNames: string[];
  orders: readonly Order[];
  firstOpenDate: string;
  seen: Record<'zoned' | 'unzoned' | 'numbers', number>;
}

export class TimeColumn {
  #values = new Float64Array(1024);
  #fields = new Uint32Array(1024);
  /** For each cell, its place in `#zones`. Both this and `#clocks` grow only as far as they are needed. */
  #zoneAt = new Int32Array(0);
  /** Times of day from a column of their own. */
  #clocks = new Float64Array(0);
  #count = 0;
  readonly #zones: Zone[] = [() => 0];
  readonly #zoneNumbers = new Map<string, number>();
  /** The orders in which every date so far makes sense. */
  #orders: readonly Order[];
  #firstOpenDate = '';
  readonly #seen = { zoned: 0, unzoned: 0, numbers: 0 };
  readonly #date: DateText = { seconds: 0, fields: 0, zone: '' };
  readonly #format: LogSettings['timeFormat'];
  readonly #decimal?: DecimalMark;

  constructor(format: LogSettings['timeFormat'], decimal?: DecimalMark) {
    this.#format = format;
    this.#decimal = decimal;
    const stated = ORDERS.filter((order) => order === format);
    this.#orders = stated.length > 0 ? stated : ORDERS;
  }

  /** `clock` and `zone` come from other columns. A zone that is written with the time goes first. */
  add(cell: string, clock?: string, zone = ''): void {
    const at = this.#next();
    const date = this.#date;
    const plain = PLAIN_NUMBER.test(cell);
    const text = plain ? cell : cell.replace(WRAPPED, '$1$2$3$4').trim();
    const isDate = !plain && readDateText(text, date);
    if (isDate) {
      if (date.fields > 0 && date.fields !== this.#fields[at - 1]) this.#narrow(date.fields, text);
      this.#values[at] = date.seconds;
      this.#fields[at] = date.fields;
    } else {
      this.#values[at] = plain ? Number(text) : this.#typedNumber(text);
      if (Number.isNaN(this.#values[at])) return;
      this.#fields[at] = NUMBER;
      this.#seen.numbers++;
    }
    const own = clock === undefined ? isDate && date.zone : this.#addClock(at, clock);
    if (own || zone) this.#addZone(at, own || zone, own ? (clock ?? text) : zone);
    if (isDate && (date.fields > 0 || clock || !isEdgeOfTime(date.seconds)))
      this.#seen[own || zone ? 'zoned' : 'unzoned']++;
  }

  /** As `add`, for a cell of digits alone. */
  addNumber(value: number): void {
    const at = this.#next();
    this.#values[at] = value;
    this.#fields[at] = NUMBER;
    this.#seen.numbers++;
  }

  #next(): number {
    const at = this.#count++;
    if (at === this.#values.length) {
      this.#values = grown(this.#values, at + 1);
      this.#fields = grown(this.#fields, at + 1);
    }
    return at;
  }

  /** Its arrays are views. */
  save(): TimesState {
    return {
      values: this.#values.subarray(0, this.#count),
      fields: this.#fields.subarray(0, this.#count),
      zoneAt: this.#zoneAt.subarray(0, this.#count),
      clocks: this.#clocks.subarray(0, this.#count),
      zoneNames: [...this.#zoneNumbers.keys()],
      orders: this.#orders,
      firstOpenDate: this.#firstOpenDate,
      seen: this.#seen,
    };
  }

  /** For a column that is still empty. */
  restore(state: TimesState): void {
    this.#count = state.values.length;
    this.#values = state.values;
    this.#fields = state.fields;
    this.#zoneAt = state.zoneAt;
    this.#clocks = state.clocks;
    for (const name of state.zoneNames) this.#zoneNumber(name, name);
    this.#orders = state.orders;
    this.#firstOpenDate = state.firstOpenDate;
    Object.assign(this.#seen, state.seen);
  }

  /** Seconds since 1970, or NaN for a placeholder. `formats` receives the name of each way in which cells were read. */
  finish(file: string, formats: string[], warnings: Notice[]): Float64Array {
    const [values, fields] = [this.#values.subarray(0, this.#count), this.#fields.subarray(0, this.#count)];
    const { zoned, unzoned, numbers } = this.#seen;
    const order = this.#settledOrder(fields, file);
    const unit = numbers > 0 ? this.#convertNumbers(values, file) : undefined;
    const [clocks, zoneAt] = [this.#clocks, this.#zoneAt];
    for (let at = 0; at < values.length; at++) {
      if (fields[at] > 0 && fields[at] !== NUMBER) values[at] += secondsIn(order, fields[at]);
      if (at < clocks.length) values[at] += clocks[at];
      if (Math.abs(values[at]) >= LATEST_TIME)
        throw new InputError(`${file}: a time is out of range. Check --time-column and --time-format.`);
    }
    const isDated = areDated(values);
    for (let at = 0; isDated && at < values.length; at++)
      if (isEdgeOfTime(values[at])) values[at] = Number.NaN;
    const damage = isDated ? timeDamage(values, (at) => fields[at] > 0 && fields[at] !== NUMBER) : [];
    for (let at = 0; at < Math.min(values.length, zoneAt.length); at++) {
      if (!Number.isNaN(values[at]) && !(fields[at] === NUMBER && unit?.isAbsolute))
        values[at] -= this.#zones[zoneAt[at]](values[at]);
    }
    if (zoned + unzoned > 0) formats.push(this.#firstOpenDate ? `dates, ${ORDER_NAMES[order]}` : 'dates');
    if (unit) formats.push(unit.name);
    if (zoned > 0 && unzoned > 0.01 * zoned)
      damage.push('some times have a zone and some have none. Those were taken as UTC.');
    warnings.push(...damage.map((text) => ({ text: `${file}: ${text}` })));
    return values;
  }

  /** Returns the clock's own zone. */
  #addClock(at: number, clock: string): string {
    if (at >= this.#clocks.length) this.#clocks = grown(this.#clocks, at + 1);
    const isRead = readClockText(clock, this.#date);
    if (!isRead && !isNoTimeText(clock)) throw unreadable(clock);
    this.#clocks[at] = isRead ? this.#date.seconds : Number.NaN;
    return isRead ? this.#date.zone : '';
  }

  #addZone(at: number, name: string, cell: string): void {
    if (name === 'Z') return;
    if (at >= this.#zoneAt.length) this.#zoneAt = grown(this.#zoneAt, at + 1);
    this.#zoneAt[at] = this.#zoneNumber(name, cell);
  }

  #zoneNumber(name: string, cell: string): number {
    let number = this.#zoneNumbers.get(name);
    if (number === undefined) {
      const zone = zoneNamed(name);
      if (!zone) {
        throw new DataError(
          'the time cannot be read, since its zone is unknown or has the name of several. Write the zone as in +05:30 or Asia/Kolkata.',
          `It is ${quoted(cell)}.`,
        );
      }
      number = this.#zones.push(zone) - 1;
      this.#zoneNumbers.set(name, number);
    }
    return number;
  }

  #narrow(fields: number, text: string): void {
    this.#firstOpenDate ||= text;
    const possible = this.#orders.filter((order) => !Number.isNaN(secondsIn(order, fields)));
    if (possible.length === 0) {
      const [order] = this.#orders;
      const source =
        order === this.#format ? 'as --time-format says' : 'as earlier dates do. The log mixes two orders';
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
    if (!this.#firstOpenDate || !others.some(differs)) return first;
    throw new InputError(
      `${file}: its dates can be read in more than one way. Add ${orderChoices(this.#orders)}.`,
      `The first is ${quoted(this.#firstOpenDate)}.`,
    );
  }

  #typedNumber(text: string): number {
    const detail = `It is ${quoted(text)}.`;
    const { point, comma } = /^[-+]?\d[\d\s.,'’]*(?:e\+?\d+)?$/i.test(text) ? numberReadings(text) : {};
    const value = this.#decimal === 'comma' ? (comma ?? point) : (point ?? comma);
    if (value === undefined && isNoTimeText(text)) return Number.NaN;
    if (value === undefined) throw unreadable(text);
    if (point !== undefined && comma !== undefined && point !== comma && !this.#decimal)
      throw new DataError('the time reads two ways. Add --decimal point or --decimal comma.', detail);
    if (/^\d[.,]\d{1,5}E\+\d+$/.test(text) && value >= 1e9)
      throw new DataError(
        'a spreadsheet has rounded the time. Export the column again with all its digits.',
        detail,
      );
    return value;
  }

  /** Turns the bare numbers into seconds. Returns their unit, unless all are placeholders. */
  #convertNumbers(values: Float64Array, file: string): Unit | undefined {
    const fields = this.#fields;
    const real = new Float64Array(this.#seen.numbers);
    let count = 0;
    for (let at = 0; at < values.length; at++)
      if (fields[at] === NUMBER && !mayBeNoTime(values[at])) real[count++] = values[at];
    const besideDates = this.#seen.zoned + this.#seen.unzoned > 0;
    const unit = unitOf(real.subarray(0, count), { file, format: this.#format, besideDates });
    const isDated =
      besideDates || (count < real.length && areDated(real.subarray(0, count).map(unit.seconds)));
    for (let at = 0; at < values.length; at++) {
      if (fields[at] === NUMBER)
        values[at] = isDated && mayBeNoTime(values[at]) ? Number.NaN : unit.seconds(values[at]);
    }
    return count > 0 || !isDated ? unit : undefined;
  }
}
