/** Reads a graph's folder of logs as one log, over as many calls as that takes. */
import { InputError, type Notice } from '../../base/errors.ts';
import { whole } from '../../base/numbers.ts';
import { asFlag } from '../../campaign/parse-settings.ts';
import { inReadingOrder } from '../../formats/bytes/parts.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../formats/conversion/checkpoint.ts';
import { readOptionsShape } from '../../formats/options.ts';
import type { Graph } from '../../graph/graph.ts';
import { advanceLog, type Log, type LogPace, type LogProgress } from '../../learn/log/read-log.ts';
import type { LogOptions } from '../../learn/log/scan-log.ts';
import { logShape } from '../../learn/settings.ts';
import type { ListedObject } from '../../store/s3-bucket.ts';
import { type Deployment, type Invocation, MEGABYTE } from '../deployment.ts';
import { keys } from '../keys.ts';
import { filesShape, listedParts, readManifest } from '../manifest.ts';
import { MAX_LOG_FILES, type RefitInputs } from '../refits/refit-inputs.ts';
import { objectSources, ReplacedError } from '../s3-sources.ts';
import { loadCheckpoint } from './sole-step.ts';
import { TimedReading } from './timed-reading.ts';

const { encoding, decimal } = readOptionsShape;
export const manifestShape = { ...logShape, encoding, decimal, ...filesShape };

const SHORTER_LOG = 'Delete the oldest logs, or run `seedwise learn` on a larger machine.';
/** A fifth of what one core does, which leaves time to save the result. */
const GROUPED_ROWS_A_SECOND = 200_000;

/** The folder as it was when the reading began. */
interface Snapshot {
  /** In the order of reading. */
  parts: ListedObject[];
  options: LogOptions;
}

interface Checkpoint extends Snapshot {
  progress: LogProgress;
}

export interface LogsRequest {
  name: string;
  graph: Graph;
  /** As they are now. */
  inputs: RefitInputs;
  /** That of the inputs which are to be read. */
  fingerprint: string;
  /** The key of the reading's checkpoint, which must serve no other fingerprint or code. */
  checkpoint: string;
}

/** A reading is `outdated` if the files that it still needs are gone. */
export type Reading = { log: Log } | { rowsRead: number } | { outdated: true };

class LogsPace extends TimedReading implements LogPace {
  hasTimeToGroup(rows: number): boolean {
    return Date.now() + (1000 * rows) / GROUPED_ROWS_A_SECOND < this.invocation.pauseAt;
  }
}

/** Reads until the log is whole or the call must end. The log is never a mixture of the folder at two times. */
export async function readLogs(
  invocation: Invocation,
  request: LogsRequest,
  signal: AbortSignal,
): Promise<Reading> {
  const { bucket, settings } = invocation;
  const { graph, inputs, checkpoint } = request;
  const folder = keys.logs(request.name);
  const saved = await loadCheckpoint(bucket, checkpoint, (bytes) =>
    decodeCheckpoint<Checkpoint>(bytes, checkpoint),
  );
  if (saved ? !canGoOn(saved, inputs) : inputs.fingerprint !== request.fingerprint) return { outdated: true };
  const { parts, options } = saved ?? (await snapshotOf(invocation, folder, inputs));
  const pace = new LogsPace(
    invocation,
    `A file in ${folder} could not be read in the time that one function has. JSON and workbooks cannot pause, ` +
      'and each call unpacks a packed file from its start. Export the log as smaller files.',
  );
  const limits = {
    signal: AbortSignal.any([signal, pace.late]),
    maxUnpackedBytes: settings.maxLogsMb * MEGABYTE,
  };
  const sources = objectSources(bucket, parts);
  const read = await advanceLog(sources, graph, { ...options, ...limits }, pace, saved?.progress).catch(
    (error) => {
      if (error instanceof ReplacedError) return undefined;
      if (error === pace.late.reason) throw pace.tooSlow();
      if (!(error instanceof InputError)) throw error;
      const { text, detail } = inManifestTerms(error.notice, folder);
      throw text === error.notice.text ? error : new InputError(text, detail);
    },
  );
  if (!read) return { outdated: true };
  if ('phase' in read) {
    await bucket.put(checkpoint, encodeCheckpoint({ parts, options, progress: read } satisfies Checkpoint));
    return { rowsRead: read.collected.adoptions.rows };
  }
  const warnings = read.warnings.map((warning) => inManifestTerms(warning, folder));
  // Advertisers' reports repeat the log's name, and a file's own is the provider's business.
  return { log: { ...read, warnings, facts: { ...read.facts, name: folder } } };
}

async function snapshotOf(
  { bucket, settings }: Deployment,
  folder: string,
  inputs: RefitInputs,
): Promise<Snapshot> {
  if (inputs.hasTooManyFiles)
    throw new InputError(`${folder} holds more than ${whole(MAX_LOG_FILES)} files. Merge some of them.`);
  if (inputs.logs.length === 0) throw new InputError(`There are no logs in ${folder}.`);
  const { files, ...options } = await readManifest(bucket, inputs.manifests, manifestShape);
  const parts = files ? listedParts(inputs.logs, files, inputs.manifests[0]) : inputs.logs;
  if (parts.reduce((bytes, { size }) => bytes + size, 0) > settings.maxLogsMb * MEGABYTE) {
    throw new InputError(
      `${folder} is larger than the ${settings.maxLogsMb} MB that this deployment reads. ${SHORTER_LOG}`,
    );
  }
  return { parts: inReadingOrder(parts.map((part) => ({ ...part, name: part.key }))), options };
}

/** New files, and changes to those that have been read, are left to the next refit. */
function canGoOn({ parts, progress }: Checkpoint, { logs }: RefitInputs): boolean {
  const etags = new Map(logs.map(({ key, etag }) => [key, etag]));
  const unread = progress.phase === 'reading' ? parts.slice(progress.path[0]) : [];
  return unread.every(({ key, etag }) => etags.get(key) === etag);
}

/** The readers advise flags, which a deployment does not have. */
export function inManifestTerms(notice: Notice, folder: string, shape: object = manifestShape): Notice {
  const { text } = notice;
  const reworded = Object.keys(shape).reduce((now, key) => now.replaceAll(asFlag(key), `"${key}"`), text);
  if (reworded === text) return notice;
  return { ...notice, text: `${reworded} Settings go in ${folder}manifest.yaml.` };
}
