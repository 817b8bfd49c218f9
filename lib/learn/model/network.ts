/** The graph as the model needs it. */
import { sharedArray } from '../../base/shared-memory.ts';
import type { Topology } from '../../graph/csr-file.ts';

export type Arcs = Pick<Topology, 'inOffsets' | 'inSources'>;

export interface Classes {
  nodeCount: number;
  /** Users with about the same two degrees share a class. */
  classOf: Uint16Array;
  /** For each class, the logarithms of its in-degree and its out-degree; −1 for a degree of 0. */
  classDegrees: [number, number][];
}

export interface Network extends Topology, Classes {
  /** The same users, with every arc turned round. */
  followers: Topology;
}

const CLASSES_A_DOUBLING = 4;
/** More steps than any degree has. */
const STEPS = 256;

const stepOf = (degree: number): number =>
  degree === 0 ? -1 : Math.round(CLASSES_A_DOUBLING * Math.log2(degree));

export function networkOf({ nodeCount, arcCount, inOffsets, inSources, outDegrees }: Topology): Network {
  const logOf = (step: number): number => (step < 0 ? -1 : (step * Math.LN2) / CLASSES_A_DOUBLING);
  const usualSteps = Int32Array.from({ length: STEPS }, (_, degree) => stepOf(degree));
  const classes = new Int32Array(STEPS * STEPS).fill(-1);
  const classDegrees: Network['classDegrees'] = [];
  const classOf = sharedArray(Uint16Array, nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    const inDegree = inOffsets[node + 1] - inOffsets[node];
    const into = inDegree < STEPS ? usualSteps[inDegree] : stepOf(inDegree);
    const out = outDegrees[node] < STEPS ? usualSteps[outDegrees[node]] : stepOf(outDegrees[node]);
    const key = STEPS * (into + 1) + out + 1;
    if (classes[key] < 0) classes[key] = classDegrees.push([logOf(into), logOf(out)]) - 1;
    classOf[node] = classes[key];
  }
  const graph = { nodeCount, arcCount, inOffsets, inSources, outDegrees };
  return { ...graph, classOf, classDegrees, followers: transposed(graph) };
}

export function reversed({ followers, classOf, classDegrees, ...graph }: Network): Network {
  return {
    ...followers,
    classOf,
    classDegrees: classDegrees.map(([into, out]) => [out, into]),
    followers: graph,
  };
}

/** With no arcs, the users' degrees still say something of their activity. */
export function withoutArcs({ nodeCount, classOf, classDegrees }: Network): Network {
  const [inOffsets, inSources, outDegrees] = [nodeCount + 1, 0, nodeCount].map((length) =>
    sharedArray(Uint32Array, length),
  );
  const graph = { nodeCount, arcCount: 0, inOffsets, inSources, outDegrees };
  return { ...graph, classOf, classDegrees, followers: graph };
}

function transposed({ nodeCount, arcCount, inOffsets, inSources, outDegrees }: Topology): Topology {
  const [offsets, sources, inDegrees] = [nodeCount + 1, arcCount, nodeCount].map((length) =>
    sharedArray(Uint32Array, length),
  );
  for (let node = 0; node < nodeCount; node++) offsets[node + 1] = offsets[node] + outDegrees[node];
  const next = offsets.slice();
  for (let node = 0; node < nodeCount; node++) {
    const end = inOffsets[node + 1];
    for (let arc = inOffsets[node]; arc < end; arc++) sources[next[inSources[arc]]++] = node;
    inDegrees[node] = end - inOffsets[node];
  }
  return { nodeCount, arcCount, inOffsets: offsets, inSources: sources, outDegrees: inDegrees };
}

/** A value for each arc, moved into the order of `followers`. */
export function bySource({ arcCount, inSources, followers }: Network, values: Float32Array): Float32Array {
  const moved = sharedArray(Float32Array, arcCount);
  const next = followers.inOffsets.slice();
  for (let arc = 0; arc < arcCount; arc++) moved[next[inSources[arc]]++] = values[arc];
  return moved;
}

/** The arc from `source` to `target`, or −1. */
export function arcBetween({ inOffsets, inSources }: Arcs, source: number, target: number): number {
  let low = inOffsets[target];
  for (let high = inOffsets[target + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (inSources[middle] < source) low = middle + 1;
    else high = middle;
  }
  return low < inOffsets[target + 1] && inSources[low] === source ? low : -1;
}

export function inverseInDegrees({ nodeCount, arcCount, inOffsets }: Topology): Float32Array {
  const values = new Float32Array(arcCount);
  for (let node = 0; node < nodeCount; node++)
    values.fill(1 / (inOffsets[node + 1] - inOffsets[node]), inOffsets[node], inOffsets[node + 1]);
  return values;
}
