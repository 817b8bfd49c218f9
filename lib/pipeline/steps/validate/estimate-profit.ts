import pMap from 'p-map';
import type { ProfitEstimate } from '../../../certify/profit-estimate.ts';
import { shardRangesOf } from '../../../runtime/batches.ts';
import { measureShape } from '../../../runtime/pilot.ts';
import type { SamplerPool } from '../../../runtime/sampler-pool.ts';
import type { BySide } from '../../../sampling/sets.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import type { Instance } from '../../../solve/instance.ts';
import { validationDistributions, type Weighting } from '../../../solve/root-distributions.ts';
import {
  drawHits,
  informedBy,
  planValidation,
  profitFrom,
  type SeedSummary,
  summarizeSeeds,
} from './validation.ts';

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
  const distributions = validationDistributions(instance, weighting, isSeed);
  const shape = await measureShape(pool, instance.diffusion, distributions, randomSeed);
  const run = async (summary: SeedSummary, size: number, stage: number): Promise<ProfitEstimate> => {
    const stream = [randomSeed, purpose, stage];
    const validation = planValidation(summary, { ...weighting, stream, delta, sets: size, shape });
    const hits: BySide<number> = [0, 0];
    await pMap(
      shardRangesOf(validation),
      async (shard) => {
        const count = await drawHits(
          validation,
          shard,
          { distributions, isSeed, deadline: Number.POSITIVE_INFINITY },
          { pool, instance },
        );
        hits[shard.side] += count as number;
      },
      { concurrency: 3 * pool.threads, signal },
    );
    return profitFrom(validation, hits);
  };
  // The tilt must be fixed before the sets are drawn, so a small first sample chooses it.
  const summary = summarizeSeeds(instance, weighting, isSeed);
  return run(informedBy(summary, await run(summary, sets / 16, 0)), sets, 1);
}
