/** A graph in a workbook: a sheet of edges, and what the other sheets add to it. */
import type { Input } from '../bytes/parts.ts';
import type { GraphOptions } from '../options.ts';
import type { SeekableFile } from '../source.ts';
import { folded } from '../tables/column-names.ts';
import type { Table } from '../tables/table.ts';
import { openWorkbook } from '../tables/workbook.ts';
import { directionNamed } from './direction-words.ts';
import { namesEnds } from './edge-header.ts';
import type { EdgeTables } from './edge-tables.ts';

/** What a sheet's name says beside its kind, such as a year. */
const subjectOf = ({ sheet = '' }: Table): string =>
  folded(sheet.replace(/(edge|link|node)s?|vert(ex|ices)/i, ''));

export async function readSheets(
  part: { name: string; file: SeekableFile; alone: boolean },
  input: Input,
  tables: EdgeTables,
  options: GraphOptions,
): Promise<void> {
  const { chosen, others } = await openWorkbook(part, input.budget, {
    sheet: options.sheet,
    flag: '--sheet',
    isHeader: (cells) => namesEnds(cells, options),
    usualName: /^\s*(edges?|edge ?list|links|arcs)\s*$/i,
  });
  // NodeXL keeps the direction among the workbook's settings.
  const setting = others
    .flatMap(({ head }) => head)
    .find(({ cells }) => cells.includes('Graph Directedness'));
  await tables.read(chosen, part.alone, setting?.cells.map(directionNamed).find(Boolean));
  const named = others.filter(({ sheet = '' }) => /node|vert/i.test(sheet));
  const paired = named.filter((sheet) => subjectOf(sheet) === subjectOf(chosen));
  // Where the user had to choose among several graphs, only the nodes that belong to this one are wanted.
  const wanted = options.sheet && named.length > 1 ? paired : named;
  for (const sheet of others) {
    const listsNodes = wanted.includes(sheet) && (await tables.readIfNodes(sheet, {}));
    if (!listsNodes) input.skippedFiles.push(`sheet ${sheet.sheet}`);
  }
}
