/** Turns an upload into a graph file. Between calls, all that it knows is in the bucket. */
import { InputError } from '../../base/errors.ts';
import { collectGarbage } from '../../base/garbage.ts';
import type { StreamedFile } from '../../base/section-file.ts';
import { convert, type Progress } from '../../formats/conversion/convert.ts';
import { LostWorkError } from '../../graph/external/work-space.ts';
import { summarizeGraph } from '../../graph/summary.ts';
import type { Bucket, ListedObject } from '../../store/s3-bucket.ts';
import { type Invocation, MEGABYTE } from '../deployment.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { keys } from '../keys.ts';
import { type ConversionRecord, changeConversion, conversionDocument } from '../runs/conversion-record.ts';
import type { ConversionJob } from '../runs/job.ts';
import { endedBy } from '../runs/records.ts';
import { inputReason } from '../runs/request-run.ts';
import { isOver, type Reason } from '../runs/run-schema.ts';
import { objectSource, ReplacedError } from '../s3-sources.ts';
import { newestUpload } from '../uploads.ts';
import { CallPace, PastResourcesError } from './convert-pace.ts';
import { isUnchanged, readUpload } from './convert-upload.ts';
import { ConversionWork } from './convert-work.ts';
import { END, type End } from './flow.ts';

const CHECK_MILLISECONDS = 10_000;
const REPLACED: Reason = { code: 'cancelled', text: 'The upload was replaced or deleted.' };

type Paused = { job: ConversionJob; next: 'convert' };
type Change = Partial<ConversionRecord>;

export async function convertStep(
  { job }: { job: ConversionJob },
  invocation: Invocation,
): Promise<Paused | End> {
  const { bucket, telemetry } = invocation;
  const record = await changeConversion(bucket, job, { status: 'running' });
  if (!record) return END;
  const upload = await newestUpload(bucket, job.graph);
  if (!upload || fingerprintOf(upload) !== record.fingerprint) {
    await changeConversion(bucket, job, endedBy(REPLACED));
    return END;
  }
  await collectGarbage();

  const unwanted = new AbortController();
  const check = async (): Promise<void> => {
    const now = await conversionDocument(bucket, job.graph)
      .read()
      .catch(() => record);
    if (now?.execution !== job.execution || isOver(now)) unwanted.abort();
  };
  const timer = setInterval(check, CHECK_MILLISECONDS);
  const work = new ConversionWork(invocation, job);
  try {
    const call = { job, upload, work, hasPaused: record.progress !== undefined, signal: unwanted.signal };
    const after = await changeConversion(bucket, job, await advance(invocation, call).catch(endingFor));
    return after?.status === 'running' ? { job, next: 'convert' } : END;
  } catch (error) {
    await check();
    if (unwanted.signal.aborted) return END;
    // The state machine's next attempt then starts from the upload.
    if (error instanceof LostWorkError) await work.forget();
    throw error;
  } finally {
    clearInterval(timer);
    telemetry.log('A step returned', { ...job, ...invocation.usage() });
  }
}

function endingFor(error: unknown): Change {
  if (error instanceof InputError) return endedBy(inputReason(error.notice, true));
  if (error instanceof PastResourcesError) return endedBy({ code: 'resources', text: error.message });
  if (error instanceof ReplacedError) return endedBy(REPLACED);
  throw error;
}

interface Call {
  job: ConversionJob;
  upload: ListedObject;
  work: ConversionWork;
  hasPaused: boolean;
  /** Aborts once the conversion is over, or a newer one has taken its place. */
  signal: AbortSignal;
}

async function advance(
  invocation: Invocation,
  { job, upload, work, hasPaused, signal }: Call,
): Promise<Change> {
  const { bucket, settings } = invocation;
  const pace = new CallPace(invocation, work, upload.key);
  const saved = hasPaused ? await work.load() : undefined;
  if (saved && !(await isUnchanged(bucket, job.graph, saved.files))) return endedBy(REPLACED);
  const files = saved?.files ?? (await readUpload(invocation, job.graph, upload));
  const pause = async (progress: Progress): Promise<Change> => {
    await work.save({ files, progress });
    return { progress: progressOf(progress) };
  };

  const sources = files.objects.map((object) => objectSource(bucket, object, object.key));
  const options = {
    ...files.options,
    signal: AbortSignal.any([signal, pace.late]),
    maxUnpackedBytes: settings.maxUploadMb * MEGABYTE,
  };
  const outcome = await convert(sources, options, pace, saved?.progress).catch((error) => {
    throw error === pace.late.reason ? pace.tooSlow() : error;
  });
  if (!outcome.file) return pause(outcome.progress);
  const { file, outline, progress } = outcome;
  pace.checkSize(file.size);
  if (progress && !pace.hasTimeToWrite(file.size)) return pause(progress);
  if (!(await store(bucket, job, file, signal))) return {};
  return { status: 'succeeded', summary: summarizeGraph(outline) };
}

function progressOf(progress: Progress): ConversionRecord['progress'] {
  if (progress.phase === 'sorting') return { phase: 'sorting', rows: progress.reading.rows };
  const { inside, atSource } = progress.bookmark;
  return { phase: 'reading', rows: (inside?.state ?? atSource).collector.reading.rows };
}

/** The write is conditional, so that a slow conversion cannot overwrite that of a newer upload. */
async function store(
  bucket: Bucket,
  job: ConversionJob,
  file: StreamedFile,
  signal: AbortSignal,
): Promise<boolean> {
  const key = keys.graph(job.graph);
  const before = await bucket.find(key);
  if (!(await changeConversion(bucket, job, {}))) return false;
  async function* whileWanted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of file.chunks()) {
      signal.throwIfAborted();
      yield chunk;
    }
  }
  await bucket.upload(
    key,
    whileWanted(),
    file.size,
    before ? { IfMatch: before.etag } : { IfNoneMatch: '*' },
  );
  return true;
}
