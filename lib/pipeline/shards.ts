/** The training shards of a run: their keys, and how one is drawn and read. */

import { CorruptFileError } from '../base/errors.ts';
import { type ShardRange, shardRangesOf } from '../runtime/batches.ts';
import { memoryBudgetOf, sizeOf } from '../runtime/memory-budget.ts';
import type { GaveUp } from '../sampling/blocks.ts';
import type { PackedSets } from '../sampling/sets.ts';
import { decodeShard } from '../sampling/shard-file.ts';
import { PURPOSE } from '../sampling/streams.ts';
import type { StepContext } from './context.ts';
import { formulationName, stopRuleOf, trainingInstance } from './formulation.ts';
import type { Sample, Standing } from './run-state.ts';
import { rootsOf } from './strategy/bounds.ts';

export interface Shard extends ShardRange {
  batch: number;
  key: string;
}

export function shardsOfBatch({ batches, formulation }: Sample, batch: number): Shard[] {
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
export function allShards({ sample }: Standing): Shard[] {
  return sample.batches.flatMap((_, batch) => shardsOfBatch(sample, batch)).sort((a, b) => a.side - b.side);
}

export async function drawShard(
  state: Standing,
  shard: Shard,
  context: StepContext,
  deadline: number,
): Promise<Uint8Array | GaveUp> {
  const { pool } = context;
  const { settings, strategy } = state.plan;
  const { shape, batches, formulation, retired, stream = state.plan.stream } = state.sample;
  const instance = await trainingInstance(formulation, context);
  const { side, batch, from, to, key } = shard;
  return pool.run(instance.diffusion, {
    kind: 'shard',
    side,
    label: key,
    ...stopRuleOf(formulation, side),
    maxMembers: memoryBudgetOf(sizeOf(instance), settings).shardMembers,
    acceptance: instance.acceptance,
    distribution: rootsOf(instance, strategy)[side],
    strata: batches[batch].strata[side],
    stream: [...stream, PURPOSE.training, side, retired.rounds + batch],
    blockSize: shape.blockSize[side],
    from,
    to,
    deadline,
  });
}

/** A store that keeps a shard in memory gives the same bytes each time, and one check of them is enough. */
const checked = new WeakMap<Uint8Array, { key: string; sets: PackedSets }>();

export async function readShard(state: Standing, shard: Shard, context: StepContext): Promise<PackedSets> {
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

export function throwIfStopped({ plan }: Standing, { signal }: StepContext): void {
  signal?.throwIfAborted();
  if (Date.now() >= plan.deadline) throw new OutOfTime();
}

export function shouldPause({ pauseAt = Number.POSITIVE_INFINITY }: Pick<StepContext, 'pauseAt'>): boolean {
  return Date.now() >= pauseAt;
}
