/** One call of a quote. It drives the pipeline's steps on this one function, and saves its place when time is short. */
import { CorruptFileError, InputError } from '../../base/errors.ts';
import type { Prepared } from '../../campaign/prepare.ts';
import type { Graph } from '../../graph/graph.ts';
import type { StepContext } from '../../pipeline/context.ts';
import { shouldPause } from '../../pipeline/shards.ts';
import type { QuoteState } from '../../quote/state.ts';
import { isQuoted, startQuote, stepQuote } from '../../quote/steps.ts';
import type { Invocation } from '../deployment.ts';
import type { QuoteJob } from '../jobs/job.ts';
import { asQuote } from '../jobs/kinds/quote.ts';
import { change, recordOf } from '../jobs/lifecycle.ts';
import { endedBy, inputReason } from '../jobs/status.ts';
import { keys } from '../keys.ts';
import { costOf, meterOf, rounded } from '../limits/meter.ts';
import { totalUsage } from '../prices.ts';
import { filesOf } from '../quotes/quote-files.ts';
import { inspectQuote, notReady, type QuoteInputs } from '../quotes/quote-inputs.ts';
import type { QuoteRecord } from '../quotes/quote-schema.ts';
import type { Cost } from '../runs/run-schema.ts';
import { readGrant } from '../tenancy.ts';
import type { AppliedTerms } from '../terms/apply-terms.ts';
import { termsStillHold } from '../terms/read-terms.ts';
import type { Flow } from './flow.ts';
import { loadNotes, loadPinnedGraph, pinAndPrepare, saveInputs } from './pinned.ts';
import { loadInstance } from './pinned-instance.ts';
import { loadCheckpoint, type Next, soleStep } from './sole-step.ts';
import { withStepContext } from './step-context.ts';
import { reasonOf } from './supervise.ts';

type Fields = Partial<QuoteRecord>;

interface Call {
  invocation: Invocation;
  job: QuoteJob;
  record: QuoteRecord;
  signal: AbortSignal;
}

/** It holds the provider's figures, so it stays in the work area. */
interface Checkpoint {
  work: string;
  pinned: Flow['graph'];
  terms?: AppliedTerms;
  isShared: boolean;
  state: QuoteState;
}

interface Opened {
  checkpoint: Checkpoint;
  graph: Graph;
  prepared: Prepared;
}

export function quoteStep({ job }: { job: QuoteJob }, invocation: Invocation): Promise<Next> {
  const opening = ({ startedAt = new Date().toISOString(), meter }: QuoteRecord): Fields => ({
    status: 'running',
    startedAt,
    meter: meter ?? meterOf(totalUsage(), 1),
  });
  return soleStep(invocation, asQuote(job), opening, async (record, signal) => {
    const call = { invocation, job, record, signal };
    return advance(call).catch((error) => failureOf(call, error));
  }).finally(() => invocation.telemetry.count('GbSeconds', invocation.usage().gbSeconds));
}

/** A new version of the code finds none, and starts again. */
const checkpointKey = ({ invocation, job }: Call): string =>
  `${keys.quoteWork(job.execution)}${invocation.stamp}.json`;

async function advance(call: Call): Promise<Fields> {
  const { invocation, job, record, signal } = call;
  const { bucket } = invocation;
  const saved = await loadCheckpoint<Checkpoint>(bucket, checkpointKey(call), (bytes) =>
    JSON.parse(Buffer.from(bytes).toString()),
  );
  let opened: Opened;
  if (saved) opened = await reopen(call, saved);
  else {
    const who = { advertiser: job.advertiser, grant: await readGrant(invocation, job.advertiser) };
    const inputs = await inspectQuote(invocation, who, record.settings).catch((error) =>
      error instanceof InputError ? error : Promise.reject(error),
    );
    if (inputs instanceof InputError) return endedBy(inputReason(inputs.notice, who.grant.seesIds));
    if (!inputs.graphObject) return endedBy({ code: 'cancelled', text: notReady(inputs.graph) });
    opened = await begin(call, { ...inputs, graphObject: inputs.graphObject });
  }
  const { checkpoint, prepared } = opened;
  const loan = {
    instance: prepared.instance,
    solver: checkpoint.state.settings,
    work: checkpoint.work,
    signal,
  };
  return withStepContext(invocation, loan, (context) => solve(call, opened, context));
}

