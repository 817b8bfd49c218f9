/** An earlier fit, on a later version of its graph. */
import { sumOf } from '../base/sum.ts';
import type { Graph, Learnt, UserColumns } from '../graph/graph.ts';
import { NO_NODE } from '../graph/ids.ts';
import { carriedOver, earlierArcs, earlierNodes } from './previous.ts';
import { doubtOf, withColumns } from './result.ts';

const LEAST_SHARED = 0.5;

/** Whether `previous` has most of the arcs of `graph`. If not, its fit says little about them. */
export function isSameNetwork(previous: Graph, graph: Graph): boolean {
  const shared = earlierArcs(previous, graph).reduce((count, arc) => count + Number(arc >= 0), 0);
  return shared >= LEAST_SHARED * graph.arcCount;
}

export function carryFitOver(previous: Graph, graph: Graph): Graph {
  const names = Object.keys(previous.arcColumns).filter((name) => name !== 'weight');
  const columns = names.map((name) => [name, carriedOver(previous, graph, previous.arcColumns[name])]);
  const userColumns =
    previous.userColumns && carriedUsers(previous.userColumns, earlierNodes(previous, graph));
  const learnt = previous.reading.learnt as Learnt;
  return withColumns(
    graph,
    { arcColumns: Object.fromEntries(columns), userColumns },
    learnt,
    doubtOf(previous),
  );
}

/** A user who has joined since is here, and as active as the mean of those who were. */
function carriedUsers({ presence, activity, arcScale }: UserColumns, nodes: Int32Array): UserColumns {
  const carried = (values: Float32Array, ofNewUser: number): Float32Array =>
    Float32Array.from(nodes, (node) => (node === NO_NODE ? ofNewUser : values[node]));
  return {
    presence: carried(presence, 1),
    activity: carried(activity, sumOf(activity) / Math.max(1, sumOf(presence))),
    arcScale: arcScale && carried(arcScale, 1),
  };
}
