/** Tells a table's data from what surrounds and interrupts it, and counts the rest. */

import { counted } from '../../base/numbers.ts';
import type { Dropped } from '../../graph/graph.ts';
import { DataError } from '../../graph/limits.ts';
import { quoted } from '../messages.ts';
import {
  commonest,
  contentOf,
  filledWidth,
  isBlank,
  isComment,
  isFurniture,
  isMarked,
  type Row,
  type Table,
} from './table.ts';

export interface Shape {
  /** One for each column; empty where it has no name. */
  names: string[];
  header?: Row;
  /** Rows before this line are the header, or stand above it. */
  firstLine: number;
  /** A row may lack the last columns only if they are unnamed and empty. */
  leastWidth: number;
  /** Rows may run on beyond the names. */
  anyWidth?: boolean;
}

export type Skipped = Pick<Dropped, 'commentLines' | 'blankLines' | 'captionLines'>;

/** The label of a row of sums. */
export const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|totale|totaal|итого|合计|合計):?$/i;

/** How R, pandas, databases and spreadsheets write that there is no value. */
export const NO_VALUE =
  /^(NA|#?N\/A|NULL|NaN|None|nil|undefined|[(<[](NA|null|nil|none|blank|empty|not set)[)>\]]|\\+N|-)$/i;

/** Among ids that are text, only a mark that nobody is called: `Nan`, `None` and `null` may be users. */
export const isMissingId = (cell: string): boolean =>
  /^(NULL$|NaN$|#?N\/|n\/|[\\(<[])/.test(cell) && NO_VALUE.test(cell);

export const rowsBelow = ({ head }: Table, { firstLine }: Pick<Shape, 'firstLine'>): Row[] =>
  contentOf(head).filter(({ line }) => line >= firstLine);

export function schemaShape(names: string[]): Shape {
  return { names, firstLine: 0, leastWidth: names.length };
}

/** Rows with no header are as wide as most of them are. Of two widths that tie, the earlier is right. */
export function unnamedShape(rows: Row[], firstLine: number): Shape {
  const width = commonest(rows.map(({ cells }) => cells.length));
  const filled = Math.max(0, ...rows.map(({ cells }) => filledWidth(cells)));
  return { names: Array(width).fill(''), firstLine, leastWidth: Math.min(width, filled) };
}

export function shapeUnder(header: Row, table: Table): Shape {
  const firstLine = header.line + 1;
  let names = header.cells.map((name) => name.trim());
  if (hasRowNames(names, rowsBelow(table, { firstLine }))) names = ['', ...names];
  return { names, header, firstLine, leastWidth: filledWidth(names) };
}

/** Columns that were never named are 0, 1, 2… in pandas, after an empty name for the index. */
export const hasPandasNames = ({ cells }: Row): boolean =>
  cells.slice(cells[0] === '' ? 1 : 0).every((cell, at) => cell === String(at));

/** R's `write.table` numbers the rows in a first column that the header leaves out. */
function hasRowNames(names: string[], rows: Row[]): boolean {
  if (rows.length === 0 || rows.some(({ cells }) => cells.length !== names.length + 1)) return false;
  if (rows.every(({ cells }) => cells.at(-1) === '')) return false;
  const ascending = rows.every(({ cells }, index) => index === 0 || +cells[0] > +rows[index - 1].cells[0]);
  if (ascending && rows.every(({ text }) => /^"\d+"/.test(text ?? ''))) return true;
  return rows.length >= 5 && rows.every(({ cells }, index) => cells[0] === String(index + 1));
}

export class Body {
  private readonly table: Table;
  private readonly shape: Shape;
  private readonly skipped: Skipped;
  private readonly headerCells: string[];
  private readonly raggedHint: string;

  /** `raggedHint` ends the message about a row of the wrong width. */
  constructor(table: Table, shape: Shape, skipped: Skipped, raggedHint = '') {
    this.raggedHint = raggedHint;
    this.table = table;
    this.shape = shape;
    this.skipped = skipped;
    this.headerCells = (shape.header?.cells ?? []).map((name) => name.trim().toLowerCase());
  }

  fits({ cells }: Row): boolean {
    const { leastWidth, anyWidth, names } = this.shape;
    return cells.length >= leastWidth && (anyWidth || filledWidth(cells) <= names.length);
  }

  /** Whether the row is data. `markedIsData` decides for a row that fits the table and starts with `#` or `%`. */
  accepts(row: Row, markedIsData = (marked: Row): boolean => !isComment(marked)): boolean {
    if (this.table.names) return true;
    if (row.line === this.shape.header?.line) return false;
    const above = row.line < this.shape.firstLine;
    if (isBlank(row)) this.skipped.blankLines++;
    else if (isMarked(row) ? above || !this.fits(row) || !markedIsData(row) : isComment(row)) {
      this.skipped.commentLines++;
    } else if (above || isFurniture(row) || this.repeatsHeader(row)) this.skipped.captionLines++;
    else if (this.fits(row)) return true;
    else if (TOTAL.test(row.cells[0]) && row.cells.length < this.shape.leastWidth)
      this.skipped.captionLines++;
    else throw this.ragged(row);
    return false;
  }

  private repeatsHeader({ cells }: Row): boolean {
    const { headerCells } = this;
    return (
      headerCells.length > 0 &&
      headerCells.every((name, column) => name === cells[column]?.trim().toLowerCase())
    );
  }

  private ragged({ cells, text }: Row): DataError {
    const { names, header } = this.shape;
    const long = cells.length > names.length;
    const remedy =
      long && text !== undefined
        ? ' Put quotes around a value that holds the delimiter, or set --delimiter.'
        : '';
    return new DataError(
      `the row has ${counted(cells.length, 'field')}, but ${header ? 'the header has' : 'other rows have'} ${names.length}.${remedy}${this.raggedHint}`,
      `It reads ${quoted(text ?? cells.join(', '))}.`,
    );
  }
}
