import type { Outline, Reading } from './graph.ts';

export interface DegreeSummary {
  min: number;
  median: number;
  mean: number;
  percentile99: number;
  max: number;
}

export interface GraphSummary {
  nodes: number;
  arcs: number;
  /** Nodes with no arc in or out. */
  isolatedNodes: number;
  inDegrees: DegreeSummary;
  outDegrees: DegreeSummary;
  reading: Reading;
}

export function summarizeGraph({
  nodeCount,
  arcCount,
  inOffsets,
  outDegrees,
  reading,
}: Outline): GraphSummary {
  const inDegrees = new Uint32Array(nodeCount);
  let isolatedNodes = 0;
  for (let node = 0; node < nodeCount; node++) {
    inDegrees[node] = inOffsets[node + 1] - inOffsets[node];
    if (inDegrees[node] === 0 && outDegrees[node] === 0) isolatedNodes++;
  }
  return {
    nodes: nodeCount,
    arcs: arcCount,
    isolatedNodes,
    inDegrees: summarizeDegrees(inDegrees, arcCount),
    outDegrees: summarizeDegrees(outDegrees, arcCount),
    reading,
  };
}

function summarizeDegrees(degrees: Uint32Array, total: number): DegreeSummary {
  const nodes = degrees.length;
  if (nodes === 0) return { min: 0, median: 0, mean: 0, percentile99: 0, max: 0 };
  const nodesByDegree = new Uint32Array(nodes);
  for (let node = 0; node < nodes; node++) nodesByDegree[degrees[node]]++;
  // The nearest-rank quantile, which is always a degree that some node has.
  const quantile = (share: number): number => {
    const rank = Math.max(1, Math.ceil(share * nodes));
    let degree = 0;
    for (let seen = nodesByDegree[0]; seen < rank; seen += nodesByDegree[degree]) degree++;
    return degree;
  };
  return {
    min: quantile(0),
    median: quantile(0.5),
    mean: total / nodes,
    percentile99: quantile(0.99),
    max: quantile(1),
  };
}
