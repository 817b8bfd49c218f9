/**
 * Decides whether a campaign needs a run, by comparing its inputs with those of its last run. Events only
 * prompt the comparison, so their order and number do not matter.
 */
import type { Notice } from '../../base/errors.ts';
import type { Deployment } from '../deployment.ts';
import { executionName } from '../fingerprint.ts';
import { type Inputs, inspectInputs } from '../inputs.ts';
import type { CampaignRef, RunRef } from '../keys.ts';
import { changeRun, createRun, endedBy, lastRun } from './records.ts';
import { isOver, type Reason, type RunRecord, type Trigger } from './run-schema.ts';

export interface RunRequest extends CampaignRef {
  trigger: Trigger;
  /** Run again though nothing has changed, unless a run is under way. */
  force?: boolean;
  /** Leave the campaign alone unless it is on this graph. */
  onGraph?: string;
}

export interface Decision {
  inputs: Inputs;
  /** The run that stands for these inputs. */
  record?: RunRecord;
  created: boolean;
  /** An earlier run that had not started, and now never will. */
  dropped?: RunRecord;
}

export async function requestRun(deployment: Deployment, request: RunRequest): Promise<Decision> {
  const { bucket } = deployment;
  const ref = { advertiser: request.advertiser, campaign: request.campaign };
  let dropped: RunRecord | undefined;
  for (;;) {
    // In this order, the inputs are at least as new as those that the last run was made for.
    const { run, record: last } = await lastRun(bucket, ref);
    const inputs = await inspectInputs(deployment, ref);
    if (request.onGraph !== undefined && inputs.graph !== request.onGraph) return { inputs, created: false };

    if (inputs.kind === 'deleted' || inputs.kind === 'inactive') {
      return { inputs, created: false, dropped: await dropIfQueued(deployment, last, inputs.reason) };
    }
    if (last?.fingerprint === inputs.fingerprint && !isWorthRepeating(last, request)) {
      return { inputs, record: last, created: false, dropped };
    }
    if (last?.status === 'queued' && (inputs.kind !== 'waiting' || last.waiting)) {
      // A run reads its inputs when it starts, so one that has not started serves for the new ones.
      const record = await changeRun(bucket, last, (now) =>
        now.status === 'queued' && now.fingerprint === last.fingerprint
          ? { ...fieldsFor(inputs), trigger: urgentOf(now.trigger, request.trigger) }
          : undefined,
      );
      if (record?.fingerprint === inputs.fingerprint) return { inputs, record, created: false };
      continue;
    }
    dropped ??= await dropIfQueued(deployment, last, 'A newer version of the campaign replaced it.');
    const record = newRecord({ ...ref, run: run + 1 }, request.trigger, inputs);
    if (await createRun(bucket, record)) return { inputs, record, created: true, dropped };
  }
}

function isWorthRepeating(last: RunRecord, { force, trigger }: RunRequest): boolean {
  return isOver(last) && (force === true || (trigger === 'nightly' && last.reason?.code === 'internal'));
}

/** Someone is waiting for a run that they asked for, even if the nightly pass asked first. */
function urgentOf(earlier: Trigger, later: Trigger): Trigger {
  return later === 'campaign' || later === 'request' ? later : earlier;
}

async function dropIfQueued(
  { bucket }: Deployment,
  last: RunRecord | undefined,
  text: string,
): Promise<RunRecord | undefined> {
  if (last?.status !== 'queued') return last?.status === 'cancelled' && !last.announced ? last : undefined;
  return changeRun(bucket, last, (now) =>
    // With no fingerprint, the same inputs get a new run once the campaign is active again.
    now.status === 'queued' ? { ...endedBy({ code: 'cancelled', text }), fingerprint: '' } : undefined,
  );
}

function newRecord(ref: RunRef, trigger: Trigger, inputs: Inputs): RunRecord {
  const createdAt = new Date().toISOString();
  const execution = executionName(`${ref.advertiser}-${ref.campaign}-${ref.run}`, [ref, createdAt]);
  return { formatVersion: 1, ...ref, status: 'queued', trigger, createdAt, execution, ...fieldsFor(inputs) };
}

function fieldsFor(inputs: Inputs): Partial<RunRecord> & Pick<RunRecord, 'fingerprint'> {
  const { graph, fingerprint, grant } = inputs;
  if (inputs.kind === 'invalid')
    return { graph, fingerprint, ...endedBy(inputReason(inputs.problem, grant.seesIds)) };
  const waiting =
    inputs.kind === 'waiting' ? `Waiting for the provider to upload the graph "${graph}".` : undefined;
  return { graph, fingerprint, waiting };
}

const MAX_REASON_LENGTH = 2000;

/** A message may quote a value of any length, and an event has a size limit. */
export function inputReason({ text, detail }: Notice, seesIds: boolean): Reason {
  return {
    code: 'input',
    text: text.slice(0, MAX_REASON_LENGTH),
    detail: seesIds ? detail?.slice(0, MAX_REASON_LENGTH) : undefined,
  };
}
