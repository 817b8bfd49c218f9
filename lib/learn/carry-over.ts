/** An earlier fit, on a later version of its graph. */
import type { Graph, Learnt } from '../graph/graph.ts';
import { carriedOver, earlierArcs } from './previous.ts';
import { withColumns } from './result.ts';

const LEAST_SHARED = 0.5;

/** Whether `previous` has most of the arcs of `graph`. If not, its fit says little about them. */
export function isSameNetwork(previous: Graph, graph: Graph): boolean {
  const shared = earlierArcs(previous, graph).reduce((count, arc) => count + Number(arc >= 0), 0);
  return shared >= LEAST_SHARED * graph.arcCount;
}

export function carryFitOver(previous: Graph, graph: Graph): Graph {
  const names = Object.keys(previous.arcColumns).filter((name) => name !== 'weight');
  const columns = names.map((name) => [name, carriedOver(previous, graph, name)]);
  return withColumns(graph, Object.fromEntries(columns), previous.reading.learnt as Learnt);
}
