/** Starts the jobs whose turn has come. */
import type { Coordinator } from '../jobs/coordinator.ts';
import type { Job } from '../jobs/job.ts';
import type { Slot } from '../jobs/job-queue.ts';
import { changeRun } from '../jobs/kinds/run.ts';
import { recordOf, settle } from '../jobs/lifecycle.ts';
import type { Execution } from '../jobs/machine.ts';
import { changeHold, countOrHold, countOrRefuse } from '../limits/holds.ts';
import { runDocument } from '../runs/records.ts';
import { kindOf } from './settle.ts';

/** Any number of runs may turn out to be past a limit, and one call must not go through them all. */
const MAX_ROUNDS = 10;

export async function startWaitingJobs(coordinator: Coordinator): Promise<void> {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const kept = await onEach(await coordinator.queue.admit(), (slot) => start(coordinator, slot));
    if (kept.every(Boolean)) return;
  }
  await coordinator.mailbox.post({ 'detail-type': 'Slots Free' });
}

/** Returns whether the job keeps its slot. */
async function start(coordinator: Coordinator, slot: Slot): Promise<boolean> {
  const { queue, machine } = coordinator;
  if (slot.job.kind === 'quote') await countOrRefuse(coordinator, slot.job);
  if (await isHeldBack(coordinator, slot)) return false;
  const isLive = await machine.start(slot.job);
  await queue.started(slot);
  if (isLive) return true;
  const execution = await endingOf(coordinator, slot.job);
  if (execution) await settle(coordinator, kindOf(slot.job), execution);
  return !execution;
}

/** Of an execution that is known to be over. If nothing says how it ended yet, its event or `reconcile` will. */
async function endingOf({ bucket, machine }: Coordinator, job: Job): Promise<Execution | undefined> {
  const described = await machine.describe(job.execution);
  if (described && described.status !== 'RUNNING') return described;
  const kind = kindOf(job);
  // The status is then only a form, since the record already has its ending.
  return kind.hasEnding?.(await recordOf(bucket, kind)) ? { job, status: 'SUCCEEDED' } : undefined;
}

/** Counts a run against its advertiser's limits. One that is past them gives up its slot and its ticket. */
async function isHeldBack(coordinator: Coordinator, slot: Slot): Promise<boolean> {
  const { bucket, queue, telemetry } = coordinator;
  const { job } = slot;
  if (job.kind !== 'run' || (await runDocument(bucket, job).read())?.status !== 'queued') return false;
  const hold = await countOrHold(coordinator, job);
  if (!hold) return false;
  // The ticket goes first: whoever lifts the hold adds it again.
  await queue.started(slot);
  await changeHold(bucket, job, hold);
  await queue.release(job);
  telemetry.log('A run waits on a limit', { ...job, limit: hold.limit });
  return true;
}

/** Step Functions does not promise to deliver its events, so a timer checks on every slot. */
export async function reconcile(coordinator: Coordinator): Promise<void> {
  const { queue, machine, telemetry } = coordinator;
  telemetry.count('QueueAgeSeconds', await queue.ageSeconds());
  await onEach(await queue.held(), async (slot) => {
    const execution = await machine.describe(slot.job.execution);
    if (execution?.status === 'RUNNING') return;
    if (execution) return settle(coordinator, kindOf(slot.job), execution);
    await resetClock(coordinator, slot.job);
    await start(coordinator, slot);
  });
}

/** A run that a removed stack left under way begins again, with all of its time and no charge for the gap. */
async function resetClock({ bucket }: Coordinator, job: Job): Promise<void> {
  if (job.kind !== 'run') return;
  const now = new Date().toISOString();
  await changeRun(bucket, job, ({ status, meter }) =>
    status === 'running' ? { startedAt: now, meter: meter && { ...meter, at: now } } : undefined,
  );
}

/** A slot that fails keeps no other from its turn. */
async function onEach<T>(slots: Slot[], work: (slot: Slot) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  const failures: unknown[] = [];
  for (const slot of slots) {
    try {
      results.push(await work(slot));
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
  return results;
}