async function begin(
  call: Call,
  inputs: QuoteInputs & Required<Pick<QuoteInputs, 'graphObject'>>,
): Promise<Opened> {
  const { invocation, job, signal } = call;
  const { bucket, stamp } = invocation;
  const { fingerprint, terms, isShared, asked, fitWarning } = inputs;
  // Once set, `terms` stays, so that a second copy of this step cannot lift the secrecy.
  await change(bucket, asQuote(job), () => ({ fingerprint, ...(terms && { terms: terms.fingerprint }) }));
  // Two calls that saw different inputs, or run different code, must not write to one place.
  const work = `${keys.quoteWork(job.execution)}${stamp}-${fingerprint}/`;
  const { graph, pinned, prepared } = await pinAndPrepare(invocation, work, inputs, signal);
  if (fitWarning) prepared.warnings.push({ text: fitWarning });
  const { instance, campaign } = prepared;
  const state = startQuote(instance, campaign, {
    ...asked,
    step: terms?.budgetStep,
    hidesFees: terms !== undefined,
  });
  await saveInputs(bucket, work, instance, { ...prepared, graphName: inputs.graph, reading: graph.reading });
  return { graph, prepared, checkpoint: { work, pinned, terms, isShared, state } };
}

async function reopen({ invocation: { bucket } }: Call, checkpoint: Checkpoint): Promise<Opened> {
  const { reading, campaign, warnings } = await loadNotes(bucket, checkpoint.work);
  const graph = await loadPinnedGraph(bucket, checkpoint.pinned, reading);
  const instance = await loadInstance(bucket, checkpoint.work, graph);
  return { checkpoint, graph, prepared: { instance, campaign, warnings } };
}

async function solve(
  call: Call,
  { checkpoint, graph, prepared }: Opened,
  context: StepContext,
): Promise<Fields> {
  const { invocation, job, record } = call;
  const { bucket, settings } = invocation;
  const caps = { maxSets: settings.maxSamples, shardMembers: settings.shardMembers };
  let { state } = checkpoint;
  // At least one step a call, however long the graph took to fetch.
  do state = await stepQuote(state, context, caps);
  while (!isQuoted(state) && !shouldPause(context));
  if (!isQuoted(state)) {
    await bucket.put(checkpointKey(call), [Buffer.from(JSON.stringify({ ...checkpoint, state }))]);
    return { meter: { ...costSoFar(call), at: new Date().toISOString(), functions: 1 } };
  }

  const terms = checkpoint.terms?.fingerprint;
  const grant = await readGrant(invocation, job.advertiser);
  if (!(await termsStillHold(invocation, { graph: record.graph, terms }, grant)))
    return endedBy({ code: 'cancelled', text: "The provider's terms changed meanwhile. Ask again." });
  const startedAt = Date.parse(record.startedAt ?? record.createdAt);
  const session = { graph, graphName: record.graph, prepared, pool: context.pool, startedAt };
  const { advertiser, provider } = filesOf(session, state, checkpoint);
  for (const { name, pieces, contentType } of [...provider, ...advertiser])
    await bucket.put(keys.quote(job) + name, pieces, { ContentType: contentType });
  const result = { cost: costSoFar(call), files: advertiser.map(({ name }) => name) };
  return { status: 'succeeded', result, terms };
}

function costSoFar({ invocation, record: { meter } }: Call): Cost {
  const { gbSeconds, dollars } = costOf(invocation.usage());
  return rounded({
    gbSeconds: gbSeconds + (meter?.gbSeconds ?? 0),
    dollars: dollars + (meter?.dollars ?? 0),
  });
}

/** Bad input fails the quote, in words that are fit for its advertiser. Anything else is retried. */
async function failureOf({ invocation, job }: Call, error: unknown): Promise<Fields> {
  if (!(error instanceof InputError)) throw error;
  if (error instanceof CorruptFileError && error.file.includes(keys.quoteWork(job.execution)))
    throw new Error("One of the quote's work files is damaged.", { cause: error });
  const record = await recordOf(invocation.bucket, asQuote(job));
  return record ? endedBy(await reasonOf(invocation, record, error)) : {};
}
