/** What `sample` and `validate` have in common: many samplers divide a batch's shards, and store each result. */
import pMap from 'p-map';
import { membersOf, type Part, partsOf, type Sample, type Share } from '../runtime/batches.ts';
import { loadObject, putObject } from '../runtime/work-files.ts';
import type { GaveUp } from '../sampling/blocks.ts';
import type { StepContext } from './context.ts';
import type { RunState } from './run-state.ts';
import { shouldPause } from './shards.ts';

export type Keyed = Part & { key: string };

export function trialOf({ trial }: RunState): NonNullable<RunState['trial']> {
  if (!trial) throw new Error('There is no validation under way.');
  return trial;
}

export const trialFolder = (state: RunState): string => {
  const { key, strata } = trialOf(state);
  return `hits/${state.trials}-${strata.join('-')}/${key}`;
};

const gaveUpKey = (state: RunState): string =>
  state.trial ? `${trialFolder(state)}/gave-up` : `shards/${state.batches.length - 1}-gave-up`;

/** The size of the fan-out that `state.next` names. */
export function workOf(state: RunState): { parts: number; members: number } {
  const sample: Sample = state.trial ?? state.batches[state.batches.length - 1];
  return { parts: partsOf(sample).length, members: membersOf(sample.strata, state.shape) };
}

/** Returns false if it paused. A part that gives up leaves word, and the rest are not worth drawing. */
export async function doShare<P extends Keyed>(
  state: RunState,
  parts: P[],
  { index, of }: Share,
  context: StepContext,
  draw: (part: P) => Promise<GaveUp | undefined>,
): Promise<boolean> {
  const { store, pool, signal } = context;
  let gaveUp: GaveUp | undefined;
  let failure: { error: unknown } | undefined;
  let progressed = false;
  let paused = false;
  const attempt = async (part: P): Promise<void> => {
    if (gaveUp || failure || paused || signal?.aborted || (await store.has(part.key))) return;
    paused ||= progressed && shouldPause(context);
    if (paused) return;
    progressed = true;
    const reason = await draw(part);
    gaveUp ??= reason;
  };
  // Even after a failure, writes under way are waited for, so that none lands after the clean-up.
  await pMap(
    parts.filter((_, at) => at % of === index),
    (part) =>
      attempt(part).catch((error: unknown) => {
        failure ??= { error };
      }),
    { concurrency: 3 * pool.threads },
  );
  signal?.throwIfAborted();
  if (failure) throw failure.error;
  if (gaveUp) await putObject(store, gaveUpKey(state), gaveUp);
  return gaveUp !== undefined || !paused;
}

/** Why the fan-out just ended was left unfinished, if it was. */
export async function gaveUpOn(state: RunState, { store }: StepContext): Promise<GaveUp | undefined> {
  const key = gaveUpKey(state);
  return (await store.has(key)) ? (await loadObject<GaveUp>(store, key)).meta : undefined;
}
