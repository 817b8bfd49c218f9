import { CorruptFileError, InputError } from '../../base/errors.ts';
import type { Invocation } from '../deployment.ts';
import { keys } from '../keys.ts';
import type { RunJob } from '../runs/job.ts';
import { changeRun, endedBy, runDocument } from '../runs/records.ts';
import { inputReason } from '../runs/request-run.ts';
import type { RunRecord } from '../runs/run-schema.ts';
import { readGrant } from '../tenancy.ts';

/** Stopping an execution does not stop its functions, which would be paid for until their time ran out. */
const CHECK_MILLISECONDS = 10_000;

/**
 * Runs a step of a run that is still wanted, or returns undefined. Bad input fails the run, with a reason
 * that the advertiser can act on. Any other error is thrown, for the state machine to retry.
 */
export async function supervise<T>(
  invocation: Invocation,
  job: RunJob,
  step: (signal: AbortSignal, record: RunRecord) => Promise<T | undefined>,
): Promise<T | undefined> {
  const { bucket, telemetry } = invocation;
  const document = runDocument(bucket, job);
  const record = await document.read();
  if (record?.status !== 'running' || record.execution !== job.execution) return undefined;

  const unwanted = new AbortController();
  const check = async (): Promise<void> => {
    const now = await document.read().catch(() => record);
    if (now?.status !== 'running') unwanted.abort();
  };
  const timer = setInterval(check, CHECK_MILLISECONDS);
  try {
    return await step(unwanted.signal, record);
  } catch (error) {
    await check();
    if (unwanted.signal.aborted) return undefined;
    if (!(error instanceof InputError) || isOurFault(error)) throw error;
    const { seesIds } = await readGrant(invocation, job.advertiser);
    await changeRun(bucket, job, () => endedBy(inputReason(error.notice, seesIds)));
    return undefined;
  } finally {
    clearInterval(timer);
    const usage = invocation.usage();
    telemetry.log('A step returned', { ...job, ...usage });
    telemetry.count('GbSeconds', usage.gbSeconds);
  }

  function isOurFault(error: InputError): boolean {
    return error instanceof CorruptFileError && error.file.includes(keys.work(job.execution));
  }
}
