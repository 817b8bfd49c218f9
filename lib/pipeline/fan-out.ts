/** What `sample` and `validate` have in common: many samplers divide a batch's shards, and store each result. */
import pMap from 'p-map';
import { type Batch, membersOf, type ShardRange, type Share, shardRangesOf } from '../runtime/batches.ts';
import { loadObject, putObject } from '../runtime/work-files.ts';
import type { GaveUp } from '../sampling/blocks.ts';
import type { StepContext } from './context.ts';
import type { RunState } from './run-state.ts';
import { shouldPause } from './shards.ts';

export type Keyed = ShardRange & { key: string };

export function validationOf({ validation }: RunState): NonNullable<RunState['validation']> {
  if (!validation) throw new Error('There is no validation under way.');
  return validation;
}

export const validationFolder = (state: RunState): string => {
  const { key, strata } = validationOf(state);
  return `hits/${state.validations}-${strata.join('-')}/${key}`;
};

const gaveUpKey = (state: RunState): string =>
  state.validation
    ? `${validationFolder(state)}/gave-up`
    : `shards/${state.retired.rounds + state.batches.length - 1}-gave-up`;

/** The size of the fan-out that `state.next` names. */
export function workOf(state: RunState): { shards: number; members: number } {
  const sample: Batch = state.validation ?? state.batches[state.batches.length - 1];
  return {
    shards: shardRangesOf(sample).length,
    members: state.validation
      ? state.validation.meanSetSize * (sample.strata[0] + sample.strata[1])
      : membersOf(sample.strata, state.shape),
  };
}

/** Returns false if it paused. A shard that gives up leaves word, and the rest are not worth drawing. */
export async function drawShare<P extends Keyed>(
  state: RunState,
  shards: P[],
  { index, of }: Share,
  context: StepContext,
  draw: (shard: P) => Promise<GaveUp | undefined>,
): Promise<boolean> {
  const { store, pool, signal } = context;
  let gaveUp: GaveUp | undefined;
  let failure: { error: unknown } | undefined;
  let progressed = false;
  let paused = false;
  const attempt = async (shard: P): Promise<void> => {
    if (gaveUp || failure || paused || signal?.aborted || (await store.has(shard.key))) return;
    paused ||= progressed && shouldPause(context);
    if (paused) return;
    progressed = true;
    const reason = await draw(shard);
    gaveUp ??= reason;
  };
  // Even after a failure, writes under way are waited for, so that none lands after the clean-up.
  await pMap(
    shards.filter((_, at) => at % of === index),
    (shard) =>
      attempt(shard).catch((error: unknown) => {
        failure ??= { error };
      }),
    { concurrency: 4 * pool.threads },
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
