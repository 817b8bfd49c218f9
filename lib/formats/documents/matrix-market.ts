/** Matrix Market's coordinate format. The entry in row i and column j is an arc from i to j. */

import { counted, whole } from '../../base/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import type { Text } from '../bytes/text.ts';
import type { Collector, Direction } from '../graphs/collector.ts';
import { quoted } from '../messages.ts';
import { EdgeAttributes } from './edge-attributes.ts';
import { declaredCount, numberedNode } from './numbered.ts';

const BANNER = /^%+\s*MatrixMarket\s+matrix\s+(\w+)\s+\w+\s+(general|symmetric|skew-symmetric|hermitian)\b/i;

export async function readMatrixMarket(text: Text, collector: Collector): Promise<void> {
  const { reading } = collector;
  const edges = new EdgeAttributes(collector, text.name);
  const attributes = new Map<string, string>();
  let direction: Direction;
  let size: { nodes: number; entries: number; line: number } | undefined;
  let width: number | undefined;
  let lastLine = 1;
  await text.eachLine((written, line) => {
    const content = written.trim();
    lastLine = line;
    if (content === '') reading.dropped.blankLines++;
    else if (!direction) direction = directionOf(content);
    else if (content[0] === '%') reading.dropped.commentLines++;
    else if (!size) size = { ...sizeOf(content), line };
    else {
      const cells = content.split(/\s+/);
      width ??= cells.length;
      if (cells.length !== width) {
        throw new DataError(
          `the row has ${counted(cells.length, 'field')}, but other rows have ${width}.`,
          `It reads ${quoted(content)}.`,
        );
      }
      if (reading.rows === size.entries)
        throw new DataError(`there are more entries than the ${whole(size.entries)} declared.`);
      if (width > 2) attributes.set('value', cells[2]);
      edges.add(
        numberedNode(cells[0], size.nodes),
        numberedNode(cells[1], size.nodes),
        direction,
        attributes,
      );
    }
  });
  if (!size || reading.rows < size.entries) {
    const progress = size
      ? `after ${whole(reading.rows)} of the ${whole(size.entries)} entries declared`
      : 'before its size';
    throw text.at(lastLine, new DataError(`the file ends ${progress}. It may be truncated.`));
  }
  collector.declare(direction);
  edges.finish();
  try {
    collector.addNumberedNodes(1, size.nodes);
  } catch (error) {
    throw text.at(size.line, error);
  }
}

function directionOf(banner: string): Direction {
  const [, layout, symmetry] = BANNER.exec(banner) ?? [];
  if (!layout)
    throw new DataError('the banner must be like "%%MatrixMarket matrix coordinate pattern general".');
  if (layout.toLowerCase() !== 'coordinate')
    throw new DataError('this is a dense matrix. Save it in coordinate format.');
  return symmetry.toLowerCase() === 'general' ? 'directed' : 'undirected';
}

function sizeOf(line: string): { nodes: number; entries: number } {
  const [, rows, columns, entries] = /^(\d+)\s+(\d+)\s+(\d+)$/.exec(line) ?? [];
  if (!entries) throw new DataError('the numbers of rows, columns and entries must come before the entries.');
  if (Number(rows) !== Number(columns))
    throw new DataError('the matrix is not square, so its rows and columns are not the same users.');
  return { nodes: declaredCount(rows), entries: Number(entries) };
}
