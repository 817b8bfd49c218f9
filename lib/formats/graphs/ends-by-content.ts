/** What the first rows say about an edge's columns: chiefly, when the first two are not its users. */
import { InputError } from '../../base/errors.ts';
import { parseTypedNumber } from '../numbers.ts';
import type { ReadOptions } from '../options.ts';
import { countsRows, type Row, type Table } from '../tables/table.ts';
import { chooseEnds, type EndsChoice } from './end-columns.ts';

export interface Sample {
  names: string[];
  sample: Row[];
  /** The columns with a name or a value. */
  filled: number[];
  /** Without the empty ones. */
  cellsOf(column: number): string[];
}

const TIME = /^(1\d{9}(\d{3})?|\d{4}-\d\d-\d\d.*)$/;
const ARROW = /^([-=]*>|→|--?)$/;
const MOST_RIVALS = 100;
const SETTLE = '--source-column and --target-column';

const isName = (cell: string): boolean => parseTypedNumber(cell, 'point') === undefined;

/** `usable` are the filled columns that are more than row numbers or arrows. */
export function findEnds(
  { name }: Table,
  table: Sample,
  options: ReadOptions,
): EndsChoice & { usable: number[] } {
  const { names, filled, cellsOf } = table;
  const named = names.some((each) => each !== '');
  const stated = Boolean(options.sourceColumn || options.targetColumn);
  if (!stated && isMatrix(table)) {
    throw new InputError(
      `${name}: this looks like an adjacency matrix, and seedwise needs a row for each edge. If it is a list of edges, name its columns with ${SETTLE}.`,
    );
  }
  const guessing = !named && !stated;
  const leading = filled.slice(0, 3).map(cellsOf);
  const index = named && names[filled[0]] === '' ? 0 : undefined;
  const skipped = filled.length < 3 ? undefined : guessing ? strayColumn(leading) : index;
  const usable = filled.filter((_, at) => at !== skipped);
  const { source, target, warnings } = chooseEnds(names, usable, options, name);
  if (guessing && holdsFractions(cellsOf(target)) && !cellsOf(source).some((cell) => cell.includes('.'))) {
    throw new InputError(
      `${name}: column ${target + 1} seems to hold fractions, not ids. Name the users' columns with ${SETTLE}.`,
    );
  }
  if (
    guessing &&
    filled.length > 2 &&
    (skipped !== undefined || (countsRows(leading[0], 10) && !holdsFractions(leading[2])))
  ) {
    const doubt = skipped === undefined ? ', though the first counts up as row numbers do' : '';
    const between = skipped === 1 ? ', with a relation between them' : '';
    warnings.push({
      text: `${name}: columns ${source + 1} and ${target + 1} were read as source and target${doubt}${between}. ${SETTLE} settle that.`,
    });
  }
  const ends = [source, target].map(cellsOf);
  const others = stated ? [] : usable.slice(0, MOST_RIVALS);
  const rival = others.find((column) => holdsUsers(cellsOf(column), ends));
  if (rival !== undefined) {
    warnings.push({
      text:
        `${name}: column ${rival + 1} holds users too, but only columns ${source + 1} and ${target + 1} were read. ` +
        `${SETTLE} settle that, or --format adjacency-list if each row has a user and all their targets.`,
    });
  }
  return { source, target, usable, warnings };
}

/** Whether another column draws on the ids of the ends. Small numbers do by chance, and a label may repeat its id. */
function holdsUsers(cells: string[], ends: string[][]): boolean {
  const known = new Set(ends.flat());
  const users = cells.filter((cell) => known.has(cell) && !/^\d{1,4}$/.test(cell));
  return (
    users.length > 1 && 2 * users.length > cells.length && ends.every((end) => end.join() !== cells.join())
  );
}

const share = (one: string[], other: string[]): boolean => {
  const known = new Set(other);
  return one.some((cell) => known.has(cell));
};

/** Whether `middle` has a few words, such as `follows` and `likes`, that link the users on either side. */
export function isRelation(middle: string[], before: string[], after: string[]): boolean {
  const few = new Set(middle).size <= Math.max(3, middle.length / 2);
  if (!few || middle.length < 2 || after.length === 0 || share(middle, [...before, ...after])) return false;
  const [wordy, ...sides] = [middle, before, after].map((cells) => cells.every(isName));
  const isWhole = (cell: string): boolean => /^-?\d+$/.test(cell);
  if (!wordy) return sides.every(Boolean) && share(before, after) && middle.every(isWhole);
  return share(before, after) || [...before, ...after].every(isWhole);
}

/** Of three columns with no names: a first of row numbers or times, or a second of `->` or `follows`. */
function strayColumn([first, second, third]: string[][]): number | undefined {
  if (second.length === 0) return undefined;
  if (second.every((cell) => ARROW.test(cell)) || isRelation(second, first, third)) return 1;
  const others = [...second, ...third];
  const timed = first.every((cell) => TIME.test(cell)) && !others.some((cell) => TIME.test(cell));
  return (timed || (countsRows(first, 3) && others.every(isName))) && share(second, third) ? 0 : undefined;
}

function holdsFractions(cells: string[]): boolean {
  return 2 * cells.filter((cell) => /^\d*\.\d*[1-9]\d*$/.test(cell.slice(0, 30))).length > cells.length;
}

/** The first two columns of an adjacency matrix would read as edges among users 0 and 1. */
function isMatrix({ names, sample }: Sample): boolean {
  const [top, rows] = names.some((name) => name !== '')
    ? [names, sample]
    : [sample[0]?.cells ?? [], sample.slice(1)];
  const labelled =
    top.length > 3 &&
    rows.length >= Math.min(top.length - 1, 100) &&
    rows.every(({ cells }, row) => cells[0] === top[row + 1]);
  const isBit = (cell: string): boolean => /^(0([.,]\d+)?|1([.,]0+)?)(e[-+]\d+)?$/.test(cell);
  const square =
    names.length > 2 && (names.length === sample.length || (names.length > 10 && sample.length > 10));
  return labelled || (square && sample.every(({ cells }) => cells.slice(0, names.length).every(isBit)));
}
