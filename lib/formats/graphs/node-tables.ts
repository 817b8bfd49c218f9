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

/** Leaves unread a table that has no column of ids, or that has two columns for an edge. */
export async function readNodeTable(
  table: Table,
  { builder, reading }: Collector,
  options: ReadOptions,
): Promise<NodeTable | undefined> {
  const shape = nodeShape(table, options);
  if (!shape) return undefined;
  const ids = new IdIndex();
  // NodeXL numbers its rows under `ID`, beside the `Vertex` that the edges use.
  const hits = (column: number): number =>
    cellsIn(rowsBelow(table, shape), column).filter((id) => builder.ids.find(id) !== NO_NODE).length;
  const [column] = idColumnsOf(shape.names).sort((a, b) => hits(b) - hits(a));
  const body = new Body(table, shape, reading.dropped);
  const visit = (row: Row): void => {
    if (body.accepts(row) && row.cells[column]) ids.add(row.cells[column]);
  };
  await table.scan(visit, { columns: [column] });
  return { name: table.name, ids };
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
  const all = Array.from({ length: listed.count }, (_, node) => idOf(table, node));
  const fresh = all.filter((id) => ids.find(id) === NO_NODE);
  if (2 * (all.length - fresh.length) < Math.min(ids.count, all.length)) {
    collector.warn({ text: `${name} was left out: it has no edges, and few of its ids are in the graph.` });
    return;
  }
  for (const id of fresh) ids.add(id);
}
