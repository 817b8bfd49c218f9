/** A run of a campaign, for which its advertiser is charged. */
import type { Bucket } from '../../../store/s3-bucket.ts';
import { requestAllocation } from '../../allocations/allocation-record.ts';
import { keys } from '../../keys.ts';
import { closeRun } from '../../limits/ledger.ts';
import { finalCostOf } from '../../limits/meter.ts';
import { markLatest, runDocument } from '../../runs/records.ts';
import { productOf, type RunRecord, viewOf } from '../../runs/run-schema.ts';
import { markIfOutdated } from '../../terms/outdated.ts';
import type { Coordinator } from '../coordinator.ts';
import { jobOf, type RunId, type RunJob } from '../job.ts';
import { change, type Edit, type JobKind } from '../lifecycle.ts';
import { isOver } from '../status.ts';

const METRICS = { succeeded: 'RunsSucceeded', failed: 'RunsFailed', cancelled: 'RunsCancelled' };

export const asRun = (job: RunJob): JobKind<RunRecord> => ({
  job,
  document: (bucket) => runDocument(bucket, job),
  workPrefix: keys.work(job.execution),
  lessMemory: 'Or set a lower "memory" in the campaign, which leaves more spare, or use smaller files',
  closing: () => ({ waiting: undefined, limit: undefined }),
  wrapUp: async (coordinator, record) => record && charge(coordinator, record),
  afterEnd: followUp,
  hasEnding: (record) => record?.announced === true,
});

function charge({ bucket, settings }: Coordinator, record: RunRecord): Promise<void> {
  return closeRun(
    bucket,
    jobOf(record),
    new Date(),
    finalCostOf(record, settings.memoryMb, productOf(record)),
  );
}

export function changeRun(bucket: Bucket, run: RunId, edit: Edit<RunRecord>): Promise<RunRecord | undefined> {
  return change(bucket, asRun(jobOf(run)), edit);
}

/** Does what a run's record calls for: a place in the queue or in an allocation, or the news that it is over. */
export async function followUp(coordinator: Coordinator, record: RunRecord): Promise<void> {
  const { bucket, queue, announcer, telemetry } = coordinator;
  const { status, trigger, createdAt } = record;
  const job = jobOf(record);
  if (status === 'queued' && !record.waiting) {
    const background = trigger === 'nightly' || trigger === 'graph';
    if (record.allocated)
      await requestAllocation(coordinator, record.graph as string, background ? 'all' : 'waiting');
    else await queue.add({ job, createdAt, background });
  }
  if (!isOver(record) || record.announced) return;

  // It has no execution of its own to be settled.
  if (record.allocated) await charge(coordinator, record);
  await queue.withdraw({ job, createdAt });
  if (status === 'succeeded') {
    await markLatest(bucket, record);
    // The sweep for a change of terms may have come just before this result.
    await markIfOutdated(coordinator, record);
  }
  const location = { bucket: bucket.name, results: keys.results(record) };
  await announcer.announce('Run Finished', { ...viewOf(record, false), ...location });
  await runDocument(bucket, record).update((now) => now && { ...now, announced: true });
  telemetry.log('A run finished', { ...job, status, reason: record.reason?.code });
  telemetry.count(METRICS[status as keyof typeof METRICS]);
}
