/** Where a table of edges starts, and whether with a header, with counts, or with data. */
import { InputError, type Notice } from '../../base/errors.ts';
import { counted } from '../../base/numbers.ts';
import { quoted } from '../messages.ts';
import { numberReadings } from '../numbers.ts';
import type { ReadOptions } from '../options.ts';
import { printedList } from '../printed-list.ts';
import {
  hasPandasNames,
  NO_VALUE,
  type Shape,
  schemaShape,
  shapeUnder,
  unnamedShape,
} from '../tables/body.ts';
import { columnsNamed, idColumnOf, isColumnNumber } from '../tables/column-names.ts';
import { splitAtSpaces } from '../tables/records.ts';
import {
  commonest,
  contentOf,
  filledCells,
  isComment,
  isInteger,
  isMarked,
  type Row,
  type Table,
} from '../tables/table.ts';
import { namedEnds } from './end-columns.ts';

export interface EdgeStart {
  shape: Shape;
  /** The first row, where it was read as data though nothing shows that it is no header. */
  unsure?: Row;
  warnings: Notice[];
}

export const MAX_TITLE_ROWS = 30;

export const LIST_HINT =
  ' If this is an adjacency list or a SIF file, add --format adjacency-list or --format sif.';

const isNumber = (cell: string): boolean => Object.keys(numberReadings(cell)).length > 0;

/** Whether these are the names of an edge's columns, beyond doubt. */
export function namesEnds(cells: string[], options: ReadOptions): boolean {
  const given = [options.sourceColumn, options.targetColumn].filter(
    (name) => name && !isColumnNumber(name),
  ) as string[];
  if (given.length > 0 && given.every((name) => columnsNamed(cells, name).length > 0)) return true;
  return (namedEnds(cells)?.kind ?? 'numbered') !== 'numbered';
}

export function findEdgeStart(table: Table, options: ReadOptions): EdgeStart {
  if (table.names) return { shape: schemaShape(table.names), warnings: [] };
  const content = contentOf(table.head);
  const named = options.header === 'no' ? undefined : namedHeader(content, options);
  if (named) return { shape: shapeUnder(unmarked(named), table), warnings: [] };
  const plain = content.filter((row) => !isMarked(row));
  const rows = plain.length > 0 ? plain : content;
  if (rows.length === 0) return { shape: unnamedShape([], 0), warnings: [] };
  if (rows.every(({ cells }) => filledCells(cells).length < 2)) {
    throw new InputError(
      `${table.name}, ${table.unit} ${rows[0].line}: an edge needs two columns, and there is only one. ` +
        `If something else separates them, set --delimiter.${LIST_HINT}`,
      `It reads ${quoted(rows[0].text ?? rows[0].cells.join(''))}.`,
    );
  }
  const titles = countTitles(rows);
  const [first, ...below] = rows.slice(titles);
  // A first line of counts is settled by the rest of the file, not here.
  const counts = first.cells.every((cell) => cell === '' || isInteger(cell)) && !isPandasHeader(first, below);
  if (options.header === 'yes' ? !counts : options.header === undefined && standsApart(first, below)) {
    return { shape: shapeUnder(first, table), warnings: [] };
  }
  const shape = unnamedShape(
    counts && mayCountRows(first, below) ? below : [first, ...below],
    titles > 0 ? first.line : 0,
  );
  const commented = options.header === 'no' ? undefined : commentedNames(table, first, shape);
  const mayBeNames =
    !filledCells(first.cells).some(isNumber) || (table.delimiter !== ' ' && hasPandasNames(first));
  const text = `${table.name}: left out ${counted(titles, table.unit)} above the edges, as a title.`;
  return {
    shape: commented ? { ...shape, names: commented } : shape,
    unsure: options.header || commented || !mayBeNames ? undefined : first,
    warnings:
      titles > 0 ? [{ text, detail: `It reads ${quoted(rows[0].text ?? rows[0].cells.join(' '))}.` }] : [],
  };
}

/** Whether this could be `n m` above rows of another width. Then it has no say in the table's width. */
function mayCountRows({ cells }: Row, below: Row[]): boolean {
  const ids = new Set(below.flatMap((row) => row.cells.slice(0, 2)));
  const differs = (row: Row): boolean => row.cells.length > 1 && row.cells.length !== cells.length;
  return below.length > 0 && below.every(differs) && ids.size <= Number(cells[0]);
}

