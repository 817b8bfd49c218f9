/** The validate step: draws one sampler's shards of fresh samples, and stores what they count. */
import pMap from 'p-map';
import { type Share, shardRangesOf } from '../../../runtime/batches.ts';
import { loadObject, loadSeeds, putObject } from '../../../runtime/work-files.ts';
import type { StepContext } from '../../context.ts';
import { drawShare, type Keyed, validationFolder, validationOf } from '../../fan-out.ts';
import type { RunState } from '../../run-state.ts';
import { type Counts, shardCounter, totalCounts } from './validation.ts';

function validationShards(state: RunState): Keyed[] {
  const folder = validationFolder(state);
  return shardRangesOf(validationOf(state)).map((shard) => ({
    ...shard,
    key: `${folder}/${shard.side}-${shard.from}-${shard.to}`,
  }));
}

export async function validate(state: RunState, share: Share, context: StepContext): Promise<boolean> {
  const validation = validationOf(state);
  const count = shardCounter(
    validation,
    await loadSeeds(context.store, validation.key),
    context,
    state.deadline,
  );
  return drawShare(state, validationShards(state), share, context, async (shard) => {
    const counts = await count(shard);
    if (typeof counts === 'string') return counts;
    await putObject(context.store, shard.key, counts);
    return undefined;
  });
}

export async function collectCounts(state: RunState, { store }: StepContext): Promise<Counts> {
  const load = async ({ key }: Keyed): Promise<Counts> => (await loadObject<Counts>(store, key)).meta;
  return totalCounts(await pMap(validationShards(state), load, { concurrency: 16 }));
}
