/**
 * The offers that a campaign has made, from its runs that succeeded. Each top-up's offered.csv holds all those
 * before it. A run that failed or was cancelled handed nothing over, and is passed by.
 */
import { InputError } from '../../base/errors.ts';
import { OFFERED_COLUMNS } from '../../campaign/running/history.ts';
import { cellOf } from '../../report/seed-files.ts';
import type { Bucket } from '../../store/s3-bucket.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { changeRun } from '../jobs/kinds/run.ts';
import { endedBy, isOver } from '../jobs/status.ts';
import { keys, type RunRef } from '../keys.ts';
import { runDocument } from '../runs/records.ts';
import type { RunRecord } from '../runs/run-schema.ts';
import { TopUpError } from './adoptions.ts';

export interface EarlierOffers {
  /** By the key that each came from, in the format of offered.csv. */
  lists: Map<string, string>;
  /** How far the log went at the last top-up. */
  asOf?: string;
}

const REPLACED = endedBy({ code: 'cancelled', text: 'A newer top-up took its place.' });

/** Newest first, as far back as the records are kept. */
async function* runsBefore(bucket: Bucket, ref: RunRef): AsyncGenerator<RunRecord> {
  for (let run = ref.run - 1; run > 0; run--) {
    const record = await runDocument(bucket, { ...ref, run }).read();
    if (!record) return;
    yield record;
  }
}

/** A plan from nothing would repeat the offers that are out. */
export async function checkNotToppedUp(bucket: Bucket, ref: RunRef, graph: string): Promise<void> {
  for await (const record of runsBefore(bucket, ref)) {
    if (record.graph !== graph || record.status === 'failed' || record.status === 'cancelled') continue;
    if (record.soFar) {
      throw new TopUpError(
        `The campaign has been topped up, but its log is gone from ${keys.adoptions(ref)}. ` +
          'The provider can put it back. To start afresh, give the campaign a new name.',
      );
    }
    if (record.status === 'succeeded') return;
  }
}

/** Cancels any earlier run that is under way, so that none adds offers afterwards. `chosen` picks among the plans. */
export async function earlierOffers(
  bucket: Bucket,
  ref: RunRef,
  graph: string,
  chosen?: number[],
): Promise<EarlierOffers> {
  const plans: RunRecord[] = [];
  let topUp: RunRecord | undefined;
  for await (const found of runsBefore(bucket, ref)) {
    const record = isOver(found) ? found : await changeRun(bucket, found, () => REPLACED);
    if (record?.status !== 'succeeded' || record.graph !== graph) continue;
    if (record.soFar) {
      topUp = record;
      break;
    }
    plans.unshift(record);
  }
  const missing = topUp ? undefined : chosen?.find((run) => !plans.some((plan) => plan.run === run));
  if (missing) throw new InputError(`"plans" names run ${missing}, which has no seeds on "${graph}".`);
  if (!topUp && plans.length === 0) {
    throw new InputError(
      `There is a log in ${keys.adoptions(ref)}, but no run on "${graph}" has given seeds, or they have expired. ` +
        'If no offers are out, remove the log to get a first plan.',
    );
  }

  const textAt = async (key: string): Promise<string> => {
    const found = await bucket.get(key);
    if (!found) throw new InputError(`${key} is gone, so the offers so far are not known. Restore it.`);
    return Buffer.from(found.bytes).toString();
  };
  const lists = new Map<string, string>();
  const distinct = new Map<string, number>();
  for (const plan of plans.filter(({ run }) => topUp || !chosen || chosen.includes(run))) {
    const key = `${keys.seeds(plan)}seeds.txt`;
    const ids = (await textAt(key)).split('\n').slice(0, -1);
    const name = fingerprintOf(ids.toSorted());
    if (ids.length === 0 || distinct.has(name)) continue;
    distinct.set(name, plan.run);
    lists.set(
      key,
      [Object.values(OFFERED_COLUMNS).join(), ...ids.map((id) => `${cellOf(id)},`), ''].join('\n'),
    );
  }
  if (topUp) {
    const key = `${keys.seeds(topUp)}offered.csv`;
    lists.set(key, await textAt(key));
  } else if (!chosen && distinct.size > 1) {
    const runs = [...distinct.values()];
    throw new InputError(
      `Runs ${runs.join(', ')} gave different seeds. The provider must say whose got offers, as in ` +
        `"plans: [${runs.at(-1)}]" in ${keys.adoptions(ref)}manifest.yaml.`,
    );
  }
  return { lists, asOf: topUp?.soFar?.asOf };
}
