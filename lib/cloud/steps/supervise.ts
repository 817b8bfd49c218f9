import { CorruptFileError, InputError } from '../../base/errors.ts';
import type { Invocation } from '../deployment.ts';
import type { RunJob } from '../jobs/job.ts';
import { asRun, changeRun } from '../jobs/kinds/run.ts';
import { recordOf, supervise as superviseJob } from '../jobs/lifecycle.ts';
import { endedBy, inputReason, type Reason } from '../jobs/status.ts';
import type { RunRecord } from '../runs/run-schema.ts';
import { readGrant } from '../tenancy.ts';
import { termsFault } from '../terms/terms-fault.ts';

/** Runs a step of a run that is still wanted. Bad input fails the run, with a reason for the advertiser. */
export async function supervise<T>(
  invocation: Invocation,
  job: RunJob,
  step: (signal: AbortSignal, record: RunRecord) => Promise<T | undefined>,
): Promise<T | undefined> {
  const { bucket, telemetry } = invocation;
  const record = await recordOf(bucket, asRun(job));
  if (record?.status !== 'running') return undefined;
  try {
    return await superviseJob(invocation, asRun(job), (signal) => step(signal, record));
  } catch (error) {
    const isOurFault = error instanceof CorruptFileError && error.file.includes(asRun(job).workPrefix);
    if (!(error instanceof InputError) || isOurFault) throw error;
    await failRun(invocation, job, error);
  } finally {
    telemetry.count('GbSeconds', invocation.usage().gbSeconds);
  }
}

export async function failRun(invocation: Invocation, job: RunJob, error: InputError): Promise<void> {
  await changeRun(invocation.bucket, job, async (record) =>
    endedBy(await reasonOf(invocation, record, error)),
  );
}

/** What an advertiser is told of bad input. `terms` is set if the job was planned under any. */
export async function reasonOf(
  invocation: Invocation,
  { advertiser, graph, terms }: Pick<RunRecord, 'advertiser' | 'graph' | 'terms'>,
  error: InputError,
): Promise<Reason> {
  const { notice } = terms === undefined ? error : termsFault(invocation, { advertiser, graph }, error);
  const seesIds = notice.detail !== undefined && (await readGrant(invocation, advertiser)).seesIds;
  return inputReason(notice, seesIds);
}
