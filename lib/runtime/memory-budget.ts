/** How a run divides its memory and disk. Memory follows the graph and a few shards, not the samples. */
import type { SolverSettings } from '../campaign/solver-settings.ts';
import { arcCountOf } from '../sampling/diffusion.ts';
import { memberWidth } from '../sampling/sets.ts';
import type { Instance } from '../solve/instance.ts';
import type { Limits } from '../solve/limits.ts';
import { slotsIn } from '../solve/remaining-limits.ts';

export const MB = 2 ** 20;

/** The runtime; then the graph, its ids, the weights, and the arrays of the samplers and the solver. */
const BASE_BYTES = 60 * MB;
const NODE_BYTES = { fewSeeds: 72, manySeeds: 240 };
/** Probabilities that differ by arc add their own values, a total for each node, and a mark for every 16th arc. */
const ARC_BYTES = { shared: 4, perArc: 9.5 };
const TOTAL_BYTES = 8;
/** A chance of accepting, and what a learnt graph says of the user. */
const OFFER_BYTES = 16;

/** Up to this share of the users, seeds are few, and the solver keeps little for the users who are not worth a seed slot. */
const FEW_SEEDS = 0.02;

/** What is not shared out is for garbage that awaits collection, and for work that a run can do without. */
const SPARE_SHARE = 0.25;

/** A member of a core, its entry in the index, its share of its set's words, and slack for growing. */
const SEARCH_MEMBER_BYTES = 12;

/** A set's offset, and its multipliers. */
const SET_BYTES = 16;

export interface MemoryBudget {
  /** What the run needs before any sample. */
  fixedBytes: number;
  freeBytes: number;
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
  arcCount: number;
  isPerArc: boolean;
  hasFewSeeds: boolean;
  /** For each user: the arrays that only some campaigns have. */
  extraBytes?: number;
}

const slotsOf = new WeakMap<Limits, number>();

export function sizeOf({ diffusion, limits, acceptance, fees }: Instance): GraphSize {
  const { nodeCount, probabilities } = diffusion;
  const slots = slotsOf.get(limits) ?? slotsIn(limits.status, limits);
  slotsOf.set(limits, slots);
  const isPerArc = probabilities.kind === 'per-arc';
  return {
    nodeCount,
    arcCount: arcCountOf(diffusion),
    isPerArc,
    hasFewSeeds: slots <= FEW_SEEDS * nodeCount,
    extraBytes: (acceptance ? OFFER_BYTES : 0) + (fees ? 8 : 0),
  };
}

export function arcBytesOf({ nodeCount, arcCount, isPerArc }: GraphSize): number {
  return isPerArc ? ARC_BYTES.perArc * arcCount + TOTAL_BYTES * nodeCount : ARC_BYTES.shared * arcCount;
}

function fixedBytesOf(graph: GraphSize, settings: SolverSettings): number {
  const seeds = graph.hasFewSeeds && !searchesEverything(settings) ? 'fewSeeds' : 'manySeeds';
  return BASE_BYTES + (NODE_BYTES[seeds] + (graph.extraBytes ?? 0)) * graph.nodeCount + arcBytesOf(graph);
}

/** Whether a run may keep a status, counts and multipliers for every user, as one with no cap must. */
export function hasRoomForLattice(graph: GraphSize, settings: SolverSettings): boolean {
  const { fixedBytes, freeBytes } = memoryBudgetOf(graph, settings);
  return fixedBytesOf({ ...graph, hasFewSeeds: false }, settings) - fixedBytes <= SPARE_SHARE * freeBytes;
}

/** Up to this many arcs, a copy of the graph by outgoing arcs is too small to count. */
const FEW_ARCS = 2 ** 22;

/** Simulating a campaign arc by arc needs that copy. Without it, a run keeps to RR sets and live worlds. */
export function hasRoomForForwardArcs(instance: Instance, settings: SolverSettings): boolean {
  return forwardBytesOf(sizeOf(instance), settings) !== undefined;
}

/** Undefined if there is no room for it. */
export function forwardBytesOf(graph: GraphSize, settings: SolverSettings): number | undefined {
  const bytes = 16 * graph.nodeCount + (graph.isPerArc ? 8 : 4) * graph.arcCount;
  const fits = graph.arcCount <= FEW_ARCS || bytes <= memoryBudgetOf(graph, settings).freeBytes / 2;
  return fits ? bytes : undefined;
}

export function memoryBudgetOf(graph: GraphSize, settings: SolverSettings): MemoryBudget {
  const { nodeCount } = graph;
  const fixedBytes = fixedBytesOf(graph, settings);
  const free = Math.max(0, settings.memory * MB - fixedBytes);
  const storeBytes = 0.2 * free;
  const searchShare = searchesEverything(settings) ? 0.55 : 0.45;
  return {
    fixedBytes,
    freeBytes: free,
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
