/** The training shards of a run: drawing one, and passes over all of them that can pause. */

import { setImmediate } from 'node:timers/promises';
import { CorruptFileError } from '../base/errors.ts';
import { type ShardRange, shardRangesOf } from '../runtime/batches.ts';
import { memoryBudgetOf, sizeOf } from '../runtime/memory-budget.ts';
import type { GaveUp } from '../sampling/blocks.ts';
import type { PackedSets } from '../sampling/sets.ts';
import { decodeShard } from '../sampling/shard-file.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { trainingDistributions } from '../solve/root-distributions.ts';
import type { StepContext } from './context.ts';
import { formulationName, stopRuleOf, trainingInstance } from './formulation.ts';
import type { RunState } from './run-state.ts';

export interface Shard extends ShardRange {
  batch: number;
  key: string;
}

export function shardsOfBatch({ batches, formulation }: RunState, batch: number): Shard[] {
  const [benefit, cost] = batches[batch].strata;
  // The sizes are in the key, since copies of a step that race near the time limit may plan different ones.
  const folder = `shards/${formulationName(formulation)}/${batch}-${benefit}-${cost}`;
  return shardRangesOf(batches[batch]).map((shard) => ({
    ...shard,
    batch,
    key: `${folder}/${shard.side}-${shard.from}-${shard.to}`,
  }));
}

/** By side, then batch, then stratum: the sets come in one order, however they are cut. */
export function allShards(state: RunState): Shard[] {
  return state.batches.flatMap((_, batch) => shardsOfBatch(state, batch)).sort((a, b) => a.side - b.side);
}

export async function drawShard(
  state: RunState,
  shard: Shard,
  context: StepContext,
  deadline: number,
): Promise<Uint8Array | GaveUp> {
  const { pool } = context;
  const { settings, shape, batches, formulation } = state;
  const instance = await trainingInstance(formulation, context);
  const { side, batch, from, to, key } = shard;
  return pool.run(instance.diffusion, {
    kind: 'shard',
    side,
    label: key,
    ...stopRuleOf(formulation, side),
    maxMembers: memoryBudgetOf(sizeOf(instance), settings).shardMembers,
    distribution: trainingDistributions(instance, settings)[side],
    strata: batches[batch].strata[side],
    stream: [...state.stream, PURPOSE.training, side, state.retired.rounds + batch],
    blockSize: shape.blockSize[side],
    from,
    to,
    deadline,
  });
}

/** A store that keeps a shard in memory gives the same bytes each time, and one check of them is enough. */
const checked = new WeakMap<Uint8Array, { key: string; sets: PackedSets }>();

async function readShard(state: RunState, shard: Shard, context: StepContext): Promise<PackedSets> {
  const { store, redrawDamagedShards } = context;
  const { key } = shard;
  try {
    const bytes = await store.get(key);
    if (!bytes) throw new CorruptFileError(store.locate(key), 'this shard is missing.');
    const known = checked.get(bytes);
    const sets = known?.key === key ? known.sets : decodeShard(bytes, key, store.locate(key));
    checked.set(bytes, { key, sets });
    return sets;
  } catch (error) {
    if (!(redrawDamagedShards && error instanceof CorruptFileError)) throw error;
    // The streams are keyed, so these are the very sets that were lost.
    const bytes = await drawShard(state, shard, context, Number.POSITIVE_INFINITY);
    if (typeof bytes === 'string') throw error;
    await store.put(key, [bytes]);
    return decodeShard(bytes, key, store.locate(key));
  }
}

/** The time limit passed in the middle of a round, whose work is then dropped. */
export class OutOfTime extends Error {}

export function shouldPause({ pauseAt = Number.POSITIVE_INFINITY }: StepContext): boolean {
  return Date.now() >= pauseAt;
}

/**
 * Visits the shards from number `first` on, reading one ahead. Returns the number to go on from if it
 * paused, which it does only after some progress, or undefined at the end of the pass.
 */
export async function visitShards(
  state: RunState,
  context: StepContext,
  first: number,
  visit: (sets: PackedSets, shard: Shard) => void | Promise<void>,
  stopsEarly: () => boolean = () => false,
): Promise<number | undefined> {
  const shards = allShards(state);
  const read = (index: number): Promise<PackedSets> | undefined => {
    const sets = index < shards.length ? readShard(state, shards[index], context) : undefined;
    // A failure is met when the shard's turn comes, if it does.
    sets?.catch(() => undefined);
    return sets;
  };
  let ahead = read(first);
  try {
    for (let index = first; ahead; index++) {
      const sets = await ahead;
      ahead = read(index + 1);
      await setImmediate();
      context.signal?.throwIfAborted();
      if (Date.now() >= state.deadline) throw new OutOfTime();
      await visit(sets, shards[index]);
      if (shouldPause(context) || stopsEarly()) return index + 1;
    }
    return undefined;
  } finally {
    await ahead?.catch(() => undefined);
  }
}
