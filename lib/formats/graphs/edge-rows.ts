import { NO_NODE } from '../../graph/ids.ts';
import { DataError } from '../../graph/limits.ts';
import { lookalikeError, TGF } from '../documents/lookalikes.ts';
import { quoted } from '../messages.ts';
import { printedList, valuesIn } from '../printed-list.ts';
import { Body, isMissingId, NO_VALUE, TOTAL } from '../tables/body.ts';
import { columnLabel } from '../tables/column-names.ts';
import { NumberStyle } from '../tables/number-style.ts';
import { splitAtSpaces } from '../tables/records.ts';
import {
  cellsIn,
  countsRows,
  type FastPath,
  filledCells,
  HEAD_ROWS,
  PLAIN_COMMENT,
  type Row,
  type Table,
} from '../tables/table.ts';
import type { Collector, Direction } from './collector.ts';
import { directionNamed } from './direction-words.ts';
import { LIST_HINT } from './edge-header.ts';
import type { EdgeLayout } from './edge-layout.ts';
import { EdgeFastPath } from './fast-path.ts';

const FOOTNOTE = /: |^(\S+ ){4}/;
const AS_COMMENTS =
  'this and lines like it were read as comments. If they are edges, put the first id in quotes.';

/** The general reader of a table's rows. The fast path must agree with it on every line that it takes. */
export class EdgeRows {
  readonly body: Body;
  private readonly table: Table;
  private readonly layout: EdgeLayout;
  private readonly collector: Collector;
  private readonly direction: Direction;
  private readonly sampledIds: Set<string>;
  private warnedOfMarks = false;

  constructor(table: Table, layout: EdgeLayout, collector: Collector, direction: Direction) {
    this.table = table;
    this.layout = layout;
    this.collector = collector;
    this.direction = direction;
    const hint = layout.shape.header ? '' : LIST_HINT;
    this.body = new Body(table, layout.shape, collector.reading.dropped, hint);
    this.sampledIds = new Set(
      layout.sample.flatMap(({ cells }) => [cells[layout.source], cells[layout.target]]),
    );
  }

  async readAll(except?: Row): Promise<void> {
    const { table, layout, collector } = this;
    const { shape, source, target, values, directionColumn, nodeColumn } = layout;
    const style = new NumberStyle(collector.options.decimal, table.delimiter);
    for (const { cells } of layout.sample) for (const { column } of values) style.learn(cells[column] ?? '');
    collector.values.style = style;
    collector.values.use(values);
    collector.ignore(layout.ignored.map((column) => columnLabel(shape.names, column)));
    const columns = [source, target, directionColumn, nodeColumn, ...values.map(({ column }) => column)];
    await table.scan((row) => row.line === except?.line || this.visit(row), {
      columns: columns.filter((column) => column !== undefined),
      fastPath: this.fastPathFrom(Math.max(shape.firstLine, (except?.line ?? 0) + 1)),
    });
    if (values.some(({ required }) => required)) collector.warn(...style.warnings(table.name));
  }

  visit(written: Row): void {
    const { layout, collector } = this;
    // Lists of numbers that were joined or edited by hand mix tabs and spaces.
    const mixed = layout.integerIds && this.table.delimiter === '\t' && written.cells.length === 1;
    const row = mixed ? { ...written, cells: splitAtSpaces(written.cells[0]) } : written;
    if (row.text === '#' && this.listsNodes()) throw lookalikeError(TGF);
    if (!this.body.accepts(row, this.markedIsData)) return;
    const { cells } = row;
    const { listEnd } = layout;
    if (listEnd === undefined) this.add(cells);
    else {
      const cell = this.idIn(cells, listEnd);
      const users = collector.options.format ? valuesIn(cell) : (printedList(cell) ?? filledCells([cell]));
      for (const user of users) this.add(cells.with(listEnd, user));
      const lone = this.idIn(cells, listEnd === layout.target ? layout.source : layout.target);
      if (lone && users.length === 0) collector.builder.ids.add(lone);
    }
  }

