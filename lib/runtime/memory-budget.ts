/** How a run divides its memory and disk. Memory follows the graph and a few shards, not the samples. */
import type { SolverSettings } from '../campaign/solver-settings.ts';
import type { Diffusion } from '../sampling/diffusion.ts';
import { memberWidth } from '../sampling/sets.ts';

export const MB = 2 ** 20;

/** The runtime; then the graph, its ids, the weights, and the arrays of the samplers and the solver. */
const BASE_BYTES = 60 * MB;
const NODE_BYTES = 240;

/** A member of a core, its entry in the index, its share of its set's words, and slack for growing. */
const SEARCH_MEMBER_BYTES = 12;

/** A set's offset, and its multipliers. */
const SET_BYTES = 16;

export interface MemoryBudget {
  /** What the run needs before any sample. */
  fixedBytes: number;
  /** Shards and multipliers stay in memory up to these sizes, and go to disk beyond them. */
  storeBytes: number;
  scratchBytes: number;
  /** For the samples, in memory and on disk together. */
  sampleBytes: number;
  searchMembers: number;
  shardMembers: number;
}

/** The paper's searches take every open node, and so all the sets, into memory. */
export function searchesEverything({ method, search }: SolverSettings): boolean {
  return method === 'paper' || search !== 'best';
}

export interface GraphSize {
  nodeCount: number;
  arcBytes: number;
}

export function sizeOf({ nodeCount, inSources, probabilities }: Diffusion): GraphSize {
  return { nodeCount, arcBytes: (probabilities.kind === 'per-arc' ? 12 : 4) * inSources.length };
}

export function memoryBudgetOf({ nodeCount, arcBytes }: GraphSize, settings: SolverSettings): MemoryBudget {
  const fixedBytes = BASE_BYTES + NODE_BYTES * nodeCount + arcBytes;
  // What is not shared out below is for garbage that awaits collection.
  const free = Math.max(0, settings.memory * MB - fixedBytes);
  const storeBytes = 0.2 * free;
  const searchShare = searchesEverything(settings) ? 0.55 : 0.45;
  return {
    fixedBytes,
    storeBytes,
    scratchBytes: 0.1 * free,
    sampleBytes: storeBytes + settings.disk * MB,
    searchMembers: Math.min(2 ** 30, (searchShare * free) / SEARCH_MEMBER_BYTES),
    shardMembers: Math.min(2 ** 27, Math.max(2 ** 24, free / 32, 4 * nodeCount)),
  };
}

export function bytesPerSet(nodeCount: number, meanSize: number): number {
  return SET_BYTES + memberWidth(nodeCount) * meanSize;
}

/** The most training sets that fit. Counts of sets are 32-bit. */
export function maxSets(graph: GraphSize, settings: SolverSettings, meanSize: number): number {
  const { sampleBytes, searchMembers } = memoryBudgetOf(graph, settings);
  const stored = sampleBytes / bytesPerSet(graph.nodeCount, meanSize);
  return Math.floor(
    Math.min(2 ** 31 - 1, stored, searchesEverything(settings) ? searchMembers / meanSize : stored),
  );
}
