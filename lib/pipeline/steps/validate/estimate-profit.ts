import pMap from 'p-map';
import type { ProfitEstimate } from '../../../certify/profit-estimate.ts';
import { partsOf } from '../../../runtime/batches.ts';
import { measureShape } from '../../../runtime/pilot.ts';
import type { SamplerPool } from '../../../runtime/sampler-pool.ts';
import type { BySide } from '../../../sampling/sets.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import type { Instance } from '../../../solve/instance.ts';
import { validationLines, type Weighting } from '../../../solve/root-distributions.ts';
import { designTrial, drawHits, informedBy, profitFrom, type Standing, standingOf } from './validation.ts';

export interface EstimateOptions {
  pool: SamplerPool;
  sets: number;
  delta: number;
  randomSeed: number;
  /** One that played no part in choosing the seeds. */
  purpose?: number;
  signal?: AbortSignal;
}

/** Validates any seed set in one go, with no store and no time limit. */
export async function estimateProfit(
  instance: Instance,
  isSeed: Uint8Array,
  options: EstimateOptions,
): Promise<ProfitEstimate> {
  const { pool, sets, delta, randomSeed, purpose = PURPOSE.evaluation, signal } = options;
  if (!isSeed.includes(1))
    return { estimate: 0, lower: 0, upper: 0, gain: 0, loss: 0, normalized: true, sets: 0 };
  const weighting: Weighting = { method: 'tight', normalize: true };
  const lines = validationLines(instance, weighting, isSeed);
  const shape = await measureShape(pool, instance.diffusion, lines, randomSeed);
  const run = async (standing: Standing, size: number, stage: number): Promise<ProfitEstimate> => {
    const stream = [randomSeed, purpose, stage];
    const trial = designTrial(standing, { ...weighting, stream, delta, sets: size, shape });
    const hits: BySide<number> = [0, 0];
    await pMap(
      partsOf(trial),
      async (part) => {
        const count = await drawHits(
          trial,
          part,
          { lines, isSeed, deadline: Number.POSITIVE_INFINITY },
          { pool, instance },
        );
        hits[part.side] += count as number;
      },
      { concurrency: 3 * pool.threads, signal },
    );
    return profitFrom(trial, hits);
  };
  // The tilt must be fixed before the sets are drawn, so a small first sample chooses it.
  const standing = standingOf(instance, weighting, isSeed);
  return run(informedBy(standing, await run(standing, sets / 16, 0)), sets, 1);
}
