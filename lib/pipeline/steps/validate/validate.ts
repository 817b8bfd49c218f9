/** The validate step: draws one sampler's shards of fresh sets, and stores how many of them meet the seeds. */
import pMap from 'p-map';
import { partsOf, type Share } from '../../../runtime/batches.ts';
import { loadObject, loadSeeds, putObject } from '../../../runtime/work-files.ts';
import type { BySide } from '../../../sampling/sets.ts';
import { validationLines } from '../../../solve/root-distributions.ts';
import type { StepContext } from '../../context.ts';
import { doShare, type Keyed, trialFolder, trialOf } from '../../fan-out.ts';
import type { RunState } from '../../run-state.ts';
import { drawHits } from './validation.ts';

function trialParts(state: RunState): Keyed[] {
  const folder = trialFolder(state);
  return partsOf(trialOf(state)).map((part) => ({
    ...part,
    key: `${folder}/${part.side}-${part.from}-${part.to}`,
  }));
}

export async function validate(state: RunState, share: Share, context: StepContext): Promise<boolean> {
  const trial = trialOf(state);
  const isSeed = await loadSeeds(context.store, trial.key);
  const lines = validationLines(context.instance, state.settings, isSeed);
  return doShare(state, trialParts(state), share, context, async (part) => {
    const hits = await drawHits(trial, part, { lines, isSeed, deadline: state.deadline }, context);
    if (typeof hits === 'string') return hits;
    await putObject(context.store, part.key, hits);
    return undefined;
  });
}

export async function collectHits(state: RunState, { store }: StepContext): Promise<BySide<number>> {
  const hits: BySide<number> = [0, 0];
  await pMap(
    trialParts(state),
    async ({ side, key }) => {
      const { meta } = await loadObject<number>(store, key);
      hits[side] += meta;
    },
    { concurrency: 16 },
  );
  return hits;
}
