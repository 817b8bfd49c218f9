import { InputError } from '../../base/errors.ts';
import { collectGarbage } from '../../base/garbage.ts';
import { plan } from '../../pipeline/steps/index.ts';
import { candidateOf } from '../../pipeline/steps/publish/changes.ts';
import type { Invocation } from '../deployment.ts';
import { inspectInputs, type ReadyInputs } from '../inputs.ts';
import { changeRun } from '../jobs/kinds/run.ts';
import { endedBy } from '../jobs/status.ts';
import { keys } from '../keys.ts';
import { meterOf } from '../limits/meter.ts';
import { checkNotToppedUp } from '../running/earlier-offers.ts';
import { planTopUp } from '../running/plan-top-up.ts';
import type { Trigger } from '../runs/run-schema.ts';
import { lengthSuggestion } from '../suggested-length.ts';
import { advance } from './advance.ts';
import { type Carried, END, type End, type Flow } from './flow.ts';
import { lastSeeds } from './last-seeds.ts';
import { pinAndPrepare, saveInputs } from './pinned.ts';
import { withStepContext } from './step-context.ts';
import { supervise } from './supervise.ts';

export async function planStep(carried: Carried, invocation: Invocation): Promise<Flow | End> {
  const { bucket, stamp } = invocation;
  const { job } = carried;
  await collectGarbage();
  const progress = { phase: 'plan', round: 1, sets: 0, seconds: 0 } as const;
  // Before the inputs are read: from here on, a change to them asks for another run.
  await changeRun(bucket, job, ({ startedAt = new Date().toISOString(), meter }) => {
    const started = { startedAt, progress, meter: meter ?? meterOf(carried.usage, 1) };
    return { status: 'running', waiting: undefined, limit: undefined, ...started };
  });
  const cancel = async (text: string, fingerprint: string): Promise<undefined> => {
    await changeRun(bucket, job, () => ({ ...endedBy({ code: 'cancelled', text }), fingerprint }));
  };
  const flow = await supervise(invocation, job, async (signal, { trigger, startedAt = '' }) => {
    const inputs = await inspectInputs(invocation, job);
    const { graph, fingerprint } = inputs;
    if (inputs.kind === 'deleted' || inputs.kind === 'inactive') return cancel(inputs.reason, fingerprint);
    if (inputs.kind === 'waiting' && inputs.refitting) {
      const text = `The probabilities of the graph "${graph}" are being learnt. A new run starts afterwards.`;
      // With no fingerprint, a request meanwhile gets a run that waits, and not this one.
      return cancel(text, '');
    }
    if (inputs.kind === 'ready' && inputs.sharing)
      return cancel(`The users of the graph "${graph}" are now allocated. A new run takes its place.`, '');
    // Once set it stays, so that a second copy of this step cannot lift the secrecy.
    const terms = inputs.kind === 'ready' && inputs.terms && { terms: inputs.terms.fingerprint };
    await changeRun(bucket, job, () => ({ graph, fingerprint, ...terms }));
    if (inputs.kind === 'invalid') throw new InputError(inputs.problem.text, inputs.problem.detail);
    if (inputs.kind !== 'ready')
      throw new InputError(`The graph "${graph}" is gone. A run starts when it is back.`);
    // Two calls that saw different inputs, or run different code, must not write to one place.
    const work = `${keys.work(job.execution)}${stamp}-${fingerprint}/`;
    return pinAndPlan(
      invocation,
      { carried, work, trigger, startedAt: Date.parse(startedAt), signal },
      inputs,
    );
  });
  return flow ?? END;
}

interface Start {
  carried: Carried;
  work: string;
  startedAt: number;
  trigger: Trigger;
  signal: AbortSignal;
}

async function pinAndPlan(invocation: Invocation, start: Start, inputs: ReadyInputs): Promise<Flow> {
  const { bucket, settings, stamp } = invocation;
  const { carried, work, trigger, startedAt, signal } = start;
  const { graph, pinned, prepared: whole } = await pinAndPrepare(invocation, work, inputs, signal);
  const { job } = carried;
  const { adoptions, terms, graph: graphName } = inputs;
  if (!adoptions) await checkNotToppedUp(bucket, job, graphName);
  const running =
    adoptions && (await planTopUp(invocation, { job, graph, graphName, adoptions, terms, signal }, whole));
  const prepared = running?.prepared ?? whole;
  const { instance, settings: solver } = running ?? { instance: whole.instance, settings: whole.campaign };
  if (inputs.fitWarning) prepared.warnings.push({ text: inputs.fitWarning });
  const suggestion = lengthSuggestion(graph, prepared.campaign, inputs.days);
  if (suggestion) prepared.warnings.push({ text: suggestion });
  const previousSeeds = running ? undefined : await lastSeeds(bucket, job, graphName);
  await saveInputs(bucket, work, instance, {
    ...prepared,
    graphName,
    terms,
    reading: graph.reading,
    previousSeeds,
    suggestion,
    soFar: running?.soFar,
    posing: running?.posing,
  });

  // A run that a person asked for starts afresh, and so gives the seeds that the command would.
  const reoptimises = trigger === 'nightly' || trigger === 'graph';
  const candidate = reoptimises && previousSeeds ? candidateOf(graph.ids, previousSeeds) : undefined;
  const state = await withStepContext(invocation, { instance, solver, work, signal }, (context) =>
    plan(solver, context, {
      candidate,
      startedAt,
      shardMembers: settings.shardMembers,
      maxSets: settings.maxSamples,
    }),
  );
  return advance(invocation, { ...carried, stamp, folder: work, graph: pinned, startedAt }, state);
}
