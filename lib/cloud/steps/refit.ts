/** Learns a graph's probabilities from its logs. Between calls, all that it knows is in the bucket. */
import { InputError } from '../../base/errors.ts';
import { collectIfLarge } from '../../base/garbage.ts';
import { decodeGraph } from '../../graph/csr-file.ts';
import type { Graph } from '../../graph/graph.ts';
import { isSameNetwork } from '../../learn/carry-over.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../learn/checkpoint.ts';
import { advanceFit, type FitContext } from '../../learn/fitting.ts';
import { fitIn } from '../../learn/last-fit.ts';
import { resultOf } from '../../learn/result.ts';
import type { Fit } from '../../learn/schema.ts';
import { stagesOf } from '../../learn/stages.ts';
import { type FitState, newFitState, withRestart } from '../../learn/state.ts';
import { PoolCrew } from '../../learn/threads/pool-crew.ts';
import { SamplerPool } from '../../runtime/sampler-pool.ts';
import type { Bucket, ObjectVersion } from '../../store/s3-bucket.ts';
import type { Invocation } from '../deployment.ts';
import { fingerprintOf } from '../fingerprint.ts';
import type { RefitJob } from '../jobs/job.ts';
import { asRefit, type RefitChange } from '../jobs/kinds/refit.ts';
import { endedBy, inputReason, type Reason } from '../jobs/status.ts';
import { keys } from '../keys.ts';
import { type RefitInputs, refitInputsOf } from '../refits/refit-inputs.ts';
import type { RefitRecord } from '../refits/refit-schema.ts';
import { sharedReader } from '../s3-sources.ts';
import { type LogsRequest, readLogs } from './read-logs.ts';
import { keepLastGood, type Refit, storeOutcome } from './refit-outcome.ts';
import { loadCheckpoint, type Next, soleStep } from './sole-step.ts';
import { PastResourcesError } from './timed-reading.ts';

/** Or a file that is replaced every few minutes would keep a refit reading for all its hours. */
const MAX_RESTARTS = 3;

export function refitStep({ job }: { job: RefitJob }, invocation: Invocation): Promise<Next> {
  let inputs: RefitInputs;
  const open = async (record: RefitRecord): Promise<RefitChange> => {
    inputs = await refitInputsOf(invocation.bucket, job.graph);
    return opening(record, inputs);
  };
  return soleStep(invocation, asRefit(job), open, (record, signal) =>
    work(invocation, record, inputs, signal),
  );
}

/** A refit takes the inputs as they are when it starts. Once it has paused, it keeps to those. */
function opening(record: RefitRecord, { fingerprint, graphFile }: RefitInputs): RefitChange {
  const { progress, startedAt = new Date().toISOString() } = record;
  if (!progress) return { status: 'running', startedAt, fingerprint, graphFile: graphFile?.etag };
  if (record.graphFile === graphFile?.etag) return {};
  return endedBy({ code: 'cancelled', text: 'The graph file was replaced or deleted.' });
}

async function work(
  invocation: Invocation,
  record: RefitRecord,
  inputs: RefitInputs,
  signal: AbortSignal,
): Promise<RefitChange> {
  const { bucket, pauseAt, stamp } = invocation;
  const refit = await loadGraphs(bucket, record, inputs);
  const { graph, previous } = refit;
  // Which models are fitted, and how, depends on the code and on whether there is an earlier fit to test.
  const name = fingerprintOf([stamp, record.fingerprint, previous !== undefined]);
  const checkpoint = keys.refitWork(record.execution) + name;
  const resumed = await loadCheckpoint(bucket, checkpoint, (bytes) =>
    decodeCheckpoint(bytes, graph, checkpoint),
  );
  const begun = resumed
    ? { state: resumed }
    : await begin(invocation, refit, { inputs, checkpoint: `${checkpoint}-reading` }, signal);
  if ('change' in begun) return begun.change;
  const { state } = begun;

  const hasTime = resumed !== undefined || Date.now() < pauseAt;
  if (hasTime && (await advanceOnEveryCore(state, { graph, previous, pauseAt, signal }))) {
    const startedAt = Date.parse(record.startedAt ?? record.createdAt);
    return storeOutcome(
      bucket,
      refit,
      resultOf(state, { graph, previous, graphName: record.graph, startedAt }),
    );
  }
  await bucket.put(checkpoint, encodeCheckpoint(state, graph));
  const models = stagesOf(graph, state.log, previous !== undefined).length;
  return { progress: { modelsFitted: state.stage, models } };
}

