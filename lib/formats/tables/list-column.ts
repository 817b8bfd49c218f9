/** Which column of a list holds its users. Row numbers and counts match numeric ids by chance, so doubt is an error. */
import { InputError, type Notice } from '../../base/errors.ts';
import type { IdMatcher } from '../id-matcher.ts';
import type { ReadOptions } from '../options.ts';
import { rowsBelow, type Shape } from './body.ts';
import {
  columnList,
  columnsNamed,
  findColumn,
  folded,
  idColumnOf,
  isMeasureName,
  ROW_NUMBER_NAME,
  wordsOf,
} from './column-names.ts';
import { cellsIn, countsRows, isInteger, type Table } from './table.ts';

interface Column {
  column: number;
  name: string;
  values: string[];
  hasUsers: boolean;
  numeric: boolean;
  counts: boolean;
}

const LIST_NAME = /^(seeds?|users|ids|nodes|audience)(ids?)?$/;

export const namesUsers = (name: string): boolean =>
  LIST_NAME.test(folded(name)) || idColumnOf([name]) !== undefined;

export function listColumnOf(
  table: Table,
  shape: Shape,
  { matcher, options, warnings }: { matcher: IdMatcher; options: ReadOptions; warnings: Notice[] },
): number {
  const { listColumn, idColumn = '' } = options;
  const { names } = shape;
  const warn = (text: string): number =>
    warnings.push({ text: `${table.name}: ${text}`, detail: columnList(names) });
  // The options serve several files, so each applies here only if this table has such a column.
  const stated = listColumn ? findColumn(names, listColumn, table.name) : undefined;
  if (stated !== undefined) return stated;
  if (listColumn && names.length > 1) warn(`it has no column "${listColumn}", which --list-column names.`);
  // A list may number its own rows under the name `id`, whatever the users file does.
  const shared = /^(id|\d+)$/.test(folded(idColumn)) ? [] : columnsNamed(names, idColumn);
  if (shared.length === 1) return shared[0];
  const rows = rowsBelow(table, shape);
  const headed = names.some((name) => name !== '');
  const columns = names
    .map((name, column): Column => {
      const values = cellsIn(rows, column);
      const users = values.filter((value) => matcher.has(value));
      const numeric = users.length > 0 && users.every((value) => /^[\d.]+$/.test(value));
      const counts = countsRows(values, column === 0 && !namesUsers(name) ? 1 : 2);
      return { column, name, values, hasUsers: users.length > 0, numeric, counts };
    })
    .filter(({ name, values }) => name !== '' || values.length > 0);
  if (names.length < 2 || rows.length === 0 || columns.length === 0) return 0;
  const isNoId = ({ name, numeric, counts }: Column): boolean =>
    (counts && !namesUsers(name)) ||
    (numeric && headed && (ROW_NUMBER_NAME.test(folded(name)) || isMeasureName(name)));
  const open = columns.filter((column) => !isNoId(column));
  const [chosen, rival] = columns.some(({ hasUsers }) => hasUsers)
    ? contenders(open)
    : [open.find(({ name }) => namesUsers(name)) ?? open[0]];
  if (!chosen || rival) {
    throw new InputError(
      `${table.name}: it is not clear which column holds the users. Name it with --list-column, or, if there ` +
        'are several ids on each line, list one a line.',
      columnList(names),
    );
  }
  const passedOver = !headed && chosen.numeric && columns.some(({ counts }) => counts);
  if (chosen.counts || passedOver)
    warn(
      `a column counts up as row numbers do. Column ${chosen.column + 1} was read; --list-column settles that.`,
    );
  return chosen.column;
}

/** The columns that may be meant. Of those with the same values, one stands for all. */
function contenders(open: Column[]): Column[] {
  const holding = open.filter(({ hasUsers }) => hasUsers);
  const named = holding.filter(({ name }) => namesUsers(name));
  const isOwnKey = ({ name }: Column): boolean => folded(name) === 'id';
  const saysId = ({ name }: Column): boolean => wordsOf(name).includes('id');
  let found: Column[];
  if (named.length > 1) found = named.filter((column) => !(column.counts && isOwnKey(column)));
  else if (named[0]?.counts) found = open.filter((column) => column.hasUsers || saysId(column));
  else if (named[0]) found = isOwnKey(named[0]) ? [named[0], ...holding.filter(saysId)] : named;
  else if (holding.some(({ numeric }) => !numeric)) found = holding.filter(({ numeric }) => !numeric);
  else if (holding.length === 0) found = open.filter(({ name }) => namesUsers(name)).slice(0, 1);
  else {
    // The real ids may be ones that the graph lacks, beside numbers that it has by chance.
    const mayBeIds = ({ name, values, column }: Column): boolean =>
      namesUsers(name) || (column < holding[0].column && values.every(isInteger));
    found = open.filter((column) => column.hasUsers || mayBeIds(column));
  }
  return [...new Map(found.map((column) => [column.values.join('\n'), column])).values()];
}
