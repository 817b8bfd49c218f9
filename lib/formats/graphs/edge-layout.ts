/** How to read the rows of a table of edges, told from its first ones. */
import { InputError, type Notice } from '../../base/errors.ts';
import { listed } from '../messages.ts';
import { parseTypedNumber } from '../numbers.ts';
import type { GraphOptions } from '../options.ts';
import { printedList, valuesIn } from '../printed-list.ts';
import { NO_VALUE, rowsBelow, type Shape, TOTAL } from '../tables/body.ts';
import { folded } from '../tables/column-names.ts';
import { cellsIn, isInteger, isMarked, type Row, type Table } from '../tables/table.ts';
import { directionNamed } from './direction-words.ts';
import type { Ends } from './end-columns.ts';
import { findEnds, type Sample } from './ends-by-content.ts';
import { chooseValueColumns, requireValues, type ValueColumn } from './value-columns.ts';

export interface EdgeLayout extends Ends {
  shape: Shape;
  /** The first rows of data. */
  sample: Row[];
  /** Whether the ids are whole numbers, so that `NULL` or `#5` is no user. */
  integerIds: boolean;
  /** An end that pandas wrote as `5.0`, because the column has gaps, while the other end has `5`. */
  floatEnd?: number;
  /** An end whose cells each hold a list of users. */
  listEnd?: number;
  /** Gephi's `Type`. */
  directionColumn?: number;
  /** In Neo4j's export of a whole database, a row with no ends is a node with this id. */
  nodeColumn?: number;
  values: ValueColumn[];
  /** Probabilities that their header gives as percentages. */
  percentColumns: number[];
  ignored: number[];
  /** Warnings about the choice of columns, which hold for all parts alike. */
  guesses: Notice[];
  warnings: Notice[];
}

/** `ends` are given for a part that continues an earlier one. */
export function layOut(table: Table, shape: Shape, options: GraphOptions, ends?: Ends): EdgeLayout {
  const sample = sampleOf(table, shape);
  const { names, filled, cellsOf } = sample;
  refuseSplitTuples(sample.sample, table.name);
  const found = ends ? { ...ends, usable: filled, warnings: [] } : findEnds(table, sample, options);
  const { source, target, usable } = found;
  const warnings: Notice[] = [];
  const warn: Warn = (text, detail) => warnings.push({ text: `${table.name}: ${text}`, detail });
  const lists = [target, source].filter((end) => options.format !== 'edge-list' && holdsLists(cellsOf(end)));
  // Brackets at both ends are part of the ids, as in NetworkX's grids.
  const listEnd = lists.length === 1 ? lists[0] : options.format === 'adjacency-list' ? target : undefined;
  const { integerIds, floatEnd, unlike } = kindOfIds([source, target], (end) =>
    end === listEnd ? cellsOf(end).flatMap(valuesIn) : cellsOf(end),
  );
  if (floatEnd !== undefined)
    warn(`the ids in column ${floatEnd + 1} end in ".0", which was dropped to match the other column's.`);
  if (unlike)
    warn(
      'one end of the edges has numbers and the other has text. If other columns hold the users, name them with --source-column and --target-column.',
    );
  const others = usable.filter((column) => column !== source && column !== target);
  const directionColumn = findDirection(sample, others, warn);
  const free = others.filter((column) => column !== directionColumn);
  const isFraction = (cell: string): boolean =>
    /^[01]([.,]\d+)?$|%$/.test(cell) && (parseTypedNumber(cell) ?? 2) <= 1;
  const fractions = free.filter(
    (column) => cellsOf(column).every(isFraction) && !cellsOf(column).every(isInteger),
  );
  const third = free.length === 1 || names.every((name) => name === '') ? free[0] : undefined;
  const values = chooseValueColumns({ names, free, third, fractions }, options, table.name);
  requireValues(values, names, options, table.name);
  if (table.delimiter === ',' && !options.probabilityColumn) refuseSplitDecimals(sample, values, table.name);
  return {
    shape,
    sample: sample.sample,
    source,
    target,
    integerIds,
    floatEnd,
    listEnd,
    directionColumn,
    nodeColumn: names.includes('_start') && names.includes('_id') ? names.indexOf('_id') : undefined,
    values,
    percentColumns: findPercentages(sample, values, warn),
    ignored: free,
    guesses: found.warnings,
    warnings,
  };
}

type Warn = (text: string, detail?: string) => void;

function sampleOf(table: Table, shape: Shape): Sample {
  const { names, header, leastWidth } = shape;
  const sample = rowsBelow(table, shape).filter(
    (row) => !isMarked(row) && row.cells.length >= leastWidth && row.cells.join() !== header?.cells.join(),
  );
  const cellsOf = (column: number): string[] => cellsIn(sample, column);
  const filled = [...names.keys()].filter(
    (column) => names[column] !== '' || sample.length === 0 || cellsOf(column).length > 0,
  );
  return { names, sample, filled, cellsOf };
}

