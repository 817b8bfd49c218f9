/** Learns each arc's probability from a log of who adopted what, and when. */
import { InputError } from '../base/errors.ts';
import { parseSettings } from '../campaign/parse-settings.ts';
import { openSources, type Source } from '../formats/source.ts';
import type { Graph } from '../graph/graph.ts';
import {
  checkThreads,
  type GraphInput,
  nameOf,
  openGraph,
  type SessionOptions,
} from '../pipeline/session.ts';
import { SamplerPool } from '../runtime/sampler-pool.ts';
import { advanceFit, type FitContext } from './fitting.ts';
import { openFit } from './last-fit.ts';
import { readLog } from './log/read-log.ts';
import { type LogInput, type LogOptions, openLog } from './log/scan-log.ts';
import { networkOf } from './model/network.ts';
import { type Learning, type LearnResult, resultOf } from './result.ts';
import type { Fit } from './schema.ts';
import { type LearnSettings, learnSettingsShape } from './settings.ts';
import { newFitState, withRestart } from './state.ts';
import { PoolCrew } from './threads/pool-crew.ts';

export interface LearnProgress {
  phase: 'read' | 'test' | 'fit';
  /** The log's rows so far. */
  rows: number;
  /** After reading: which of how many models is being fitted, and its pass. Both count from 1. */
  model?: number;
  models?: number;
  pass?: number;
  seconds: number;
}

export interface LearnOptions extends Pick<SessionOptions, 'threads' | 'signal' | 'open'> {
  onProgress?: (progress: LearnProgress) => void;
  /** The last fit of this graph, to start from: its `fit`, or the path of its fit.json or of the folder with that. */
  lastFit?: Fit | string;
}

/** The settings are those for reading the graph and the log, `csv` and `presence`. It writes no files. */
export async function learn(
  graph: GraphInput,
  log: LogInput,
  settings: LearnSettings = {},
  options: LearnOptions = {},
): Promise<LearnResult> {
  const startedAt = Date.now();
  const { threads, signal, open = openSources, onProgress } = options;
  const parsed = parseSettings(learnSettingsShape, settings);
  checkThreads(threads);
  const lastFit = options.lastFit === undefined ? undefined : await openFit(options.lastFit);
  const sources = await openLog(log, graph, open);
  onProgress?.({ phase: 'read', rows: 0, seconds: 0 });
  const pool = new SamplerPool(threads);
  try {
    const read = await openGraph(graph, { ...parsed, signal }, open);
    const job = { ...parsed, graphName: nameOf(graph), pool, lastFit, signal, onProgress, startedAt };
    const { logWarnings: _, ...result } = await learnOn(read, sources, job);
    return result;
  } finally {
    await pool.close();
  }
}

interface Job extends LogOptions, Pick<LearnOptions, 'onProgress'> {
  graphName: string;
  pool: SamplerPool;
  lastFit?: Fit;
  csv?: boolean;
  presence?: boolean;
  startedAt: number;
}

export async function learnOn(graph: Graph, sources: Source[], job: Job): Promise<Learning> {
  const { graphName, csv, signal, onProgress, startedAt } = job;
  if (graph.arcCount === 0) throw new InputError(`${graphName}: the graph has no arcs to learn about.`);
  const seconds = (): number => (Date.now() - startedAt) / 1000;
  const crew = new PoolCrew(graph, job.pool);
  const network = crew.aside(networkOf, graph);
  const onRows = (rows: number): void => onProgress?.({ phase: 'read', rows, seconds: seconds() });
  const state = withRestart(
    newFitState(await readLog(sources, graph, job, onRows), undefined, job.presence),
    graph,
    job.lastFit,
  );
  const onStep: FitContext['onStep'] = ({ kind }, done, models, pass) => {
    const phase = kind === 'test' || kind === 'past' ? 'test' : 'fit';
    onProgress?.({ phase, rows: state.log.facts.rows, model: done + 1, models, pass, seconds: seconds() });
  };
  await advanceFit(state, { graph, crew, network, signal, onStep });
  await crew.collect();
  return resultOf(state, { graph, graphName, csv, startedAt });
}
