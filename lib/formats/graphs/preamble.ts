/** What SNAP's and KONECT's opening comments say of a graph. Network Repository uses KONECT's. */
import { InputError } from '../../base/errors.ts';
import { contentOf, isMarked, type Table } from '../tables/table.ts';
import type { Direction } from './collector.ts';

export interface Preamble {
  format?: 'SNAP' | 'KONECT';
  direction: Direction;
  nodes?: number;
  edges?: number;
}

export function readPreamble({ name, head }: Table): Preamble {
  const firstData = contentOf(head).find((row) => !isMarked(row))?.line ?? Number.POSITIVE_INFINITY;
  const comments = head.filter((row) => row.line < firstData && isMarked(row));
  const text = comments.map((row) => row.text).join('\n');
  const kind = /^[ \t]*%[ \t]*(sym|asym|bip)\b/im.exec(text)?.[1].toLowerCase();
  if (kind === 'bip') {
    throw new InputError(
      `${name}: this is a bipartite KONECT network. Its two columns number different things, so it is not a graph of users.`,
    );
  }
  if (kind) {
    const [, edges, nodes] = /^%[ \t]*(\d+)[ \t]+(\d+)[ \t]+\d+[ \t]*$/m.exec(text) ?? [];
    const counts = nodes === undefined ? {} : { nodes: Number(nodes), edges: Number(edges) };
    return { format: 'KONECT', direction: kind === 'sym' ? 'undirected' : 'directed', ...counts };
  }
  const [, nodes, edges] = /^#[ \t]*Nodes:[ \t]*(\d+),?[ \t]+Edges:[ \t]*(\d+)/im.exec(text) ?? [];
  // SNAP writes "Directed graph (each unordered pair of nodes is saved once)" above lists of every kind.
  const word = /^[#%][ \t]*(undirected|directed)(?:[ \t]*$| (?:graph|network)\b(?! \(each unordered))/im.exec(
    text,
  )?.[1];
  const direction = (word?.toLowerCase() ??
    (/^#[ \t]*undirected graph/im.test(text) ? 'undirected' : undefined)) as Direction;
  return nodes === undefined
    ? { direction }
    : { format: 'SNAP', direction, nodes: Number(nodes), edges: Number(edges) };
}
