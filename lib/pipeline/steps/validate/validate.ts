/** The validate step: draws one sampler's shards of fresh sets, and stores how many of them meet the seeds. */
import pMap from 'p-map';
import { type Share, shardRangesOf } from '../../../runtime/batches.ts';
import { loadObject, loadSeeds, putObject } from '../../../runtime/work-files.ts';
import type { BySide } from '../../../sampling/sets.ts';
import { validationDistributions } from '../../../solve/root-distributions.ts';
import type { StepContext } from '../../context.ts';
import { drawShare, type Keyed, validationFolder, validationOf } from '../../fan-out.ts';
import type { RunState } from '../../run-state.ts';
import { drawHits } from './validation.ts';

function validationShards(state: RunState): Keyed[] {
  const folder = validationFolder(state);
  return shardRangesOf(validationOf(state)).map((shard) => ({
    ...shard,
    key: `${folder}/${shard.side}-${shard.from}-${shard.to}`,
  }));
}

export async function validate(state: RunState, share: Share, context: StepContext): Promise<boolean> {
  const validation = validationOf(state);
  const isSeed = await loadSeeds(context.store, validation.key);
  const distributions = validationDistributions(context.instance, state.settings, isSeed);
  return drawShare(state, validationShards(state), share, context, async (shard) => {
    const hits = await drawHits(
      validation,
      shard,
      { distributions, isSeed, deadline: state.deadline },
      context,
    );
    if (typeof hits === 'string') return hits;
    await putObject(context.store, shard.key, hits);
    return undefined;
  });
}

export async function collectHits(state: RunState, { store }: StepContext): Promise<BySide<number>> {
  const hits: BySide<number> = [0, 0];
  await pMap(
    validationShards(state),
    async ({ side, key }) => {
      const { meta } = await loadObject<number>(store, key);
      hits[side] += meta;
    },
    { concurrency: 16 },
  );
  return hits;
}
