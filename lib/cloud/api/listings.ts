import pMap from 'p-map';
import { parseSettings } from '../../campaign/parse-settings.ts';
import { campaignAt, keys } from '../keys.ts';
import { lastRun, runDocument } from '../runs/records.ts';
import { viewOf } from '../runs/run-schema.ts';
import { findSettings } from '../settings-files.ts';
import { type Call, HttpError, type Reply } from './call.ts';
import { pageQuerySchema } from './schemas.ts';

const AT_ONCE = { concurrency: 16 };

export async function listCampaigns({ api: { bucket }, advertiser, query, seesIds }: Call): Promise<Reply> {
  const { limit, next } = parseSettings(pageQuerySchema.shape, query);
  const folder = keys.campaigns(advertiser);
  // A token is a place within the folder, so that a forged one cannot lead out of it.
  const after = next && folder + Buffer.from(next, 'base64url').toString();
  const { objects, more } = await bucket.listPage(folder, { after, limit });
  const found = objects.flatMap(({ key, modified }) => {
    const ref = campaignAt(key);
    return ref ? { ref, modified } : [];
  });
  const campaigns = await pMap(
    found,
    async ({ ref, modified }) => {
      const { record } = await lastRun(bucket, ref);
      return { campaign: ref.campaign, updatedAt: modified, lastRun: record && viewOf(record, seesIds) };
    },
    AT_ONCE,
  );
  const last = more ? objects.at(-1)?.key.slice(folder.length) : undefined;
  return { status: 200, body: { campaigns, next: last && Buffer.from(last).toString('base64url') } };
}

/** Newest first. Runs expire oldest first, so the list ends where a record is missing. */
export async function listRuns(call: Call): Promise<Reply> {
  const {
    api: { bucket },
    advertiser,
    campaign,
    query,
    seesIds,
  } = call;
  const { limit, next } = parseSettings(pageQuerySchema.shape, query);
  if (next !== undefined && !/^[1-9]\d{0,14}$/.test(next))
    throw new HttpError(400, '"next" is not from this list.');
  const ref = { advertiser, campaign };
  const { run: newest } = await lastRun(bucket, ref);
  if (newest === 0 && (await findSettings(bucket, keys.campaignStem(ref))).length === 0) {
    throw new HttpError(404, `There is no campaign named "${campaign}".`);
  }
  const from = Math.min(newest, Number(next ?? newest));
  const numbers = Array.from({ length: Math.min(limit + 1, from) }, (_, back) => from - back);
  const records = await pMap(numbers, (run) => runDocument(bucket, { ...ref, run }).read(), AT_ONCE);
  const runs = records.slice(0, limit).flatMap((record) => (record ? viewOf(record, seesIds) : []));
  return { status: 200, body: { runs, next: records[limit]?.run.toString() } };
}
