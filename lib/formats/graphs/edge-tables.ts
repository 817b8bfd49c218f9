/** Reads a graph that comes as tables: one file, part files, or the sheets of a workbook. */
import { InputError } from '../../base/errors.ts';

import { located, quoted } from '../messages.ts';
import type { ReadOptions } from '../options.ts';
import { Body, rowsBelow, type Shape, shapeUnder } from '../tables/body.ts';
import { columnLabel, columnList, folded } from '../tables/column-names.ts';
import { DELIMITER_NAMES } from '../tables/dialect.ts';

import { contentOf, filledCells, isMarked, type Row, type Table } from '../tables/table.ts';
import { type ListFormat, listFormatOf, readLists } from './adjacency-lists.ts';
import type { Collector, Direction } from './collector.ts';
import { possibleCounts, settleCounts, settlePreamble } from './declared-counts.ts';
import { type EdgeStart, findEdgeStart } from './edge-header.ts';
import { type EdgeLayout, layOut } from './edge-layout.ts';
import { EdgeRows } from './edge-rows.ts';
import { type Ends, namedEnds } from './end-columns.ts';
import { addNodeTable, type NodeTable, readNodeTable } from './node-tables.ts';
import { type Preamble, readPreamble } from './preamble.ts';

/** Without the tables of nodes, which may be long. */
export interface TablesState {
  listFormat?: ListFormat;
  first?: { name: string; shape: Shape; ends: Ends; preamble: Preamble };
  unsure?: { row: Row; name: string; nodes: number[] };
}

export class EdgeTables {
  /** Set once the rows are known to list several targets each, which then holds for all parts. */
  listFormat?: ListFormat;
  readonly nodeTables: NodeTable[] = [];
  private readonly collector: Collector;
  /** The first table of edges, whose header and comments also speak for parts that have none. */
  private first?: TablesState['first'];
  private unsure?: TablesState['unsure'];

  constructor(collector: Collector) {
    this.collector = collector;
  }

  /**
   * `alone` is false for one of several files or sheets, which may list nodes instead of edges. `stated` is a
   * direction that is given outside the table.
   */
  async read(table: Table, alone: boolean, stated?: Direction): Promise<void> {
    const { collector } = this;
    if (!alone && (await this.readIfNodes(table))) return;
    if (!this.first) this.listFormat ??= listFormatOf(table, collector);
    if (this.listFormat) return readLists(table, this.listFormat, collector);
    const start = this.startOf(table);
    const { shape } = start;
    if (shape.names.length === 0) {
      const body = new Body(table, shape, collector.reading.dropped);
      return table.scan((row) => body.accepts(row));
    }
    const preamble = readPreamble(table);
    const layout = layOut(
      table,
      shape,
      collector.options,
      shape.names === this.first?.shape.names ? this.first.ends : undefined,
    );
    collector.warn(...(this.first ? [] : layout.guesses), ...layout.warnings, ...start.warnings);
    const mayCount =
      !this.first && !table.names && !shape.header && !preamble.format && collector.options.header !== 'no';
    if (!this.first) this.describe(table, layout, preamble);
    this.first ??= { name: table.name, shape, ends: layout, preamble };
    const direction = preamble.direction ?? this.first.preamble.direction ?? stated;
    await this.readEdges(table, layout, direction, mayCount);
    if (start.unsure && this.first.name === table.name) {
      const nodes = [layout.source, layout.target].map((column) =>
        collector.builder.ids.find(start.unsure?.cells[column] ?? ''),
      );
      this.unsure = { row: start.unsure, name: table.name, nodes };
    }
  }

  readIfNodes(table: Table, options: ReadOptions = this.collector.options): Promise<boolean> {
    return readNodeTable(table, this.collector, options, this.nodeTables);
  }

  save(): TablesState {
    return { listFormat: this.listFormat, first: this.first, unsure: this.unsure };
  }

  restore(state: TablesState): void {
    Object.assign(this, state);
  }

  finish(): void {
    const { collector, first, unsure } = this;
    if (!first && !this.listFormat && this.nodeTables.length > 0) {
      throw new InputError(
        `${this.nodeTables[0].name}: no table here has the usual names for an edge's users. Name them with --source-column and --target-column.`,
      );
    }
    if (first) settlePreamble(first.preamble, first.name, collector);
    if (
      unsure &&
      collector.reading.rows > 1 &&
      !unsure.nodes.some((node) => collector.builder.arcs.comesAgain(node))
    ) {
      collector.warn({
        text: `${unsure.name}: the first row was read as an edge, though neither of its ids comes again. If it is a header, add --header yes.`,
        detail: `It reads ${quoted(unsure.row.cells.join(', '))}.`,
      });
    }
    for (const table of this.nodeTables) addNodeTable(table, collector);
  }

  private startOf(table: Table): EdgeStart {
    const { first, collector } = this;
    // Only the first part is sure to have the header that the user speaks of.
    const header = first && collector.options.header === 'yes' ? undefined : collector.options.header;
    const [top] = contentOf(table.head);
    const keyOf = (names: string[]): string => filledCells(names).map(folded).join();
    if (first?.shape.header && top && !table.names && keyOf(top.cells) === keyOf(first.shape.names)) {
      return { shape: shapeUnder(top, table), warnings: [] };
    }
    const start = findEdgeStart(table, { ...collector.options, header });
    const { names, firstLine } = start.shape;
    if (!first || names.length === 0) return start;
    if (keyOf(names) === '') return { ...start, shape: { ...first.shape, header: undefined, firstLine } };
    if (keyOf(names) === keyOf(first.shape.names) || endNames(names) === (endNames(first.shape.names) ?? ''))
      return start;
    throw new InputError(
      `${table.name}: its columns differ from those of ${first.name}, so they are not parts of one graph.`,
      columnList(names),
    );
  }

  private describe(table: Table, { shape, source, target }: EdgeLayout, preamble: Preamble): void {
    const { reading } = this.collector;
    reading.format = preamble.format ?? table.format;
    reading.delimiter = table.delimiter && DELIMITER_NAMES.get(table.delimiter);
    reading.sheet = table.sheet;
    reading.header = shape.names.some((name) => name !== '') ? 'names' : 'none';
    reading.columns.source = columnLabel(shape.names, source);
    reading.columns.target = columnLabel(shape.names, target);
  }

  /** With `mayCount`, a first row that could be `n m` waits until the others have been read. */
  private async readEdges(
    table: Table,
    layout: EdgeLayout,
    direction: Direction,
    mayCount: boolean,
  ): Promise<void> {
    const { collector } = this;
    const leading = rowsBelow(table, layout.shape).filter((row) => !isMarked(row));
    const counts = mayCount ? possibleCounts(leading) : undefined;
    const waiting = counts?.row ?? (mayCount && collector.options.header === 'yes' ? leading[0] : undefined);
    const rows = new EdgeRows(table, layout, collector, direction);
    await rows.readAll(waiting);
    if (!waiting) return;
    if (!counts || settleCounts(counts, rows.body.fits(waiting), table, collector)) {
      collector.reading.header = counts ? 'counts' : 'names';
      return;
    }
    try {
      rows.visit(waiting);
    } catch (error) {
      throw located(error, table.name, `${table.unit} ${waiting.line}`);
    }
    collector.builder.numberFirst([waiting.cells[layout.source], waiting.cells[layout.target]]);
  }
}

function endNames(names: string[]): string | undefined {
  const ends = namedEnds(names);
  return ends && `${folded(names[ends.source])} ${folded(names[ends.target])}`;
}
