/** Checks a deployment as a user meets it, under names that nobody else has, and leaves nothing behind. */
import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Bucket } from '../../store/s3-bucket.ts';
import { ApiClient } from '../client/api-client.ts';
import { explainAwsFailure } from '../client/local-s3.ts';
import { keys } from '../keys.ts';
import { monthOf } from '../limits/ledger.ts';
import { PARTS, type Part, type Probe, uploadKey } from './parts.ts';

const POLL_MILLISECONDS = 250;

export interface Finding {
  part: string;
  seconds: number;
  problem?: string;
  likelyCause?: string;
}

export interface Examination {
  bucket: Bucket;
  api: string;
  signal: AbortSignal;
  secondsFor(part: string): number;
  onFinding?(finding: Finding): void;
}

/** Stops at the first part that fails, and then cleans up, even if it is interrupted. */
export async function examine(examination: Examination): Promise<Finding[]> {
  const { bucket, api, signal, secondsFor, onFinding } = examination;
  const advertiser = `doctor-${randomBytes(6).toString('hex')}`;
  // The name has to pass through events, keys and the API's paths.
  const ref = { advertiser, campaign: 'all well?', run: 1 };
  const client = new ApiClient(api, advertiser);
  const findings: Finding[] = [];

  async function passes({ name, likelyCause, check }: Part): Promise<boolean> {
    const startedAt = Date.now();
    const until = pollerFor(secondsFor(name), signal);
    const fault = await check({ bucket, client, ref, signal, until }).then(
      () => undefined,
      (error) => ({ problem: (explainAwsFailure(error, bucket.url('')) as Error).message, likelyCause }),
    );
    const finding = { part: name, seconds: (Date.now() - startedAt) / 1000, ...fault };
    findings.push(finding);
    if (!signal.aborted) onFinding?.(finding);
    return !fault;
  }

  const cleanUp = cleanUpOf(advertiser, new Date());
  for (const part of PARTS) if (signal.aborted || !(await passes(part))) break;
  // If the very first write was refused, a second complaint about the bucket would only distract.
  if (findings.length > 1 || signal.aborted) await passes(cleanUp);
  else await bucket.remove(`${keys.grantStem(advertiser)}.json`).catch(() => undefined);
  signal.throwIfAborted();
  return findings;
}

function pollerFor(seconds: number, signal: AbortSignal): Probe['until'] {
  const giveUpAt = Date.now() + 1000 * seconds;
  return async (problem, look) => {
    for (;;) {
      const found = await look();
      if (found) return found;
      if (Date.now() > giveUpAt) throw new Error(`${problem} The wait was ${seconds} s.`);
      await setTimeout(POLL_MILLISECONDS, undefined, { signal });
    }
  };
}

/** The inputs go first, so that nothing new starts. A job that is left finds no record, and ends at once. */
function cleanUpOf(name: string, startedAt: Date): Part {
  return {
    name: 'clean-up',
    likelyCause: `The credentials may not delete objects. Delete those with ${name} in their keys.`,
    async check({ bucket, ref }) {
      const months = new Set([startedAt, new Date()].map(monthOf));
      for (const prefix of [
        keys.campaigns(name),
        keys.logs(name),
        uploadKey(name),
        keys.conversion(name),
        keys.graph(name),
        keys.fits(name),
        keys.latest(ref),
        keys.results(ref),
        keys.seeds(ref),
        keys.counter(ref),
        ...[...months].map((month) => keys.ledger(month, name)),
        `${keys.grantStem(name)}.`,
      ])
        await bucket.removeUnder(prefix);
    },
  };
}
