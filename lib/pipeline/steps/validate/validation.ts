/** One validation: fresh sets, drawn after the seeds are fixed, and the interval that they prove. */

import { paperInterval } from '../../../certify/paper-bounds.ts';
import type { ProfitEstimate } from '../../../certify/profit-estimate.ts';
import { bestTilt, tiltedInterval } from '../../../certify/tilted.ts';
import {
  cutSample,
  type Part,
  perSetOf,
  type Sample,
  type SetShape,
  splitByLength,
} from '../../../runtime/batches.ts';
import type { GaveUp } from '../../../sampling/blocks.ts';
import type { Line } from '../../../sampling/root-distribution.ts';
import { type BySide, bySide, SIDES } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import { spendOn } from '../../../solve/limits.ts';
import { reachableIn, sideWeight, type Weighting } from '../../../solve/root-distributions.ts';
import type { StepContext } from '../../context.ts';

/** What is known of a seed set before it is validated. */
export interface Standing {
  count: number;
  incentives: number;
  /** The weight that needs no sample: under `tight`, the seeds' own. */
  certain: BySide<number>;
  /** The weight that is left to the samples. */
  lengths: BySide<number>;
  /** A guess at how much of that the seeds reach. It affects the interval's width, never its validity. */
  reached: BySide<number>;
}

export interface Trial extends Sample, Weighting {
  standing: Standing;
  blockSize: BySide<number>;
  /** No other sample may have this stream. */
  stream: number[];
  delta: number;
  tilt: number;
}

export function standingOf(
  instance: Instance,
  { method, normalize }: Weighting,
  isSeed: Uint8Array,
): Standing {
  const reachable = reachableIn(instance.diffusion);
  const certain: BySide<number> = [0, 0];
  const lengths: BySide<number> = [0, 0];
  for (const side of SIDES) {
    const weightOf = sideWeight(instance, normalize, side);
    for (let node = 0; node < isSeed.length; node++) {
      if (method === 'paper') lengths[side] += weightOf(node);
      else if (isSeed[node]) certain[side] += weightOf(node);
      else lengths[side] += weightOf(node) * reachable[node];
    }
  }
  const { count, spend } = spendOn(isSeed, instance.limits.seedCost);
  // With no seeds nobody is reached, and there is nothing to sample.
  if (count === 0) lengths.fill(0);
  return { count, incentives: spend, certain, lengths, reached: bySide((side) => lengths[side] / 4) };
}

/** How many sets bring each end of the interval within about `error` of the estimate. */
export function setsForError({ lengths, reached }: Standing, error: number, delta: number): number {
  const logOdds = -Math.log(delta);
  // The second term rules when few sets hit, and the tilt is at its steepest.
  return (2 * logOdds * (lengths[0] + lengths[1]) * ((reached[0] + reached[1]) / error + 1)) / error;
}

export function designTrial(
  standing: Standing,
  options: Pick<Trial, 'method' | 'normalize' | 'stream' | 'delta'> & {
    sets: number;
    shape: SetShape;
    partMembers?: number;
  },
): Trial {
  const { method, normalize, stream, delta, sets, shape, partMembers } = options;
  const { lengths, reached } = standing;
  const strata = splitByLength(
    Math.ceil(sets),
    method === 'paper' ? bySide((side) => Math.sign(lengths[side])) : lengths,
  );
  const perSet = perSetOf(lengths, strata);
  const hits = bySide((side) => (perSet[side] > 0 ? reached[side] / perSet[side] : 0));
  const tilt = bestTilt(perSet, hits, -Math.log(delta));
  return {
    ...cutSample(strata, shape, partMembers),
    standing,
    method,
    normalize,
    blockSize: shape.blockSize,
    stream,
    delta,
    tilt,
  };
}

export function drawHits(
  trial: Trial,
  { side, from, to }: Part,
  { lines, isSeed, deadline }: { lines: BySide<Line>; isSeed: Uint8Array; deadline: number },
  { pool, instance }: Pick<StepContext, 'pool' | 'instance'>,
): Promise<number | GaveUp> {
  return pool.run(instance.diffusion, {
    kind: 'hits',
    isSeed,
    line: lines[side],
    strata: trial.strata[side],
    stream: [...trial.stream, side],
    blockSize: trial.blockSize[side],
    from,
    to,
    deadline,
  });
}

export function profitFrom(
  { standing, strata, method, normalize, tilt, delta }: Trial,
  hits: BySide<number>,
): ProfitEstimate {
  const { certain, lengths, incentives } = standing;
  const perSet = perSetOf(lengths, strata);
  const { lower, upper } =
    method === 'paper' ? paperInterval(perSet, hits, delta) : tiltedInterval(perSet, hits, tilt, delta);
  const [gain, loss] = bySide((side) => certain[side] + perSet[side] * hits[side]);
  const known = certain[0] - certain[1] - incentives;
  const estimate = gain - loss - incentives;
  return {
    estimate,
    // No sample is needed to see that at worst the seeds reach all of the cost and none of the benefit.
    lower: Math.min(estimate, known + Math.max(lower, -lengths[1])),
    upper: Math.max(estimate, known + Math.min(upper, lengths[0])),
    gain,
    loss,
    normalized: normalize,
    sets: strata[0] + strata[1],
  };
}

/** The same seeds, with the guess at their reach replaced by a measurement. */
export function informedBy<S extends Standing>(standing: S, { gain, loss }: ProfitEstimate): S {
  return { ...standing, reached: bySide((side) => Math.max(0, [gain, loss][side] - standing.certain[side])) };
}
