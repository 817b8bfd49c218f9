import { CorruptFileError, InputError } from '../../base/errors.ts';
import { collectGarbage } from '../../base/garbage.ts';
import type { Bucket } from '../../store/s3-bucket.ts';
import type { Invocation } from '../deployment.ts';
import { FIRST_STEPS, type Job } from '../jobs/job.ts';
import { change, type Edit, type JobKind, type JobRecord, supervise } from '../jobs/lifecycle.ts';
import { endedBy, inputReason } from '../jobs/status.ts';
import { END } from './flow.ts';

export type Next = { job?: Job; next: string };

/** One call of a job that has a single step. `work` returns its progress, or the job's ending. */
export async function soleStep<R extends JobRecord>(
  invocation: Invocation,
  kind: JobKind<R>,
  opening: Edit<R>,
  work: (record: R, signal: AbortSignal) => Promise<Partial<R>>,
): Promise<Next> {
  const record = await change(invocation.bucket, kind, opening);
  if (record?.status !== 'running') return END;
  await collectGarbage();
  const after = await supervise(invocation, kind, async (signal) => {
    const fields = await work(record, signal).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      return endedBy(inputReason(error.notice, true)) as object;
    });
    return change(invocation.bucket, kind, () => fields);
  });
  return after?.status === 'running' ? { job: kind.job, next: FIRST_STEPS[kind.job.kind] } : END;
}

/** A checkpoint that is damaged costs only the work that it held. */
export async function loadCheckpoint<T>(
  bucket: Bucket,
  key: string,
  decode: (bytes: Uint8Array) => T,
): Promise<T | undefined> {
  const saved = await bucket.get(key);
  try {
    return saved && decode(saved.bytes);
  } catch (error) {
    if (!(error instanceof CorruptFileError)) throw error;
  }
}
