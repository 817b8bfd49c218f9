/** A model of what a run will take, for `--dry-run`. Its rates are from docs/performance.md. */

import type { SolverSettings } from '../campaign/solver-settings.ts';
import {
  bytesPerSet,
  type GraphSize,
  MB,
  maxSets,
  memoryBudgetOf,
  searchesEverything,
  sizeOf,
} from '../runtime/memory-budget.ts';
import { measureShape } from '../runtime/pilot.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import { drawsByPicks } from '../sampling/models.ts';
import { bySide } from '../sampling/sets.ts';
import type { Instance } from '../solve/instance.ts';
import { isCapped, remainingLimits, startingStatus } from '../solve/remaining-limits.ts';
import { trainingDistributions } from '../solve/root-distributions.ts';
import { meanSetSize, unitOf, usualSets } from './schedule.ts';
import { affordableFirstRound, checkFits } from './steps/plan/fits.ts';

/** Pruning, the sweeps, the bound and the core. */
export const PASSES_A_ROUND = 11;

/** Validation and the report draw this many members more, for each member of the training sets. */
const EXTRA_DRAWING = 0.3;

/** Under a cap, seeds reach little of a large graph. It then takes about this many sets a node, over (1 − target)². */
const CAPPED_SETS = 0.001;

export interface Workload {
  graph: GraphSize;
  meanSetSize: number;
  /** The training sets at the end of each round. */
  rounds: number[];
  /** Whether the model is one that the fast sampler draws. */
  drawsFast: boolean;
}

export interface Forecast {
  sets: number;
  members: number;
  /** Members in all the rounds' samples together, since each round passes over the old sets again. */
  sweptMembers: number;
  sampleBytes: number;
  memoryBytes: number;
  diskBytes: number;
  /** On one core each. Drawing spreads over all cores; the passes do not. */
  drawSeconds: number;
  passSeconds: number;
  /** The setting that is likely to end the run before its target. */
  limitedBy?: 'memory' | 'disk';
}

/** Nanoseconds for a member, where a graph's arrays fit in the processor's cache and where they do not. */
function rateAt(nodeCount: number, cached: number, uncached: number): number {
  const share = Math.max(0, Math.min(1.5, Math.log(nodeCount / 1e5) / Math.log(45)));
  return (cached + share * (uncached - cached)) / 1e9;
}

export function forecastOf(
  { graph, meanSetSize, rounds, drawsFast }: Workload,
  settings: SolverSettings,
): Forecast {
  const { fixedBytes, storeBytes, scratchBytes } = memoryBudgetOf(graph, settings);
  const most = maxSets(graph, settings, meanSetSize);
  const wanted = rounds[rounds.length - 1];
  const sets = Math.min(wanted, most);
  const members = sets * meanSetSize;
  const sweptMembers = rounds.reduce((sum, size) => sum + Math.min(size, most), 0) * meanSetSize;
  const sampleBytes = sets * bytesPerSet(graph.nodeCount, meanSetSize);
  const held = Math.min(sampleBytes, storeBytes + scratchBytes);
  const searched = (searchesEverything(settings) ? 12 : 0.5) * members;
  return {
    sets,
    members,
    sweptMembers,
    sampleBytes,
    memoryBytes: Math.min(settings.memory * MB, fixedBytes + 1.5 * held + searched + 60 * MB),
    diskBytes: sampleBytes - held,
    drawSeconds: (1 + EXTRA_DRAWING) * members * rateAt(graph.nodeCount, 70, 280) * (drawsFast ? 1 : 4),
    passSeconds: PASSES_A_ROUND * sweptMembers * rateAt(graph.nodeCount, 9, 25),
    limitedBy: wanted > most ? (searchesEverything(settings) ? 'memory' : 'disk') : undefined,
  };
}

/** Draws a small pilot. It refuses whatever `plan` would. */
export async function workloadOf(
  instance: Instance,
  settings: SolverSettings,
  pool: SamplerPool,
): Promise<Workload> {
  const { diffusion, limits } = instance;
  const status = startingStatus(limits);
  checkFits(instance, settings, status);
  const distributions = trainingDistributions(instance, settings);
  const shape = await measureShape(pool, diffusion, distributions, settings.randomSeed);
  const meanSize = meanSetSize(
    unitOf(
      settings,
      bySide((side) => distributions[side].mass),
    ),
    shape,
  );
  const first = affordableFirstRound(instance, settings, meanSize);
  const last = isCapped(remainingLimits(status, limits))
    ? Math.max(2 * first, (CAPPED_SETS * diffusion.nodeCount) / (1 - settings.target) ** 2)
    : usualSets(settings, diffusion.nodeCount);
  return {
    graph: sizeOf(instance),
    meanSetSize: meanSize,
    rounds: settings.samples === undefined && last > first ? [first, last] : [first],
    drawsFast: drawsByPicks(diffusion),
  };
}
