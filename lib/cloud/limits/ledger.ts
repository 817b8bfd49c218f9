/** An advertiser's runs and spend in a month, for its limits and the provider's bills. A run counts once, and a quote as a run. */
import pMap from 'p-map';
import { z } from 'zod';
import type { Bucket } from '../../store/s3-bucket.ts';
import { Document } from '../documents.ts';
import type { QuoteJob, RunJob } from '../jobs/job.ts';
import { keys } from '../keys.ts';
import type { Cost } from '../runs/run-schema.ts';
import { rounded } from './meter.ts';

/** More runs than can end while one coordinator is between reading a record and entering it. */
const REMEMBERED_RUNS = 50;

export const ledgerSchema = z.looseObject({
  formatVersion: z.literal(1),
  advertiser: z.string(),
  month: z.string(),
  runs: z.int(),
  gbSeconds: z.number(),
  dollars: z.number(),
  runsByDay: z.record(z.iso.date(), z.int()),
  /** The executions that are counted but not yet paid for, and the last that were. */
  open: z.array(z.string()),
  closed: z.array(z.string()),
});

export type Ledger = z.output<typeof ledgerSchema>;

export const dayOf = (time: Date): string => time.toISOString().slice(0, 10);
export const monthOf = (time: Date): string => time.toISOString().slice(0, 7);

export function ledgerDocument(bucket: Bucket, month: string, advertiser: string): Document<Ledger> {
  return new Document(bucket, keys.ledger(month, advertiser), ledgerSchema);
}

export function emptyLedger(month: string, advertiser: string): Ledger {
  const totals = { runs: 0, gbSeconds: 0, dollars: 0 };
  return { formatVersion: 1, advertiser, month, ...totals, runsByDay: {}, open: [], closed: [] };
}

/** Counts a run that is about to start, unless `refuse` finds a reason, which is then returned. */
export async function openRun<Refusal>(
  bucket: Bucket,
  { advertiser, execution }: RunJob | QuoteJob,
  now: Date,
  refuse: (ledger: Ledger) => Refusal | undefined,
): Promise<Refusal | undefined> {
  const [month, day] = [monthOf(now), dayOf(now)];
  let refusal: Refusal | undefined;
  await ledgerDocument(bucket, month, advertiser).update((ledger = emptyLedger(month, advertiser)) => {
    const { runs, runsByDay, open, closed } = ledger;
    const isCounted = open.includes(execution) || closed.includes(execution);
    refusal = isCounted ? undefined : refuse(ledger);
    if (isCounted || refusal) return undefined;
    const days = { ...runsByDay, [day]: (runsByDay[day] ?? 0) + 1 };
    return { ...ledger, runs: runs + 1, runsByDay: days, open: [...open, execution] };
  });
  return refusal;
}

/** Adds a run's cost to the month in which it started, which is this one or the one before. */
export async function closeRun(
  bucket: Bucket,
  { advertiser, execution }: RunJob | QuoteJob,
  now: Date,
  cost: Cost,
): Promise<void> {
  const monthBefore = new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth(), 0));
  for (const month of [now, monthBefore].map(monthOf)) {
    const after = await ledgerDocument(bucket, month, advertiser).update((ledger) => {
      if (!ledger?.open.includes(execution)) return undefined;
      return {
        ...ledger,
        ...rounded({ gbSeconds: ledger.gbSeconds + cost.gbSeconds, dollars: ledger.dollars + cost.dollars }),
        open: ledger.open.filter((other) => other !== execution),
        closed: [...ledger.closed, execution].slice(-REMEMBERED_RUNS),
      };
    });
    if (after?.closed.includes(execution)) return;
  }
}

export async function ledgersOf(bucket: Bucket, month: string): Promise<Ledger[]> {
  const objects = (await bucket.list(keys.ledgers(month))).filter(({ key }) => key.endsWith('.json'));
  const ledgers = await pMap(objects, ({ key }) => new Document(bucket, key, ledgerSchema).read(), {
    concurrency: 8,
  });
  return ledgers.filter((ledger) => ledger !== undefined);
}
