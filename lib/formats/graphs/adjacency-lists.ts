/** Rows that hold a user and all their targets. In Cytoscape's SIF, a relation stands between the two. */
import type { ReadOptions } from '../options.ts';
import { valuesIn } from '../printed-list.ts';
import { Body, isMissingId, NO_VALUE } from '../tables/body.ts';
import { folded } from '../tables/column-names.ts';
import { namesUsers } from '../tables/list-column.ts';
import {
  contentOf,
  filledCells,
  isComment,
  isInteger,
  isMarked,
  type Row,
  type Table,
} from '../tables/table.ts';
import type { Collector } from './collector.ts';
import { MAX_TITLE_ROWS, namesEnds } from './edge-header.ts';
import { namedEnds } from './end-columns.ts';
import { isRelation } from './ends-by-content.ts';
import { readPreamble } from './preamble.ts';
import { requireValues } from './value-columns.ts';

export type ListFormat = Exclude<ReadOptions['format'], 'edge-list' | undefined>;

const FORMAT_NAMES = { 'adjacency-list': 'adjacency list', sif: 'SIF' };

/** As in `ann: bo, cy`, `1:2,3`, `ann -> bo cy` and `ann [bo, cy]`. */
const LABELLED = /^\s*([^\s,;]+?)(?: ?(?::|[-=]>)(?:\s+|$)|(?<=^\d+):(?=\d)| (?=\[.*\]$))(.*)$/;

const TARGET_NAME = /^(?:friend|contact|neighbou?r|alter|target)(\d+)$/;

/** Without the opening comments, whose mark need not stand apart. */
function leadingRows({ head }: Table): Row[] {
  const rows = contentOf(head);
  return rows.slice(
    Math.max(
      0,
      rows.findIndex((row) => !isMarked(row)),
    ),
  );
}

/** Gives each row's ids. A second and last column holds all the targets, unless ids have separators of their own. */
function splitterFor(rows: Row[]): (row: Row) => string[] {
  const labelled = rows.every(({ text = '' }) => LABELLED.test(text));
  const packed = rows.every(({ cells }) => cells.length <= 2 && !/[\s,;|]/.test(cells[0]));
  return ({ cells, text = '' }) => {
    const [, source, targets] = (labelled && LABELLED.exec(text)) || [];
    if (source) return [source, ...valuesIn(targets)];
    return packed && cells.length === 2
      ? [cells[0], ...valuesIn(cells[1])]
      : cells.slice(0, 1).concat(filledCells(cells.slice(1)));
  };
}

/** Undefined for a table of edges, even one with a list in each target's cell. */
export function listFormatOf(table: Table, collector: Collector): ListFormat | undefined {
  const { options } = collector;
  const rows = leadingRows(table);
  if (table.names || options.format === 'edge-list' || rows.length === 0) return undefined;
  if (options.format === 'sif') return 'sif';
  if (options.sourceColumn || options.targetColumn) return undefined;
  if (rows.slice(0, MAX_TITLE_ROWS).some(({ cells }) => namesEnds(cells, options))) return undefined;
  if (options.format || isWideHeader(rows[0].cells)) return 'adjacency-list';
  const format = options.header === 'yes' || isHeader(rows[0].cells) ? undefined : guessFormat(rows);
  if (!format) return undefined;
  const meaning = format === 'sif' ? 'SIF: a user, a relation, and' : 'an adjacency list: a user, and';
  collector.warn({
    text: `${table.name} was read as ${meaning} all their targets. --format ${format} or --format edge-list settles that.`,
  });
  return format;
}

/** A few uneven rows are likelier to be damage, so the evidence must be plain. */
function guessFormat(rows: Row[]): ListFormat | undefined {
  const lists = rows.map(splitterFor(rows));
  const [sources, seconds] = [0, 1].map((at) => lists.flatMap((list) => list.slice(at, at + 1)));
  const further = lists.flatMap((list) => list.slice(2));
  const widths = new Set(lists.map(({ length }) => length));
  const numeric = sources.every(isInteger);
  const areIds = (ids: string[]): boolean =>
    ids.every((id) => (numeric ? isInteger(id) : !/^[-\d.,]+$/.test(id)));
  if (!areIds(further)) return undefined;
  if (widths.size > 1 && !widths.has(2) && isRelation(seconds, sources, further)) return 'sif';
  if (!areIds(seconds) || new Set(sources).size < sources.length || (numeric && holdsCounts(lists)))
    return undefined;
  if (rows.every(({ text = '' }) => /^[^\s,;]+ ?:/.test(text) && LABELLED.test(text)))
    return 'adjacency-list';
  const known = new Set([...sources, ...seconds]);
  const recur = further.length > 1 && 2 * further.filter((id) => known.has(id)).length >= further.length;
  // Small numbers recur by chance, and the cells that pad a spreadsheet's rows may be optional columns.
  const padded = rows.some(({ cells }) => cells.length > 2 && cells.at(-1) === '');
  const enough = numeric ? (padded && !recur ? 4 : 3) : recur ? 2 : 5;
  return widths.size >= enough ? 'adjacency-list' : undefined;
}

/** As in `user,friend1,friend2`. Under `id,friend1,friend2`, the two friends are an edge's ends. */
const isWideHeader = ([user = '', ...rest]: string[]): boolean =>
  rest.length > (folded(user) === 'id' ? 2 : 1) &&
  rest.every((name, at) => TARGET_NAME.exec(folded(name))?.[1] === String(at + 1));

const isHeader = (cells: string[]): boolean =>
  isWideHeader(cells) ||
  namesUsers(cells[0]) ||
  /^(source|from)$/i.test(cells[0]) ||
  namedEnds(cells)?.kind === 'roles';

/** Some programs start with the number of nodes, or put each user's degree before the targets. */
function holdsCounts([first, ...rest]: string[][]): boolean {
  const isTotal =
    first.length <= 2 && +first[0] >= rest.length && rest.flat().every((id) => +id <= +first[0]);
  return isTotal || rest.every((list) => +list[1] === list.length - 2);
}

export async function readLists(table: Table, format: ListFormat, collector: Collector): Promise<void> {
  const { reading, options, builder } = collector;
  requireValues([], [], options, table.name);
  const rows = leadingRows(table);
  const headed = options.header
    ? options.header === 'yes' && reading.rows === 0
    : rows[0] && isHeader(rows[0].cells);
  const header = headed ? rows.shift() : undefined;
  const shape = {
    names: [],
    header,
    firstLine: rows[0]?.line ?? Number.POSITIVE_INFINITY,
    leastWidth: 0,
    anyWidth: true,
  };
  const body = new Body(table, shape, reading.dropped);
  const { direction } = readPreamble(table);
  const idsIn = splitterFor(rows);
  const numeric = rows.every((row) => isMarked(row) || isInteger(idsIn(row)[0]));
  const isUser = (id: string): boolean => id !== '' && !(numeric ? NO_VALUE.test(id) : isMissingId(id));
  reading.format = FORMAT_NAMES[format];
  const visit = (row: Row): void => {
    if (!body.accepts(row, () => !numeric && !isComment(row))) return;
    const [source, ...rest] = idsIn(row);
    if (!isUser(source)) {
      reading.dropped.incompleteRows++;
      return;
    }
    builder.ids.add(source);
    for (const target of rest.slice(format === 'sif' ? 1 : 0))
      if (isUser(target)) collector.addEdge(source, target, direction);
  };
  await table.scan(visit, { anyWidth: true });
}