const unmarked = (row: Row): Row => ({
  ...row,
  cells: row.cells.with(0, row.cells[0].replace(/^[#%]+/, '')),
});

function namedHeader(rows: Row[], options: ReadOptions): Row | undefined {
  for (const [index, row] of rows.slice(0, MAX_TITLE_ROWS).entries()) {
    const below = rows.slice(index + 1);
    const width = commonest(below.map(({ cells }) => cells.length));
    // A sentence may hold "from" and "to", but then the rows do not have its width, and its words are no ids.
    const fits =
      index === 0 && !row.text?.includes(' ')
        ? true
        : below.length === 0 || Math.abs(row.cells.length - width) < 2;
    if (namesEnds(row.cells, options) && (fits || filledCells(row.cells).length <= 3)) return row;
    const filled = filledCells(row.cells);
    if (
      !isMarked(row) &&
      filled.length > 1 &&
      row.cells.length === width &&
      (filled.every(isInteger) || recurs(row, below))
    )
      break;
  }
  return undefined;
}

/** Whether one of the row's first two values comes again in another row, as ids do and names do not. */
function recurs({ cells }: Row, below: Row[]): boolean {
  const ends = filledCells(cells).slice(0, 2);
  const others = below.filter((row) => row.cells.join() !== cells.join());
  return others.some((row) => row.cells.some((cell) => ends.includes(cell)));
}

function isStrayEdge(row: Row, below: Row[]): boolean {
  const cells = filledCells(row.cells)[0].split(/[\s,;]+/, 3);
  return (
    cells.length === 2 && recurs({ ...row, cells }, below) && isInteger(cells[0]) === isInteger(cells[1])
  );
}

/** NodeXL, like many a spreadsheet, titles groups of columns in a row above the header, and leaves the users' bare. */
function isBand({ cells }: Row, [header, ...below]: Row[]): boolean {
  const ends = namedEnds(header.cells) ?? { source: 0, target: 1 };
  return cells[ends.target] === '' && header.cells[ends.target] !== '' && standsApart(header, below);
}

function countTitles(rows: Row[]): number {
  const width = commonest(
    rows
      .map(({ cells }) => cells.length)
      .filter((length) => length > 1)
      .reverse(),
  );
  const isTitle = (row: Row, index: number): boolean => {
    const filled = filledCells(row.cells);
    if (index >= MAX_TITLE_ROWS || index === rows.length - 1 || filled.every(isNumber)) return false;
    const below = rows.slice(index + 1);
    // An edge with another delimiter than the rest is no title.
    if (filled.length === 1) return !recurs(row, below) && !isStrayEdge(row, below);
    if (isBand(row, below)) return true;
    // One cell short may be a header above R's row names.
    if (row.cells.length === width || (row.cells.length === width - 1 && row.text?.startsWith('"')))
      return false;
    return !filled.slice(0, 2).some(isNumber) ? !recurs(row, below) : !isNumber(filled[0]);
  };
  return rows.findIndex((row, index) => !isTitle(row, index));
}

function isPandasHeader(first: Row, below: Row[]): boolean {
  const indexed = first.cells[0] === '';
  if (below.length === 0 || !hasPandasNames(first)) return false;
  return below.every((row) => (indexed ? row.cells[0] !== '' : !row.cells.slice(0, 2).some(isNumber)));
}

/** Whether a first row with no usual names differs from the rest as a header does. */
function standsApart(first: Row, below: Row[]): boolean {
  if (isPandasHeader(first, below)) return true;
  const filled = filledCells(first.cells);
  if (
    below.length === 0 ||
    filled.some((cell) => isNumber(cell) || NO_VALUE.test(cell)) ||
    recurs(first, below)
  )
    return false;
  const differs = (test: (cell: string) => boolean, column: number): boolean => {
    const cells = below
      .map((row) => row.cells[column] ?? '')
      .filter((cell) => cell !== '' && !NO_VALUE.test(cell));
    return !test(first.cells[column]) && cells.length > 0 && cells.filter(test).length >= 0.9 * cells.length;
  };
  if (first.cells.some((cell, column) => cell !== '' && differs(isNumber, column))) return true;
  if (first.cells.some((_, column) => differs((cell) => printedList(cell) !== undefined, column)))
    return true;
  const columns = [...first.cells.keys()].filter((column) => first.cells[column] !== '').slice(0, 2);
  const isCode = (cell: string): boolean => /[\d@]/.test(cell);
  if (below.length >= 5 && columns.every((column) => differs(isCode, column))) return true;
  if (!namedEnds(first.cells))
    return filled.some((cell) => /^(\w+_)?id$/i.test(cell)) && idColumnOf(first.cells) !== undefined;
  // `user1,user2` is a header above `ann,bo`, and an edge above `user3,user4`.
  const pattern = (cell: string): string =>
    cell.length === 1 ? 'letter' : cell.replace(/\d+/g, '0').toLowerCase();
  const patterns = columns.map((column) => pattern(first.cells[column]));
  return !below.some(({ cells }) =>
    cells.some((cell) => !isNumber(cell) && patterns.includes(pattern(cell))),
  );
}

/** SNAP and NumPy put the header in the last comment before the data. */
function commentedNames(
  { head, delimiter = ' ' }: Table,
  first: Row,
  { names }: Shape,
): string[] | undefined {
  const comments = head.filter((row) => row.line < first.line && isComment(row));
  for (const { text = '' } of comments.slice(-3).reverse()) {
    const bare = text.replace(/^\s*([#%]+|\/\/)/, '').trim();
    for (const cells of [bare.split(delimiter), bare.split(/[\t,]/), splitAtSpaces(bare)]) {
      const trimmed = cells.map((cell) => cell.trim());
      const ends = trimmed.length === names.length ? namedEnds(trimmed) : undefined;
      if (ends && (ends.kind !== 'numbered' || !trimmed.some(isNumber))) return trimmed;
    }
  }
  return undefined;
}
