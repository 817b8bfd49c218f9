import { parseSettings } from '../../campaign/parse-settings.ts';
import { changeRun } from '../jobs/kinds/run.ts';
import { endedBy } from '../jobs/status.ts';
import { keys, type RunRef } from '../keys.ts';
import { lastRun, latestResult, runDocument } from '../runs/records.ts';
import { requestRun } from '../runs/request-run.ts';
import { productOf, type RunRecord, viewOf } from '../runs/run-schema.ts';
import { termsStillHold } from '../terms/read-terms.ts';
import { type Api, type Call, HttpError, type Reply } from './call.ts';
import { linksTo } from './links.ts';
import { type Links, startSchema } from './schemas.ts';

export async function getRun(call: Call): Promise<Reply> {
  return { status: 200, body: viewOf(await findRun(call), call.seesIds) };
}

export async function startRun({ api, advertiser, campaign, body, seesIds }: Call): Promise<Reply> {
  const { ifChanged } = parseSettings(startSchema.shape, body);
  const request = { advertiser, campaign, trigger: 'request', force: !ifChanged } as const;
  const { inputs, record, created, dropped } = await requestRun(api, request);
  for (const changed of [dropped, record]) if (changed) await tellCoordinator(api, changed);
  if (record) return { status: created ? 202 : 200, body: viewOf(record, seesIds) };
  if (inputs.kind === 'inactive') throw new HttpError(409, inputs.reason);
  throw new HttpError(404, `There is no campaign named "${campaign}".`);
}

export async function cancelRun(call: Call): Promise<Reply> {
  const { api } = call;
  const cancelled = endedBy({ code: 'cancelled', text: 'It was cancelled on request.' });
  const found = await findRun(call);
  // The record comes first: a step that the stop misses reads it, and gives up.
  const record = (await changeRun(api.bucket, found, () => cancelled)) ?? found;
  if (record.status !== 'cancelled')
    throw new HttpError(409, `Run ${record.run} has already ${record.status}.`);
  await api.machine.stop(record.execution);
  await tellCoordinator(api, record);
  return { status: 200, body: viewOf(record, call.seesIds) };
}

export async function getResults(call: Call): Promise<Reply> {
  const record = await findRun(call);
  const { run, status } = record;
  const result = productOf(record);
  if (!result) throw new HttpError(409, `Run ${run} has no results: its status is ${status}.`);
  if (result.showsIds && !call.seesIds) {
    throw new HttpError(
      403,
      `The results of run ${run} name users, which you may no longer see. Start a new run.`,
    );
  }
  // A forecast that names nobody cannot seed anybody, and stays for the advertiser's records.
  if ((result.showsIds || !record.forecast) && !(await termsStillHold(call.api, record, call.grant)))
    throw new HttpError(409, `The provider's terms have changed since run ${run}. Use a newer run.`);
  if (result.showsIds && record.withdrawn)
    throw new HttpError(409, `The users of run ${run} have been allocated again. Use a newer run.`);
  const links = await linksTo(call.api, keys.results(record), result.files);
  return { status: 200, body: { run, ...links } satisfies Links };
}

async function findRun({ api: { bucket }, advertiser, campaign, run }: Call): Promise<RunRecord> {
  const ref = { advertiser, campaign };
  let record: RunRecord | undefined;
  if (run === 'last') record = (await lastRun(bucket, ref)).record;
  else if (run === 'latest') record = await latestResult(bucket, ref);
  else if (/^[1-9]\d{0,14}$/.test(run))
    record = await runDocument(bucket, { ...ref, run: Number(run) }).read();
  else throw new HttpError(400, 'A run is a number, "last" or "latest".');
  if (record) return record;
  const missing = { last: 'run', latest: 'run that succeeded' }[run] ?? `run ${run}`;
  throw new HttpError(404, `The campaign "${campaign}" has no ${missing}, or it has expired.`);
}

function tellCoordinator({ mailbox }: Api, { advertiser, campaign, run }: RunRef): Promise<void> {
  return mailbox.post({ 'detail-type': 'Run Changed', detail: { advertiser, campaign, run } });
}
