/** Tables of nodes that lie beside the edges, as Gephi, Neo4j and Neptune export them. */
import { IdIndex, idOf, NO_NODE } from '../../graph/ids.ts';
import type { ReadOptions } from '../options.ts';
import { Body, rowsBelow, type Shape, schemaShape, shapeUnder } from '../tables/body.ts';
import { idColumnOf, idColumnsOf, isColumnNumber } from '../tables/column-names.ts';
import { cellsIn, contentOf, filledCells, type Row, type Table } from '../tables/table.ts';
import type { Collector } from './collector.ts';
import { namesEnds } from './edge-header.ts';
import { namedEnds } from './end-columns.ts';

export interface NodeTable {
  name: string;
  ids: IdIndex;
}

/** Adds the table to `tables`. It leaves unread one that has no column of ids, or two columns for an edge. */
export async function readNodeTable(
  table: Table,
  { builder, reading }: Collector,
  options: ReadOptions,
  tables: NodeTable[],
): Promise<boolean> {
  const shape = nodeShape(table, options);
  if (!shape) return false;
  tables.push({ name: table.name, ids: new IdIndex() });
  // NodeXL numbers its rows under `ID`, beside the `Vertex` that the edges use.
  const hits = (column: number): number =>
    cellsIn(rowsBelow(table, shape), column).filter((id) => builder.ids.find(id) !== NO_NODE).length;
  const [column] = idColumnsOf(shape.names).sort((a, b) => hits(b) - hits(a));
  const body = new Body(table, shape, reading.dropped);
  // A scan that resumes puts the saved tables in the place of these.
  const visit = (row: Row): void => {
    if (body.accepts(row) && row.cells[column]) tables[tables.length - 1].ids.add(row.cells[column]);
  };
  await table.scan(visit, { columns: [column] });
  return true;
}

function nodeShape(table: Table, options: ReadOptions): Shape | undefined {
  const rows = table.names ? [{ cells: table.names, line: 0 }] : contentOf(table.head).slice(0, 5);
  if (isColumnNumber(options.sourceColumn ?? '') || rows.some(({ cells }) => namesEnds(cells, options)))
    return undefined;
  // Titles may stand above the header: alone, or over groups of its later columns.
  const header = rows.find(
    ({ cells }) => (filledCells(cells).length > 1 && cells[0] !== '') || idColumnOf(cells) !== undefined,
  );
  if (!header || idColumnOf(header.cells) === undefined || namedEnds(header.cells)) return undefined;
  return table.names ? schemaShape(table.names) : shapeUnder(header, table);
}

/** A table with another key than the edges have would add every user a second time. */
export function addNodeTable({ name, ids: listed }: NodeTable, collector: Collector): void {
  const { ids } = collector.builder;
  const table = listed.view();
  const { offsets, bytes } = table;
  let known = 0;
  for (let node = 0; node < listed.count; node++) if (ids.find(idOf(table, node)) !== NO_NODE) known++;
  if (2 * known < Math.min(ids.count, listed.count)) {
    collector.warn({ text: `${name} was left out: it has no edges, and few of its ids are in the graph.` });
    return;
  }
  for (let node = 0; node < listed.count; node++) ids.addBytes(bytes, offsets[node], offsets[node + 1]);
}
