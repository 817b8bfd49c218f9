import { parseSettings } from '../../campaign/parse-settings.ts';
import { isRecord } from '../../campaign/typed-values.ts';
import { executionName, fingerprintOf } from '../fingerprint.ts';
import { asQuote, quoteDocument, quoteJobOf } from '../jobs/kinds/quote.ts';
import { change } from '../jobs/lifecycle.ts';
import { endedBy, isOver } from '../jobs/status.ts';
import { keys, type QuoteRef } from '../keys.ts';
import { quoteRefusal } from '../limits/holds.ts';
import { inspectQuote, notReady } from '../quotes/quote-inputs.ts';
import { type QuoteRecord, quoteViewOf } from '../quotes/quote-schema.ts';
import { findSettings, MAX_SETTINGS_BYTES, readSettingsFile } from '../settings-files.ts';
import { termsStillHold } from '../terms/read-terms.ts';
import { type Api, type Call, HttpError, type Reply } from './call.ts';
import { linksTo } from './links.ts';
import { askSchema } from './schemas.ts';

/**
 * A quote is named for its request, so a repeat finds it again, and is not charged unless the inputs have changed.
 * A name made from the terms would let guesses at their prices be checked.
 */
export async function askForQuote(call: Call): Promise<Reply> {
  const { api, advertiser, grant } = call;
  const settings = await settingsOf(call);
  const { graph, graphObject, fingerprint } = await inspectQuote(api, call, settings);
  if (!graphObject) throw new HttpError(409, notReady(graph));
  const quote = fingerprintOf(Object.entries(settings).sort(([a], [b]) => (a < b ? -1 : 1)));
  const ref = { advertiser, quote };
  const createdAt = new Date().toISOString();
  const execution = executionName(`${advertiser}-quote`, [ref, createdAt]);
  const record = (await quoteDocument(api.bucket, ref).update(async (last) => {
    // One that is still queued has yet to read its inputs.
    if (last?.status === 'running' && last.fingerprint !== fingerprint)
      throw new HttpError(
        409,
        `The quote "${quote}" is running on earlier inputs. Ask again once it is over.`,
      );
    if (last && (!isOver(last) || (last.result && last.fingerprint === fingerprint))) return undefined;
    if (last && !last.announced) throw new HttpError(429, 'The last try is still being closed. Ask again.');
    const refusal = await quoteRefusal(api.bucket, advertiser, grant);
    if (refusal) throw new HttpError(409, refusal);
    return { formatVersion: 1, ...ref, graph, status: 'queued', createdAt, execution, fingerprint, settings };
  })) as QuoteRecord;
  if (record.status === 'queued') await tellCoordinator(api, ref);
  return { status: record.execution === execution ? 202 : 200, body: quoteViewOf(record, call.seesIds) };
}

/** The body, over the settings of any campaign that it names. */
async function settingsOf({ api: { bucket }, advertiser, body }: Call): Promise<Record<string, unknown>> {
  if (!isRecord(body)) throw new HttpError(400, 'The body must be a list of keys and their values.');
  if (JSON.stringify(body).length > MAX_SETTINGS_BYTES)
    throw new HttpError(400, 'The body is larger than 1 MB. Put long lists of ids in files of their own.');
  const { campaign: named, ...given } = body;
  const { campaign } = parseSettings({ campaign: askSchema.shape.campaign }, { campaign: named });
  if (campaign === undefined) return given;
  const files = await findSettings(bucket, keys.campaignStem({ advertiser, campaign }));
  if (files.length === 0) throw new HttpError(404, `There is no campaign named "${campaign}".`);
  const saved = await readSettingsFile(bucket, files);
  if (!isRecord(saved))
    throw new HttpError(400, `The campaign "${campaign}" must be a list of keys and their values.`);
  return { ...saved, ...given };
}

export async function getQuote(call: Call): Promise<Reply> {
  return { status: 200, body: quoteViewOf(await findQuote(call), call.seesIds) };
}

export async function getQuoteResults(call: Call): Promise<Reply> {
  const record = await findQuote(call);
  const { quote, status, result, terms } = record;
  if (!result) throw new HttpError(409, `The quote has no results: its status is ${status}.`);
  if (terms === undefined && !(await termsStillHold(call.api, record, call.grant)))
    throw new HttpError(409, 'The provider has set terms since this quote. Ask for a new one.');
  return { status: 200, body: { quote, ...(await linksTo(call.api, keys.quote(record), result.files)) } };
}

export async function cancelQuote(call: Call): Promise<Reply> {
  const { api } = call;
  const found = await findQuote(call);
  const cancelled = endedBy({ code: 'cancelled', text: 'It was cancelled on request.' });
  const record = (await change(api.bucket, asQuote(quoteJobOf(found)), () => cancelled)) ?? found;
  if (record.status !== 'cancelled') throw new HttpError(409, `The quote has already ${record.status}.`);
  await api.machine.stop(record.execution);
  await tellCoordinator(api, record);
  return { status: 200, body: quoteViewOf(record, call.seesIds) };
}

async function findQuote({ api, advertiser, quote }: Call): Promise<QuoteRecord> {
  const record = await quoteDocument(api.bucket, { advertiser, quote }).read();
  if (record) return record;
  throw new HttpError(404, `There is no quote "${quote}", or it has expired.`);
}

function tellCoordinator({ mailbox }: Api, { advertiser, quote }: QuoteRef): Promise<void> {
  return mailbox.post({ 'detail-type': 'Quote Changed', detail: { advertiser, quote } });
}
