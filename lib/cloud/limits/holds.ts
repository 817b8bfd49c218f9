/** The limits in a grant. A run that is past one stays queued, says why, and takes no slot. */
import { counted } from '../../base/numbers.ts';
import type { Bucket } from '../../store/s3-bucket.ts';
import type { Deployment } from '../deployment.ts';
import type { QuoteJob, RunId, RunJob } from '../jobs/job.ts';
import { asQuote } from '../jobs/kinds/quote.ts';
import { changeRun } from '../jobs/kinds/run.ts';
import { change, recordOf } from '../jobs/lifecycle.ts';
import { endedBy } from '../jobs/status.ts';
import type { CampaignRef } from '../keys.ts';
import type { RunRecord } from '../runs/run-schema.ts';
import { type Grant, readGrant } from '../tenancy.ts';
import { dayOf, emptyLedger, type Ledger, ledgerDocument, monthOf, openRun } from './ledger.ts';
import { takePlace } from './places.ts';

export type Hold = Required<Pick<RunRecord, 'limit' | 'waiting'>>;

type Reached = { limit: Hold['limit']; amount: string; until: string };

/** What keeps an active campaign from running now, if anything does. */
export async function holdOn(bucket: Bucket, ref: CampaignRef, grant: Grant): Promise<Hold | undefined> {
  const unplaced = await placeHold(bucket, ref, grant);
  return unplaced ?? holdFor(await limitReachedNow(bucket, ref.advertiser, grant, new Date()));
}

/** The last word, as a run takes its slot: checking and counting are one write, so no two runs share a count. */
export async function countOrHold(deployment: Deployment, job: RunJob): Promise<Hold | undefined> {
  const { bucket } = deployment;
  const grant = await readGrant(deployment, job.advertiser);
  const now = new Date();
  const unplaced = await placeHold(bucket, job, grant);
  return openRun(bucket, job, now, (ledger) => unplaced ?? holdFor(limitReached(grant, ledger, now)));
}

export function changeHold(bucket: Bucket, run: RunId, hold?: Hold): Promise<RunRecord | undefined> {
  return changeRun(bucket, run, ({ status }) =>
    status === 'queued' ? { limit: hold?.limit, waiting: hold?.waiting } : undefined,
  );
}

async function placeHold(bucket: Bucket, ref: CampaignRef, grant: Grant): Promise<Hold | undefined> {
  const { maxActiveCampaigns: count } = grant;
  if (count === undefined || (await takePlace(bucket, ref, count))) return undefined;
  return holdFor({
    limit: 'maxActiveCampaigns',
    amount: counted(count, 'active campaign'),
    until: 'another is paused or deleted',
  });
}

/** Why a quote is refused now, if it is. A quote does not wait, since somebody is waiting for it. */
export async function quoteRefusal(
  bucket: Bucket,
  advertiser: string,
  grant: Grant,
): Promise<string | undefined> {
  return refusalOf(await limitReachedNow(bucket, advertiser, grant, new Date()));
}

/** As `countOrHold`. A quote that is past a limit fails, and its execution then ends at once. */
export async function countOrRefuse(deployment: Deployment, job: QuoteJob): Promise<void> {
  const { bucket } = deployment;
  if ((await recordOf(bucket, asQuote(job)))?.status !== 'queued') return;
  const grant = await readGrant(deployment, job.advertiser);
  const now = new Date();
  const text = await openRun(bucket, job, now, (ledger) => refusalOf(limitReached(grant, ledger, now)));
  if (text) await change(bucket, asQuote(job), () => endedBy({ code: 'input', text }));
}

function refusalOf(reached: Reached | undefined): string | undefined {
  return reached && `You have reached your limit of ${reached.amount}, towards which quotes count too.`;
}

async function limitReachedNow(
  bucket: Bucket,
  advertiser: string,
  grant: Grant,
  now: Date,
): Promise<Reached | undefined> {
  if ((grant.maxRunsPerDay ?? grant.maxDollarsPerMonth) === undefined) return undefined;
  const ledger = await ledgerDocument(bucket, monthOf(now), advertiser).read();
  return limitReached(grant, ledger ?? emptyLedger(monthOf(now), advertiser), now);
}

function limitReached(grant: Grant, { dollars, runsByDay }: Ledger, now: Date): Reached | undefined {
  const { maxRunsPerDay, maxDollarsPerMonth } = grant;
  if (maxDollarsPerMonth !== undefined && dollars >= maxDollarsPerMonth) {
    const amount = `$${maxDollarsPerMonth} of compute a month`;
    return { limit: 'maxDollarsPerMonth', amount, until: "next month's first nightly pass" };
  }
  if (maxRunsPerDay !== undefined && (runsByDay[dayOf(now)] ?? 0) >= maxRunsPerDay) {
    const amount = `${counted(maxRunsPerDay, 'run')} a day`;
    return { limit: 'maxRunsPerDay', amount, until: "the next day's nightly pass" };
  }
  return undefined;
}

function holdFor(reached: Reached | undefined): Hold | undefined {
  if (!reached) return undefined;
  const { limit, amount, until } = reached;
  const waiting = `You have reached your limit of ${amount}. The run waits until ${until}, or until the provider raises the limit.`;
  return { limit, waiting };
}
