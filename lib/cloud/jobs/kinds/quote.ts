/** A quote. Its advertiser is charged for it as for a run, but it makes no offers and touches no campaign. */
import type { Bucket } from '../../../store/s3-bucket.ts';
import { Document } from '../../documents.ts';
import { keys, type QuoteRef } from '../../keys.ts';
import { closeRun } from '../../limits/ledger.ts';
import { finalCostOf } from '../../limits/meter.ts';
import { type QuoteRecord, quoteRecordSchema, quoteViewOf } from '../../quotes/quote-schema.ts';
import type { Coordinator } from '../coordinator.ts';
import type { QuoteJob } from '../job.ts';
import type { JobKind } from '../lifecycle.ts';
import { isOver } from '../status.ts';

export function quoteDocument(bucket: Bucket, ref: QuoteRef): Document<QuoteRecord> {
  return new Document(bucket, `${keys.quote(ref)}status.json`, quoteRecordSchema);
}

export function quoteJobOf({ advertiser, quote, execution }: QuoteRecord): QuoteJob {
  return { kind: 'quote', advertiser, quote, execution };
}

export const asQuote = (job: QuoteJob): JobKind<QuoteRecord> => ({
  job,
  document: (bucket) => quoteDocument(bucket, job),
  workPrefix: keys.quoteWork(job.execution),
  lessMemory: 'Or set a lower "memory", which leaves more spare, or use smaller files',
  closing: () => ({}),
  afterEnd: followUpQuote,
  hasEnding: (record) => !record || record.announced === true,
});

/** Does what a quote's record calls for: a place in the queue, or its bill and the news that it is over. */
export async function followUpQuote(coordinator: Coordinator, record: QuoteRecord): Promise<void> {
  const { bucket, queue, announcer, settings, telemetry } = coordinator;
  const { status, createdAt, result } = record;
  const job = quoteJobOf(record);
  if (status === 'queued') await queue.add({ job, createdAt, background: false });
  if (!isOver(record)) return;
  // Before it is announced, after which the same request may take the record over.
  await closeRun(bucket, job, new Date(), finalCostOf(record, settings.memoryMb, result));
  if (record.announced) return;
  await queue.withdraw({ job, createdAt });
  const location = { bucket: bucket.name, results: keys.quote(job) };
  await announcer.announce('Quote Finished', { ...quoteViewOf(record, false), ...location });
  await quoteDocument(bucket, job).update((now) =>
    now?.execution === job.execution ? { ...now, announced: true } : undefined,
  );
  telemetry.log('A quote finished', { ...job, status, reason: record.reason?.code });
}
