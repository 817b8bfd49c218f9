/** Turns an upload into a graph file. Between calls, all that it knows is in the bucket. */
import type { StreamedFile } from '../../base/section-file.ts';
import { convert, type Progress } from '../../formats/conversion/convert.ts';
import { LostWorkError } from '../../graph/external/work-space.ts';
import { summarizeGraph } from '../../graph/summary.ts';
import type { Bucket } from '../../store/s3-bucket.ts';
import { type Invocation, MEGABYTE } from '../deployment.ts';
import { fingerprintOf } from '../fingerprint.ts';
import type { ConversionJob } from '../jobs/job.ts';
import { asConversion, type ConversionRecord } from '../jobs/kinds/conversion.ts';
import { recordOf } from '../jobs/lifecycle.ts';
import { endedBy, type Reason } from '../jobs/status.ts';
import { keys } from '../keys.ts';
import { objectSources, ReplacedError } from '../s3-sources.ts';
import { newestUpload } from '../uploads.ts';
import { CallPace } from './convert-pace.ts';
import { isUnchanged, readUpload } from './convert-upload.ts';
import { ConversionWork } from './convert-work.ts';
import { type Next, soleStep } from './sole-step.ts';
import { PastResourcesError } from './timed-reading.ts';

const REPLACED: Reason = { code: 'cancelled', text: 'The upload was replaced or deleted.' };

type Change = Partial<ConversionRecord>;

export function convertStep({ job }: { job: ConversionJob }, invocation: Invocation): Promise<Next> {
  const work = new ConversionWork(invocation, job);
  const opening = (): Change => ({ status: 'running' });
  return soleStep(invocation, asConversion(job), opening, (record, signal) =>
    advance(invocation, job, record, work, signal).catch(async (error) => {
      if (error instanceof PastResourcesError) return endedBy({ code: 'resources', text: error.message });
      if (error instanceof ReplacedError) return endedBy(REPLACED);
      // The state machine's next attempt then starts from the upload.
      if (error instanceof LostWorkError) await work.forget();
      throw error;
    }),
  );
}

async function advance(
  invocation: Invocation,
  job: ConversionJob,
  record: ConversionRecord,
  work: ConversionWork,
  signal: AbortSignal,
): Promise<Change> {
  const { bucket, settings } = invocation;
  const upload = await newestUpload(bucket, job.graph);
  if (!upload || fingerprintOf(upload) !== record.fingerprint) return endedBy(REPLACED);
  const pace = new CallPace(invocation, work, upload.key);
  const saved = record.progress && (await work.load());
  if (saved && !(await isUnchanged(bucket, job.graph, saved.files))) return endedBy(REPLACED);
  const files = saved?.files ?? (await readUpload(invocation, job.graph, upload));
  const pause = async (progress: Progress): Promise<Change> => {
    await work.save({ files, progress });
    return { progress: progressOf(progress) };
  };

  const sources = objectSources(bucket, files.objects);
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
  if ((await recordOf(bucket, asConversion(job)))?.status !== 'running') return false;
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
