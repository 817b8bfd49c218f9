import { InputError } from '../../base/errors.ts';
import { prepareCampaign } from '../../campaign/prepare.ts';
import { plan } from '../../pipeline/steps/index.ts';
import { candidateOf } from '../../pipeline/steps/publish/changes.ts';
import type { Bucket } from '../../store/s3-bucket.ts';
import { type Invocation, MEGABYTE } from '../deployment.ts';
import { inspectInputs, type ReadyInputs } from '../inputs.ts';
import { keys } from '../keys.ts';
import { totalUsage } from '../prices.ts';
import type { RunJob } from '../runs/job.ts';
import { changeRun, endedBy, latestDocument } from '../runs/records.ts';
import type { Trigger } from '../runs/run-schema.ts';
import { objectSource } from '../s3-sources.ts';
import { advance } from './advance.ts';
import { END, type End, type Flow } from './flow.ts';
import { pinGraph, saveInputs } from './pinned.ts';
import { withStepContext } from './step-context.ts';
import { supervise } from './supervise.ts';

export async function planStep({ job }: { job: RunJob }, invocation: Invocation): Promise<Flow | End> {
  const { bucket } = invocation;
  const progress = { phase: 'plan', round: 1, sets: 0, seconds: 0 } as const;
  // Before the inputs are read: from here on, a change to them asks for another run.
  await changeRun(bucket, job, ({ execution, startedAt = new Date().toISOString() }) =>
    execution === job.execution ? { status: 'running', waiting: undefined, startedAt, progress } : undefined,
  );
  const flow = await supervise(invocation, job, async (signal, { trigger, startedAt = '' }) => {
    const inputs = await inspectInputs(invocation, job);
    const { graph, fingerprint } = inputs;
    if (inputs.kind === 'deleted' || inputs.kind === 'inactive') {
      await changeRun(bucket, job, () => ({
        ...endedBy({ code: 'cancelled', text: inputs.reason }),
        fingerprint,
      }));
      return undefined;
    }
    await changeRun(bucket, job, () => ({ graph, fingerprint }));
    if (inputs.kind === 'invalid') throw new InputError(inputs.problem.text, inputs.problem.detail);
    if (inputs.kind !== 'ready')
      throw new InputError(`The graph "${graph}" is gone. A run starts when it is back.`);
    // Two calls that saw different inputs must not write to one place.
    const work = `${keys.work(job.execution)}${fingerprint}/`;
    return pinAndPlan(invocation, { job, work, trigger, startedAt: Date.parse(startedAt), signal }, inputs);
  });
  return flow ?? END;
}

interface Start extends Pick<Flow, 'job' | 'work' | 'startedAt'> {
  trigger: Trigger;
  signal: AbortSignal;
}

async function pinAndPlan(invocation: Invocation, start: Start, inputs: ReadyInputs): Promise<Flow> {
  const { bucket, settings } = invocation;
  const { job, work, trigger, startedAt, signal } = start;
  const { graph, pinned } = await pinGraph(bucket, work, inputs);
  const { instance, ...prepared } = await prepareCampaign(graph, inputs.campaign, {
    open: async (name) => (inputs.files.get(name) ?? []).map((file) => objectSource(bucket, file, file.key)),
    maxUnpackedBytes: settings.maxUsersMb * MEGABYTE,
    signal,
  });
  const previousSeeds = await lastSeeds(bucket, job, inputs.graph);
  await saveInputs(bucket, work, instance, { ...prepared, graphName: inputs.graph, previousSeeds });

  // A run that a person asked for starts afresh, and so gives the seeds that the command would.
  const reoptimises = trigger === 'nightly' || trigger === 'graph';
  const candidate = reoptimises && previousSeeds ? candidateOf(graph.ids, previousSeeds) : undefined;
  const state = await withStepContext(
    invocation,
    { instance, solver: prepared.campaign, work, signal },
    (context) =>
      plan(prepared.campaign, context, {
        candidate,
        startedAt,
        shardMembers: settings.shardMembers,
        maxSets: settings.maxSamples,
      }),
  );
  return advance(
    invocation,
    { job, work, graph: pinned, startedAt, sharesUsed: 0, usage: totalUsage(), sharesUsage: [] },
    state,
  );
}

/** Those of another graph are no guide, and may belong to one that the advertiser has since lost. */
async function lastSeeds(bucket: Bucket, job: RunJob, graph: string): Promise<string[] | undefined> {
  const latest = await latestDocument(bucket, job).read();
  const found = latest?.graph === graph ? await bucket.get(`${keys.seeds(latest)}seeds.txt`) : undefined;
  return found && Buffer.from(found.bytes).toString().split('\n').slice(0, -1);
}
