/** A model of what a run will take, for `--dry-run`. Its rates are from bench/README.md. */

import type { SolverSettings } from '../campaign/solver-settings.ts';
import {
  bytesPerSet,
  forwardBytesOf,
  MB,
  maxSets,
  memoryBudgetOf,
  searchesEverything,
} from '../runtime/memory-budget.ts';
import type { Workload } from './workload.ts';

/** Nanoseconds where a graph's arrays fit in the processor's cache, and where they do not. */
type Rate = [cached: number, uncached: number];

const RATES = {
  /** For a member of a set. */
  draw: [28, 75],
  drawPerArc: [55, 200],
  drawSerially: [200, 500],
  pass: [5, 8.5],
  /** The working set's two passes, its sweeps and its search. */
  cappedRound: [70, 30],
  /** For a user: the passes over the users in a round, and the report's simulated campaigns. */
  round: [1000, 220],
  report: [2000, 1700],
} satisfies Record<string, Rate>;

/** With no cap: pruning, the sweeps, the bound and the reduced problem. */
const PASSES_A_ROUND = { capped: 2, uncapped: 11 };
/** Validation and the report draw this many members more, for each member of the training sets. */
const EXTRA_DRAWING = { capped: 1.3, uncapped: 0.3 };
/** Starting up, and compiling the loops. */
const START_SECONDS = 0.45;

export interface Forecast {
  sets: number;
  members: number;
  /** Members in all the rounds' samples together, since each round passes over the old sets again. */
  sweptMembers: number;
  passesARound: number;
  sampleBytes: number;
  memoryBytes: number;
  diskBytes: number;
  /** On one core each. Drawing and the report spread over all cores, the passes over two, and the rest over none. */
  drawSeconds: number;
  reportSeconds: number;
  passSeconds: number;
  serialSeconds: number;
  /** The setting that is likely to end the run before its target. */
  limitedBy?: 'memory' | 'disk';
}

export function forecastOf(
  { graph, meanSetSize, rounds, isCapped, drawsFast }: Workload,
  settings: SolverSettings & { brief?: boolean },
): Forecast {
  const { nodeCount, isPerArc } = graph;
  const uncached = Math.max(0, Math.min(1.1, Math.log(nodeCount / 1e5) / Math.log(45)));
  const secondsAt = (name: keyof typeof RATES): number =>
    (RATES[name][0] + uncached * (RATES[name][1] - RATES[name][0])) / 1e9;
  const kind = isCapped && !searchesEverything(settings) ? 'capped' : 'uncapped';

  const { fixedBytes, storeBytes, scratchBytes } = memoryBudgetOf(graph, settings);
  const most = maxSets(graph, settings, meanSetSize);
  const wanted = rounds[rounds.length - 1];
  const sets = Math.min(wanted, most);
  const members = sets * meanSetSize;
  const sweptMembers = rounds.reduce((sum, size) => sum + Math.min(size, most), 0) * meanSetSize;
  const sampleBytes = sets * bytesPerSet(nodeCount, meanSetSize);
  const held = Math.min(sampleBytes, storeBytes + scratchBytes);
  const searched = (searchesEverything(settings) ? 12 : 0.5) * members;
  // Where probabilities differ by arc, the report usually simulates along outgoing arcs.
  const turned = isPerArc && !settings.brief ? (forwardBytesOf(graph, settings) ?? 0) : 0;
  const fastDrawing = isPerArc ? 'drawPerArc' : 'draw';
  return {
    sets,
    members,
    sweptMembers,
    passesARound: PASSES_A_ROUND[kind],
    sampleBytes,
    memoryBytes: Math.min(settings.memory * MB, fixedBytes + 1.5 * held + searched + turned + 60 * MB),
    diskBytes: sampleBytes - held,
    drawSeconds: (1 + EXTRA_DRAWING[kind]) * members * secondsAt(drawsFast ? fastDrawing : 'drawSerially'),
    reportSeconds: settings.brief ? 0 : nodeCount * secondsAt('report'),
    passSeconds: kind === 'capped' ? 0 : PASSES_A_ROUND.uncapped * sweptMembers * secondsAt('pass'),
    serialSeconds:
      START_SECONDS +
      (1 + rounds.length) * nodeCount * secondsAt('round') +
      (kind === 'capped' ? sweptMembers * secondsAt('cappedRound') : 0),
    limitedBy: wanted > most ? (searchesEverything(settings) ? 'memory' : 'disk') : undefined,
  };
}

/** All but the drawing, on one machine. */
export function solvingSeconds(
  { reportSeconds, passSeconds, serialSeconds }: Forecast,
  cores: number,
): number {
  return reportSeconds / cores + passSeconds / Math.min(2, cores) + serialSeconds;
}
