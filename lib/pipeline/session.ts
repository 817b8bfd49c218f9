/** What every local job begins with: threads, a graph, and a campaign applied to it. */
import { InputError, type Notice, noticeText } from '../base/errors.ts';
import { parseCampaign } from '../campaign/parse-campaign.ts';
import { type Prepared, type PrepareOptions, prepareCampaign } from '../campaign/prepare.ts';
import { type Campaign, type CampaignInput, graphOptionsOf } from '../campaign/schema.ts';
import type { GraphOptions } from '../formats/options.ts';
import { readGraph } from '../formats/read-graph.ts';
import { openSources, type Source } from '../formats/source.ts';
import type { Graph } from '../graph/graph.ts';
import { summarizeGraph } from '../graph/summary.ts';
import type { Report } from '../report/schema.ts';
import { SamplerPool } from '../runtime/sampler-pool.ts';
import type { Triggering } from '../sampling/diffusion.ts';
import type { Progress } from './context.ts';

const MAX_THREADS = 256;

/** The path of a file or a folder, bytes from elsewhere, or a graph that has been read already. */
export type GraphInput = string | Source[] | Graph;

/** How to run. Only `triggering` changes the result. */
export interface SessionOptions {
  /** The default is one for each core. */
  threads?: number;
  /** The folder for samples that do not fit in memory. The default is the system's temporary folder. */
  scratch?: string;
  /** Aborting it cleans up, and rejects with its reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Opens the graph, and the files that the campaign names. By default they are local paths. */
  open?: (name: string) => Promise<Source[]>;
  /** A diffusion model of your own, in place of the campaign's. It runs on one thread. */
  triggering?: Triggering;
}

export interface Session {
  graph: Graph;
  graphName: string;
  prepared: Prepared;
  pool: SamplerPool;
  /** By `Date.now()`. */
  startedAt: number;
}

/** `source` makes the graph, where reading `input` is not enough. */
export async function withSession<T>(
  input: GraphInput,
  settings: CampaignInput,
  options: SessionOptions & Pick<PrepareOptions, 'readLog'>,
  work: (session: Session) => Promise<T>,
  source?: (campaign: Campaign, pool: SamplerPool) => Promise<Graph>,
): Promise<T> {
  const startedAt = Date.now();
  const { threads, signal, open = openSources, triggering, readLog } = options;
  const campaign = parseCampaign(settings);
  checkThreads(threads);
  signal?.throwIfAborted();
  // The threads start up while the graph is read.
  const pool = new SamplerPool(triggering ? 1 : threads);
  try {
    options.onProgress?.({ phase: 'read', round: 1, sets: 0, seconds: 0 });
    const graph = await (source?.(campaign, pool) ??
      openGraph(input, { ...graphOptionsOf(campaign), signal }, open));
    const prepared = await prepareCampaign(graph, campaign, { open, signal, triggering, readLog });
    return await work({ graph, graphName: nameOf(input), prepared, pool, startedAt });
  } finally {
    await pool.close();
  }
}

export function checkThreads(threads: number | undefined): void {
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS))
    throw new InputError(`"threads" must be a whole number from 1 to ${MAX_THREADS}, not ${threads}.`);
}

export async function openGraph(
  input: GraphInput,
  options: GraphOptions,
  open: (name: string) => Promise<Source[]>,
): Promise<Graph> {
  checkGraphInput(input, options);
  const opened = typeof input === 'string' ? await open(input) : input;
  return Array.isArray(opened) ? readGraph(opened, options) : opened;
}

function checkGraphInput(input: GraphInput, { reverse, undirected }: GraphOptions): void {
  if (typeof input === 'string') return;
  if (Array.isArray(input) && input.length > 0 && input.every((source) => source?.stream)) return;
  if (!input || !('inOffsets' in input)) {
    throw new InputError(
      'The graph must be a path, a list of sources, or made by readGraph or graphFromArcs.',
    );
  }
  const { reversed, direction } = input.reading;
  const unmet =
    (reverse && !reversed && 'reverse') || (undirected && direction !== 'undirected' && 'undirected');
  if (unmet)
    throw new InputError(`"${unmet}" cannot change a graph that is in memory. Give it to readGraph.`);
}

export function nameOf(input: GraphInput): string {
  if (typeof input === 'string') return input;
  return Array.isArray(input) ? input[0].name : 'graph';
}

/** What an evaluation and a comparison say about their inputs, as a report does. */
export function sessionFacts(
  { graph, graphName, prepared, startedAt }: Session,
  warnings: readonly Notice[],
): Pick<Report, 'graph' | 'warnings' | 'campaign' | 'createdAt' | 'seconds'> {
  return {
    graph: { name: graphName, ...summarizeGraph(graph) },
    warnings: [...graph.reading.warnings, ...prepared.warnings, ...warnings].map(noticeText),
    campaign: prepared.campaign,
    createdAt: new Date().toISOString(),
    seconds: (Date.now() - startedAt) / 1000,
  };
}
