import { InputError, type Notice } from '../base/errors.ts';
import { counted } from '../base/numbers.ts';
import type { IdTable } from '../graph/graph.ts';
import { NO_NODE } from '../graph/ids.ts';
import { Input, NoDataError } from './bytes/parts.ts';
import type { Text } from './bytes/text.ts';
import { IdMatcher } from './id-matcher.ts';
import type { InputOptions } from './options.ts';
import type { Source } from './source.ts';
import { Body, type Shape, TOTAL } from './tables/body.ts';
import { columnsNamed, idColumnOf } from './tables/column-names.ts';
import { keyedShape, keyOf, namesFound } from './tables/keyed-table.ts';
import { eachTable } from './tables/open-tables.ts';
import { FURNITURE, isComment, PLAIN_COMMENT, type Row, type Table } from './tables/table.ts';

export interface IdList {
  /** Each user once, in the order of the file. */
  nodes: Uint32Array;
  unknownIds: string[];
  warnings: Notice[];
}

export interface IdListOptions extends InputOptions {
  /** What to do about an id that the graph does not have. A list with none that it has is always refused. */
  unknown?: 'refuse' | 'warn';
}

const HEAD_BYTES = 1 << 16;
const SEPARATORS = /[\s,;|]+/;
const LIST_HEADER = /^\W*(seeds?|users|ids|nodes|audience)(\W?ids?)?\W*$/i;

/** Reads a list of users: an id a line, ids on one line, or a table with a column of ids. It may be empty. */
export async function readIdList(
  input: string | Source[],
  ids: IdTable,
  options: IdListOptions = {},
): Promise<IdList> {
  const opened = await Input.open(input, options);
  const reader = new ListReader(ids, options);
  const { matcher, nodes, unknownIds, warnings } = reader;
  const isHeader = (cells: string[]): boolean => namesFound(cells, []) > 0;
  try {
    const request = { options: { ...options, usersSheet: undefined }, isHeader, warnings };
    await eachTable(opened, { ...request, readsText: (text) => reader.readLines(text) }, (table) =>
      reader.readTable(table),
    );
  } catch (error) {
    // A campaign that is best left unseeded writes an empty list.
    if (!(error instanceof NoDataError)) throw error;
  }
  if (matcher.unknown > 0 && (options.unknown !== 'warn' || matcher.matched === 0)) {
    throw matcher.mismatch(opened.name, 'List the ids as the graph has them, one a line.');
  }
  warnings.push(...matcher.warnings(opened.name));
  if (matcher.repeated > 0)
    warnings.push({ text: `${opened.name}: left out ${counted(matcher.repeated, 'repeated id')}.` });
  if (nodes.length === 0) warnings.push({ text: `${opened.name} lists no users.` });
  return { nodes: Uint32Array.from(nodes), unknownIds, warnings };
}

class ListReader {
  readonly matcher: IdMatcher;
  readonly nodes: number[] = [];
  readonly unknownIds: string[] = [];
  readonly warnings: Notice[] = [];
  private readonly options: InputOptions;
  private first?: Shape;

  constructor(ids: IdTable, options: InputOptions) {
    this.matcher = new IdMatcher(ids);
    this.options = options;
  }

  /** Whole lines come first, since an id in `seeds.txt` may hold commas or quotes, or start with `#`. */
  async readLines(text: Text): Promise<boolean> {
    const { start, complete } = await text.peek(HEAD_BYTES);
    const lines = start.split('\n').filter((line) => this.has(line) || !isFiller(line));
    if (!complete && lines.length > 1) lines.pop();
    const whole = lines.filter((line) => this.has(line)).length;
    const byFirstCell = lines.filter((line) => !this.has(line) && this.has(line.split(/[\t,;|]/)[0])).length;
    const words = lines.map((line) => line.split(SEPARATORS).filter((word) => word !== ''));
    const oneLine =
      whole === 0 && lines.length === 1 && !/^\s*[[{]/.test(start) && words[0].some((word) => this.has(word));
    if (!oneLine && whole <= byFirstCell) return false;
    let started = false;
    await text.eachLine((line) => {
      const id = line.trim().replace(/^"(.*)"$/, (_, inner) => inner.replaceAll('""', '"'));
      const known = [line, id].find((form) => this.has(form));
      if (known === undefined && (isFiller(line) || (!started && isListHeader(id)))) return;
      started = true;
      for (const each of oneLine ? line.split(SEPARATORS) : [known ?? id]) if (each !== '') this.add(each);
    });
    return true;
  }

  async readTable(table: Table): Promise<void> {
    const { matcher } = this;
    const shape = keyedShape(table, ['seed', 'seeds'], matcher, this.first);
    if (shape.names.length === 0) return;
    this.first ??= shape;
    // The option is the users file's, so it applies here only if this table has such a column too.
    const idColumn = [this.options.idColumn, 'seed'].find(
      (name) => name && columnsNamed(shape.names, name).length === 1,
    );
    const fallback = idColumn === 'seed' && idColumnOf(shape.names) !== undefined ? undefined : idColumn;
    const { column } = keyOf(table, shape, matcher, { idColumn: fallback, taken: [] });
    const body = new Body(table, shape, { blankLines: 0, captionLines: 0, commentLines: 0 });
    const allIds = ({ cells }: Row): boolean => cells.length > 2 && cells.every((cell) => this.has(cell));
    if (!shape.header && !table.names && table.head.length > 1 && table.head.every(allIds)) {
      throw new InputError(
        `${table.name}: it has several ids on each line. List one a line, or head the column of ids "id".`,
      );
    }
    // Our own seeds.csv puts an apostrophe before an id that a spreadsheet would run or change.
    const escaped = shape.names.join() === 'id,contribution';
    let [rows, keyless] = [0, 0];
    const visit = (row: Row): void => {
      const cell = row.cells[column] ?? '';
      const id = escaped ? cell.replace(/^'/, '') : cell;
      if (!body.accepts(row, () => !isComment(row) || this.has(id))) return;
      rows++;
      if (id === '') keyless++;
      else if (this.has(id) || !TOTAL.test(id)) this.add(id);
    };
    await table.scan(visit, { columns: [column] });
    if (keyless === 0) return;
    if (keyless === rows) throw new InputError(`${table.name}: its column of ids is empty.`);
    this.warnings.push({ text: `${table.name}: left out ${counted(keyless, 'row')} with no id.` });
  }

  private has(id: string): boolean {
    return this.matcher.find(id) !== NO_NODE;
  }

  private add(id: string): void {
    const node = this.matcher.match(id);
    if (node === NO_NODE) this.unknownIds.push(id);
    else if (this.matcher.matched > this.nodes.length) this.nodes.push(node);
  }
}

const isFiller = (line: string): boolean =>
  /^[\s,;]*$/.test(line) || PLAIN_COMMENT.test(line) || FURNITURE.test(line);

const isListHeader = (line: string): boolean => LIST_HEADER.test(line) || idColumnOf([line]) !== undefined;