async function advanceOnEveryCore(state: FitState, context: FitContext): Promise<boolean> {
  const pool = new SamplerPool();
  try {
    return await advanceFit(state, { ...context, crew: new PoolCrew(context.graph, pool) });
  } finally {
    await pool.close();
    await collectIfLarge(context.graph.nodeCount);
  }
}

/** Until the log has been read, it returns how far it is, or the refit's ending. */
async function begin(
  invocation: Invocation,
  refit: Refit,
  request: Pick<LogsRequest, 'inputs' | 'checkpoint'>,
  signal: AbortSignal,
): Promise<{ state: FitState } | { change: RefitChange }> {
  const { record, graph, previous } = refit;
  const { graph: name, fingerprint, restarts = 0 } = record;
  try {
    const read = await readLogs(invocation, { ...request, name, graph, fingerprint }, signal);
    if ('log' in read)
      return {
        state: withRestart(newFitState(read.log, previous), graph, await lastFitOf(invocation.bucket, refit)),
      };
    if ('rowsRead' in read) return { change: { progress: { modelsFitted: 0, models: 0, ...read } } };
    // With no progress, the next call takes the inputs as they are then.
    if (restarts < MAX_RESTARTS) return { change: { progress: undefined, restarts: restarts + 1 } };
    throw new InputError(
      `Files in ${keys.logs(name)} kept being replaced or deleted while they were read. Put new rows in new files.`,
    );
  } catch (error) {
    return { change: { ...endedBy(reasonFor(error)), ...(await keepLastGood(invocation.bucket, refit)) } };
  }
}

/** The fit in use, if it is of this graph file. Where its fit.json is gone or damaged, the refit starts afresh. */
async function lastFitOf(
  bucket: Bucket,
  { record: { lastGood }, graphFile }: Refit,
): Promise<Fit | undefined> {
  if (lastGood?.graphFile !== graphFile || lastGood.carriedOver) return undefined;
  const stored = await bucket.get(`${lastGood.folder}fit.json`);
  return stored && fitIn(Buffer.from(stored.bytes).toString());
}

/** Throws an error that another attempt might not meet. */
function reasonFor(error: unknown): Reason {
  if (error instanceof InputError) return inputReason(error.notice, true);
  if (error instanceof PastResourcesError) return { code: 'resources', text: error.message };
  throw error;
}

async function loadGraphs(bucket: Bucket, record: RefitRecord, { graphFile }: RefitInputs): Promise<Refit> {
  const { graph: name, lastGood } = record;
  if (!graphFile) {
    throw new InputError(
      `${keys.logs(name)} has logs, but there is no ${keys.graph(name)}. They are learnt from when it comes.`,
    );
  }
  const load = async (file: ObjectVersion): Promise<Graph> =>
    decodeGraph(await sharedReader(bucket, file)(0, file.size), file.key);
  const graph = await load(graphFile);
  if (graph.arcCount === 0) throw new InputError(`${graphFile.key}: the graph has no arcs to learn about.`);
  const refit = { record, graph, graphFile: graphFile.etag };
  if (!lastGood || !(await bucket.find(lastGood.object.key))) return refit;
  const previous = await load(lastGood.object);
  return lastGood.graphFile === graphFile.etag || isSameNetwork(previous, graph)
    ? { ...refit, previous }
    : refit;
}