  /** The nodes of a large TGF file run on beyond the start from which formats are told. */
  private listsNodes(): boolean {
    const { layout, collector } = this;
    return (
      !collector.options.format &&
      collector.reading.rows > 0 &&
      countsRows(cellsIn(layout.sample, 0), HEAD_ROWS)
    );
  }

  private add(cells: string[]): void {
    const { layout, collector } = this;
    const [source, target] = [this.idIn(cells, layout.source), this.idIn(cells, layout.target)];
    if (source && target && !(layout.integerIds && TOTAL.test(source))) {
      const kept = collector.addEdge(source, target, this.directionIn(cells));
      collector.values.store(({ column }) => this.valueIn(cells, column), kept);
    } else if (layout.nodeColumn !== undefined && cells[layout.nodeColumn])
      collector.builder.ids.add(cells[layout.nodeColumn]);
    else if (TOTAL.test(cells.find((cell) => cell !== '') ?? '')) collector.reading.dropped.captionLines++;
    else {
      collector.reading.dropped.incompleteRows++;
      // A user with no partner is how a list of edges declares an isolated one.
      const lone = source || target;
      if (lone && (layout.integerIds ? /^\d+$/.test(lone) : !FOOTNOTE.test(lone)))
        collector.builder.ids.add(lone);
    }
  }

  private fastPathFrom(from: number): FastPath | undefined {
    const { layout, collector } = this;
    const { delimiter } = this.table;
    const rewritten = (layout.floatEnd ?? layout.listEnd) !== undefined || layout.percentColumns.length > 0;
    if (!delimiter || rewritten || layout.directionColumn !== undefined) return undefined;
    return new EdgeFastPath(collector, layout, {
      delimiter,
      from,
      twoWay: collector.declare(this.direction),
    });
  }

  private valueIn(cells: string[], column: number): string {
    const cell = cells[column] ?? '';
    return this.layout.percentColumns.includes(column) && /\d$/.test(cell) ? `${cell}%` : cell;
  }

  private idIn(cells: string[], column: number): string {
    const cell = cells[column] ?? '';
    if (this.layout.integerIds ? NO_VALUE.test(cell) : isMissingId(cell)) return '';
    return column === this.layout.floatEnd ? cell.replace(/\.0$/, '') : cell;
  }

  private directionIn(cells: string[]): Direction {
    const { directionColumn } = this.layout;
    const word = directionColumn === undefined ? '' : (cells[directionColumn] ?? '');
    if (word === '') return this.direction;
    const direction = directionNamed(word);
    if (direction) return direction;
    throw new DataError("the edge's type is neither Directed nor Undirected.", `It is ${quoted(word)}.`);
  }

  /** For a row that starts with `#` or `%` and yet has the table's columns. */
  private readonly markedIsData = ({ cells, text = '', line }: Row): boolean => {
    const { layout, table, sampledIds } = this;
    const ends = [cells[layout.source], cells[layout.target]];
    const isKnown = (id: string): boolean =>
      sampledIds.has(id) || this.collector.builder.ids.find(id) !== NO_NODE;
    if (PLAIN_COMMENT.test(text)) return !layout.integerIds && table.delimiter !== ' ' && ends.some(isKnown);
    const asData = layout.integerIds
      ? ends.every((id) => /^\d+$/.test(id)) || isKnown(cells[0])
      : table.delimiter !== ' ' || ends.some(isKnown) || ends.every((id) => /^[#%]./.test(id));
    if (asData || this.warnedOfMarks) return asData;
    this.warnedOfMarks = true;
    const place = `${table.name}, line `;
    // The warning may be from before a pause.
    const { warnings } = this.collector.reading;
    if (!warnings.some((given) => given.text.startsWith(place) && given.text.endsWith(AS_COMMENTS)))
      this.collector.warn({ text: `${place}${line}: ${AS_COMMENTS}`, detail: `It reads ${quoted(text)}.` });
    return false;
  };
}
