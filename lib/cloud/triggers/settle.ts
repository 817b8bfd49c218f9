/** Settles executions however they end: in success, in a crash, or stopped from outside. */
import type { Coordinator } from '../jobs/coordinator.ts';
import type { Job } from '../jobs/job.ts';
import { asAllocation } from '../jobs/kinds/allocation.ts';
import { asConversion } from '../jobs/kinds/conversion.ts';
import { asQuote } from '../jobs/kinds/quote.ts';
import { asRefit } from '../jobs/kinds/refit.ts';
import { asRun } from '../jobs/kinds/run.ts';
import { type JobKind, settle } from '../jobs/lifecycle.ts';
import { jobIn } from '../jobs/machine.ts';
import type { Ending } from './event-schema.ts';

export function kindOf(job: Job): JobKind {
  if (job.kind === 'run') return asRun(job);
  if (job.kind === 'quote') return asQuote(job);
  if (job.kind === 'allocation') return asAllocation(job);
  return job.kind === 'conversion' ? asConversion(job) : asRefit(job);
}

/** The event is believed, since a description of the execution may still say that it runs. */
export async function settleEnding(coordinator: Coordinator, ending: Ending): Promise<void> {
  const { queue, machine } = coordinator;
  const { name, status, input } = ending;
  if (status === 'RUNNING') return;
  const job = jobIn(name, input) ?? (await queue.held()).find(({ job }) => job.execution === name)?.job;
  if (!job) return;
  const { error, cause } = (status === 'FAILED' && !ending.error && (await machine.describe(name))) || ending;
  await settle(coordinator, kindOf(job), { job, status, error, cause });
}
