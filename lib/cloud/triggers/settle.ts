/** Settles executions however they end: in success, in a crash, or stopped from outside. */
import { keys } from '../keys.ts';
import { closeRun } from '../limits/ledger.ts';
import { finalCostOf } from '../limits/meter.ts';
import { changeConversion, conversionDocument } from '../runs/conversion-record.ts';
import type { ConversionJob } from '../runs/job.ts';
import { type Execution, jobIn } from '../runs/machine.ts';
import { changeRun, endedBy } from '../runs/records.ts';
import type { Coordinator } from './coordinator.ts';
import type { Ending } from './event-schema.ts';
import { reasonFor } from './failure-reasons.ts';
import { followUp } from './follow-up.ts';
import { settleRefit } from './settle-refit.ts';
import { sweepCampaigns } from './sweep.ts';

/** The event is believed, since a description of the execution may still say that it runs. */
export async function settleEnding(coordinator: Coordinator, ending: Ending): Promise<void> {
  const { queue, machine } = coordinator;
  const { name, status, input } = ending;
  if (status === 'RUNNING') return;
  const job = jobIn(name, input) ?? (await queue.held()).find(({ job }) => job.execution === name)?.job;
  if (!job) return;
  const { error, cause } = (status === 'FAILED' && !ending.error && (await machine.describe(name))) || ending;
  await settle(coordinator, { job, status, error: error ?? undefined, cause: cause ?? undefined });
}

/** The slot is freed last, so that a crash here is made good. */
export async function settle(coordinator: Coordinator, execution: Execution): Promise<void> {
  const { bucket, queue, settings, telemetry } = coordinator;
  const { job, status, error, cause } = execution;
  if (status === 'FAILED') telemetry.error('An execution failed', { ...job, failure: error, cause });

  if (job.kind === 'conversion') {
    await changeConversion(bucket, job, endedBy(reasonFor(execution, settings)));
    await bucket.removeUnder(keys.conversionWork(job.execution));
    await announceConversion(coordinator, job);
  } else if (job.kind === 'refit') {
    await settleRefit(coordinator, job, execution);
  } else {
    const record = await changeRun(bucket, job, (now) => endedBy(reasonFor(execution, settings, now)));
    if (record) await closeRun(bucket, job, new Date(), finalCostOf(record, settings.memoryMb));
    await bucket.removeUnder(keys.work(job.execution));
    if (record) await followUp(coordinator, record);
  }
  await queue.release(job);
}

async function announceConversion(
  coordinator: Coordinator,
  { graph, execution }: ConversionJob,
): Promise<void> {
  const { bucket, announcer } = coordinator;
  const record = await conversionDocument(bucket, graph).read();
  if (record?.execution !== execution) return;
  const { status, reason } = record;
  await announcer.announce('Conversion Finished', {
    bucket: bucket.name,
    graph,
    status,
    reason: reason?.text,
  });
  // The campaigns that wait for this graph must hear that it is not coming.
  if (status === 'failed') await sweepCampaigns(coordinator, graph);
}
