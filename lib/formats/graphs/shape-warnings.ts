/** Shapes that few networks have, and that a wrong column or a mark for "nobody" gives, whatever the cause. */
import type { Notice } from '../../base/errors.ts';
import { TWO_WAY } from '../../graph/arc-block.ts';
import type { ArcList } from '../../graph/arc-list.ts';
import type { Outline } from '../../graph/graph.ts';
import { idOf } from '../../graph/ids.ts';
import { quoted } from '../messages.ts';

/** A shorter list may have either shape by chance. With other columns to choose from, less is needed. */
const LEAST_EDGES = 10;
const LEAST_EDGES_WITH_CHOICE = 3;

/** Whether any user is both a source and a target. In a real network, the first few rows show one. */
export function endsMeet({ blocks, spilled, selfLoops }: ArcList, nodeCount: number): boolean {
  const roles = new Uint8Array(nodeCount);
  for (let node = 0; spilled && node < nodeCount; node++) {
    roles[node] = (spilled.asSource[node] > 0 ? 1 : 0) | (spilled.asTarget[node] > 0 ? 2 : 0);
    if (roles[node] === 3) return true;
  }
  for (const { ends, count } of blocks) {
    for (let at = 0; at < 2 * count; at++) {
      const node = ends[at] & ~TWO_WAY;
      roles[node] |= 1 << (at % 2);
      if (roles[node] === 3) return true;
    }
  }
  return selfLoops > 0;
}

export function shapeWarnings(graph: Outline, meet: boolean, file: string): Notice[] {
  const { reading, nodeCount, arcCount, inOffsets, outDegrees } = graph;
  const { source, target, ignored } = reading.columns;
  if (source === undefined || target === undefined) return [];
  const settle = 'If other columns hold the users, name them with --source-column and --target-column.';
  const edges = reading.direction === 'undirected' ? arcCount / 2 : arcCount;
  if (!meet && edges >= (ignored.length > 0 ? LEAST_EDGES_WITH_CHOICE : LEAST_EDGES)) {
    const text = `${file}: no user is both a source and a target, so one column may hold something else, such as a relation, a product or an app. ${settle}`;
    return [{ text, detail: `The columns are ${quoted(source)} and ${quoted(target)}.` }];
  }
  if (edges < 2 * LEAST_EDGES) return [];
  for (let node = 0; node < nodeCount; node++) {
    const degree = inOffsets[node + 1] - inOffsets[node] + outDegrees[node];
    if (2 * degree <= arcCount) continue;
    const text = `${file}: one id has most of the arcs. If it stands for nobody, empty its cells. ${settle}`;
    return [{ text, detail: `It is ${quoted(idOf(graph.ids, node))}.` }];
  }
  return [];
}
