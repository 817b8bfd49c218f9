/** One validation: fresh sets, drawn after the seeds are fixed, and the interval that they prove. */

import { paperInterval } from '../../../certify/paper-bounds.ts';
import type { ProfitEstimate } from '../../../certify/profit-estimate.ts';
import { bestTilt, tiltedInterval } from '../../../certify/tilted.ts';
import {
  type Batch,
  cutBatch,
  perSetOf,
  type SetShape,
  type ShardRange,
  splitByMass,
} from '../../../runtime/batches.ts';
import type { GaveUp } from '../../../sampling/blocks.ts';
import type { RootDistribution } from '../../../sampling/root-distribution.ts';
import { type BySide, bySide, SIDES } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import { spendOn } from '../../../solve/limits.ts';
import { reachableIn, sideWeight, type Weighting } from '../../../solve/root-distributions.ts';
import type { StepContext } from '../../context.ts';

/** What is known of a seed set before it is validated. */
export interface SeedSummary {
  count: number;
  incentives: number;
  /** The weight that needs no sample: under `tight`, the seeds' own. */
  certain: BySide<number>;
  /** The weight that is left to the samples. */
  masses: BySide<number>;
  /** A guess at how much of that the seeds reach. It affects the interval's width, never its validity. */
  reached: BySide<number>;
}

export interface ValidationPlan extends Batch, Weighting {
  summary: SeedSummary;
  blockSize: BySide<number>;
  /** No other sample may have this stream. */
  stream: number[];
  delta: number;
  tilt: number;
}

export function summarizeSeeds(
  instance: Instance,
  { method, normalize }: Weighting,
  isSeed: Uint8Array,
): SeedSummary {
  const reachable = reachableIn(instance.diffusion);
  const certain: BySide<number> = [0, 0];
  const masses: BySide<number> = [0, 0];
  for (const side of SIDES) {
    const weightOf = sideWeight(instance, normalize, side);
    for (let node = 0; node < isSeed.length; node++) {
      if (method === 'paper') masses[side] += weightOf(node);
      else if (isSeed[node]) certain[side] += weightOf(node);
      else masses[side] += weightOf(node) * reachable[node];
    }
  }
  const { count, spend } = spendOn(isSeed, instance.limits.seedCost);
  // With no seeds nobody is reached, and there is nothing to sample.
  if (count === 0) masses.fill(0);
  return { count, incentives: spend, certain, masses, reached: bySide((side) => masses[side] / 4) };
}

/** How many sets bring each end of the interval within about `error` of the estimate. */
export function setsForError({ masses, reached }: SeedSummary, error: number, delta: number): number {
  const logOdds = -Math.log(delta);
  // The second term rules when few sets hit, and the tilt is at its steepest.
  return (2 * logOdds * (masses[0] + masses[1]) * ((reached[0] + reached[1]) / error + 1)) / error;
}

export function planValidation(
  summary: SeedSummary,
  options: Pick<ValidationPlan, 'method' | 'normalize' | 'stream' | 'delta'> & {
    sets: number;
    shape: SetShape;
    shardMembers?: number;
  },
): ValidationPlan {
  const { method, normalize, stream, delta, sets, shape, shardMembers } = options;
  const { masses, reached } = summary;
  const strata = splitByMass(
    Math.ceil(sets),
    method === 'paper' ? bySide((side) => Math.sign(masses[side])) : masses,
  );
  const perSet = perSetOf(masses, strata);
  const hits = bySide((side) => (perSet[side] > 0 ? reached[side] / perSet[side] : 0));
  const tilt = bestTilt(perSet, hits, -Math.log(delta));
  return {
    ...cutBatch(strata, shape, shardMembers),
    summary,
    method,
    normalize,
    blockSize: shape.blockSize,
    stream,
    delta,
    tilt,
  };
}

export function drawHits(
  validation: ValidationPlan,
  { side, from, to }: ShardRange,
  {
    distributions,
    isSeed,
    deadline,
  }: { distributions: BySide<RootDistribution>; isSeed: Uint8Array; deadline: number },
  { pool, instance }: Pick<StepContext, 'pool' | 'instance'>,
): Promise<number | GaveUp> {
  return pool.run(instance.diffusion, {
    kind: 'hits',
    isSeed,
    distribution: distributions[side],
    strata: validation.strata[side],
    stream: [...validation.stream, side],
    blockSize: validation.blockSize[side],
    from,
    to,
    deadline,
  });
}

export function profitFrom(
  { summary, strata, method, normalize, tilt, delta }: ValidationPlan,
  hits: BySide<number>,
): ProfitEstimate {
  const { certain, masses, incentives } = summary;
  const perSet = perSetOf(masses, strata);
  const { lower, upper } =
    method === 'paper' ? paperInterval(perSet, hits, delta) : tiltedInterval(perSet, hits, tilt, delta);
  const [gain, loss] = bySide((side) => certain[side] + perSet[side] * hits[side]);
  const known = certain[0] - certain[1] - incentives;
  const estimate = gain - loss - incentives;
  return {
    estimate,
    // No sample is needed to see that at worst the seeds reach all of the cost and none of the benefit.
    lower: Math.min(estimate, known + Math.max(lower, -masses[1])),
    upper: Math.max(estimate, known + Math.min(upper, masses[0])),
    gain,
    loss,
    normalized: normalize,
    sets: strata[0] + strata[1],
  };
}

/** The same seeds, with the guess at their reach replaced by a measurement. */
export function informedBy<S extends SeedSummary>(summary: S, { gain, loss }: ProfitEstimate): S {
  return { ...summary, reached: bySide((side) => Math.max(0, [gain, loss][side] - summary.certain[side])) };
}
