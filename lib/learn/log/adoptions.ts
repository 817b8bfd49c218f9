/** From a log's rows to its adoptions: those of the right kind, with one user and one item. */
import { InputError, type Notice } from '../../base/errors.ts';
import { counted } from '../../base/numbers.ts';
import { listed } from '../../formats/messages.ts';
import { NO_VALUE } from '../../formats/tables/body.ts';
import { DataError } from '../../graph/limits.ts';
import type { Layout } from './columns.ts';
import { Events, type EventsState } from './events.ts';
import { GROUPED, itemsListed, mayBeList } from './items.ts';
import { unnest } from './nested-cells.ts';

const MAX_ROWS = 1e9;
/** What analytics tools, scripts and spreadsheets write for no value, beside `NO_VALUE`. */
const PLACEHOLDER =
  /^([([<](other|unknown|direct|not provided|no value|missing|deleted|removed|object Object)[)\]>]|unknown|not set|unspecified|#(REF|VALUE)!|#NAME\?|-1|--+|\?)$/i;
/** Few ids start and end as one of those does, which spares most rows the longer patterns. */
const MAY_BE_EMPTY = /^(?:[-#(<?[\\]|[nNuU][^\d]*$)/;

export const isEmpty = (cell: string): boolean =>
  cell === '' || (MAY_BE_EMPTY.test(cell) && (NO_VALUE.test(cell) || PLACEHOLDER.test(cell)));

export const FILL_BLANKS =
  'If an empty cell stands for the value above it, as under merged cells or in a pivot table, fill it in.';

interface Use {
  isUser(id: string): boolean;
  needsItem: boolean;
  events?: string[];
  visit(cells: string[], layout: Layout): void;
}

export interface AdoptionsState {
  rows: number;
  incomplete: number;
  blank: number;
  placeholders: Set<string>;
  events: EventsState;
}

export class Adoptions {
  rows = 0;
  incomplete = 0;
  readonly events: Events;
  #blank = 0;
  #placeholders = new Set<string>();
  readonly #use: Use;

  constructor(use: Use) {
    this.#use = use;
    this.events = new Events(use.events);
  }

  add(cells: string[], layout: Layout): void {
    const { isUser, needsItem, visit } = this.#use;
    const { columns, kinds, nested, ownItem } = layout;
    this.countRow();
    if (nested.length > 0) unnest(cells, nested);
    if (kinds.length > 0 && !this.events.keeps(cells, kinds)) return;
    const user = this.#ungrouped(cells, columns.user as number);
    if (columns.from !== undefined) this.#ungrouped(cells, columns.from);
    const { item: column = -1 } = columns;
    if (ownItem !== undefined && isEmpty(cells[column] ?? '')) cells[column] = cells[ownItem];
    const item = column < 0 ? undefined : (cells[column] ?? '');
    const items = item && mayBeList(item) ? itemsListed(item)?.filter((each) => !isEmpty(each)) : undefined;
    if (isEmpty(user) && !isUser(user)) this.#leaveOut(user);
    else if (needsItem && item !== undefined && (isEmpty(item) || items?.length === 0)) this.#leaveOut(item);
    else if (items?.length) for (const each of items) visit(Object.assign(cells, { [column]: each }), layout);
    else visit(cells, layout);
  }

  countRow(): void {
    if (++this.rows > MAX_ROWS) throw new DataError('the log has over a billion rows, which is the limit.');
  }

  save(): AdoptionsState {
    const { rows, incomplete, events } = this;
    return { rows, incomplete, blank: this.#blank, placeholders: this.#placeholders, events: events.save() };
  }

  restore(state: AdoptionsState): void {
    this.rows = state.rows;
    this.incomplete = state.incomplete;
    this.#blank = state.blank;
    this.#placeholders = state.placeholders;
    this.events.restore(state.events);
  }

  finish(file: string): Notice[] {
    const warnings = this.events.finish(file);
    const { incomplete, rows } = this;
    if (incomplete === 0) return warnings;
    const detail = this.#placeholders.size > 0 ? `Some have ${listed([...this.#placeholders])}.` : undefined;
    if (incomplete === rows - this.events.leftOut)
      throw new InputError(`${file}: none of its rows has both a user and an item.`, detail);
    const advice = this.#blank > rows / 10 ? ` ${FILL_BLANKS}` : '';
    const text = `${file}: left out ${counted(incomplete, 'row')} with no user or no item.${advice}`;
    return [...warnings, detail ? { text, detail } : { text }];
  }

  /** Takes the thousands separators out of a user's id. */
  #ungrouped(cells: string[], column: number): string {
    const id = cells[column] ?? '';
    const mark = id.length > 4 ? id.charCodeAt(id.length - 4) : 0x30;
    // 5.000 may as well be user 5.
    if ((mark >= 0x30 && mark < 0x80) || !GROUPED.test(id) || /^\d+\.000$/.test(id) || this.#use.isUser(id))
      return id;
    cells[column] = id.replace(/\D/g, '');
    return cells[column];
  }

  #leaveOut(cell: string): void {
    this.incomplete++;
    if (cell === '') this.#blank++;
    else if (this.#placeholders.size < 5) this.#placeholders.add(cell);
  }
}