/** `[deleted]` and `{0A-1}` are ids, so some cell must have several values, a quoted one or none. */
function holdsLists(cells: string[]): boolean {
  const lists = cells.filter((cell) => !NO_VALUE.test(cell));
  return (
    2 * lists.filter(printedList).length > lists.length && lists.some((cell) => /[,'"]|\d \d|^..$/.test(cell))
  );
}

function findDirection({ names, cellsOf }: Sample, columns: number[], warn: Warn): number | undefined {
  const types = columns.filter((column) =>
    /^(type?|tipo|тип|类型|label|direction|edgetype)$/.test(folded(names[column])),
  );
  // Graph databases mark the column that tells friendships from purchases or blocks.
  const kinds = [...new Set(types.filter((column) => /^[~:_]/.test(names[column])).flatMap(cellsOf))];
  if (kinds.length > 1)
    warn('its edges are of several types, and all were read as influence.', `See ${listed(kinds)}.`);
  const found = types.find((column) => cellsOf(column).length > 0 && cellsOf(column).every(directionNamed));
  const isGephis = names.slice(0, 4).map(folded).join() === 'source,target,type,id';
  const doubtful = types.find((column) =>
    cellsOf(column).some((cell) => directionNamed(cell) || (isGephis && column === 2)),
  );
  if (found === undefined && doubtful !== undefined) {
    warn(
      `column ${doubtful + 1} has other words than Directed and Undirected, and was ignored. If the edges run both ways, add --undirected.`,
      `See ${listed([...new Set(cellsOf(doubtful))], 3)}.`,
    );
  }
  return found;
}

/** A spreadsheet splits `(1,2)` at its comma, and leaves a bracket on each id. */
function refuseSplitTuples(rows: Row[], file: string): void {
  const isSplit = ({ cells }: Row): boolean =>
    /^[([][^)\]]*$/.test(cells[0]) && /^[^([]*[)\]]$/.test(cells.findLast((cell) => cell !== '') ?? '');
  if (rows.length > 0 && rows.every(isSplit))
    throw new InputError(
      `${file}: its rows are printed tuples that were split into cells. Remove the brackets.`,
    );
}

/** With no header, nothing else shows that `1,2,0,25` has lost the quotes around its decimal comma. */
function refuseSplitDecimals({ names, cellsOf }: Sample, values: ValueColumn[], file: string): void {
  const column = values.find(({ key }) => key === 'probability')?.column;
  if (column === undefined || names[column] !== '' || cellsOf(column + 1).length === 0) return;
  if (!cellsOf(column).every((cell) => cell === '0') || !cellsOf(column + 1).every(isInteger)) return;
  throw new InputError(
    `${file}: a decimal comma seems to split the probabilities in two. Quote them, or name their column with --probability-column.`,
  );
}

function findPercentages({ names, cellsOf }: Sample, values: ValueColumn[], warn: Warn): number[] {
  const headed = values.filter(
    ({ key, column, required }) => required && key !== 'weight' && /%|percent/i.test(names[column]),
  );
  return headed.flatMap(({ column }) => {
    const bare = cellsOf(column).filter((cell) => !cell.includes('%'));
    if (bare.some((cell) => (parseTypedNumber(cell) ?? 0) > 1)) return [column];
    if (bare.length > 0)
      warn(
        `column ${column + 1} is headed as a percentage, but its first values are at most 1, so 0.5 was read as 50%.`,
      );
    return [];
  });
}

function kindOfIds(
  ends: number[],
  cellsOf: (column: number) => string[],
): Pick<EdgeLayout, 'integerIds' | 'floatEnd'> & { unlike: boolean } {
  const ids = ends.map((column) =>
    cellsOf(column).filter((cell) => !NO_VALUE.test(cell) && !TOTAL.test(cell)),
  );
  const isFloat = (cells: string[]): boolean =>
    cells.length > 0 && cells.every((cell) => /^\d+\.0$/.test(cell));
  const floatEnd = ends.find((_, end) => isFloat(ids[end]) && ids[1 - end].every(isInteger));
  return {
    integerIds: floatEnd !== undefined || (ids[0].length > 0 && ids.flat().every(isInteger)),
    floatEnd,
    unlike:
      floatEnd === undefined &&
      ids.some(
        (cells, end) =>
          cells.length > 1 &&
          cells.every(isInteger) &&
          ids[1 - end].length > 1 &&
          !ids[1 - end].some(isInteger),
      ),
  };
}
