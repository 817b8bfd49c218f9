/**
 * Probabilities that differ by arc. A node's incoming arcs lie end to end, each as long as its hazard (IC) or its
 * weight (LT), and an arc is live if a random point falls on it. A running total at every 16th arc finds that arc
 * in a few steps, and takes half a byte for each arc where an alias table would take four.
 */
import { sharedArray } from '../base/shared-memory.ts';
import { type Diffusion, hazard, type LiveArcs, type PerArc } from './diffusion.ts';
import { firstAbove } from './root-distribution.ts';

export const MARK_BITS = 4;

/** Rounding may leave a point just short of a node's total beyond its last arc. */
export const PAST_THE_END = -1;

/** `values` must be in shared memory, and is not copied. */
export function perArcProbabilities(
  model: 'ic' | 'lt',
  inOffsets: Uint32Array,
  values: Float32Array,
): PerArc {
  const totals = sharedArray(Float64Array, inOffsets.length - 1);
  const marks = sharedArray(Float64Array, (values.length >>> MARK_BITS) + 1);
  let meanLiveArcs = 0;
  for (let node = 0, arc = 0; node < totals.length; node++) {
    let total = 0;
    for (const end = inOffsets[node + 1]; arc < end; arc++) {
      if ((arc & ((1 << MARK_BITS) - 1)) === 0) marks[arc >>> MARK_BITS] = total;
      total += model === 'lt' ? values[arc] : hazard(values[arc]);
      meanLiveArcs += values[arc];
    }
    totals[node] = total;
  }
  return { kind: 'per-arc', values, totals, marks, meanLiveArcs };
}

/** Of the arcs from `start` to `end`: the last that has a mark at or below `point`, or else the first. */
export function markedArcBefore(marks: Float64Array, start: number, end: number, point: number): number {
  const mark = firstAbove(marks, (start >>> MARK_BITS) + 1, ((end - 1) >>> MARK_BITS) + 1, point) - 1;
  return Math.max(start, mark << MARK_BITS);
}

/** The arc on which `point` falls, of those from `from` to `end`, where `before` is the total ahead of them. */
export function arcUnder(
  values: Float32Array,
  isCascade: boolean,
  from: number,
  end: number,
  before: number,
  point: number,
): number {
  for (let arc = from, total = before; arc < end; arc++) {
    total += isCascade ? hazard(values[arc]) : values[arc];
    if (point < total) return arc;
  }
  return PAST_THE_END;
}

function arcAt(
  { values, marks }: PerArc,
  isCascade: boolean,
  start: number,
  end: number,
  point: number,
): number {
  const from = markedArcBefore(marks, start, end, point);
  return arcUnder(values, isCascade, from, end, from === start ? 0 : marks[from >>> MARK_BITS], point);
}

export function variedCascade({ inOffsets, inSources }: Diffusion, probabilities: PerArc): LiveArcs {
  const { values, totals } = probabilities;
  return {
    draw(node, variate, random, out) {
      const total = totals[node];
      // The total hazard bounds the probability of any live arc, and costs no logarithm.
      if (variate >= total) return 0;
      const start = inOffsets[node];
      const end = inOffsets[node + 1];
      let count = 0;
      if (end - start <= 16 + 16 * total) {
        let arc = start;
        for (let soFar = 0; arc < end && count === 0; arc++) {
          soFar += (1 - soFar) * values[arc];
          if (variate < soFar) out[count++] = inSources[arc];
        }
        for (; arc < end; arc++) if (random.unit() < values[arc]) out[count++] = inSources[arc];
        return count;
      }
      // The points are a Poisson process, and come in order, so repeats are neighbours.
      let last = PAST_THE_END;
      for (let point = -Math.log1p(-variate); point < total; ) {
        const arc = arcAt(probabilities, true, start, end, point);
        if (arc > last) out[count++] = inSources[arc];
        last = Math.max(last, arc);
        point -= Math.log(random.unit());
      }
      return count;
    },
  };
}

export function weightedThreshold({ inOffsets, inSources }: Diffusion, probabilities: PerArc): LiveArcs {
  const { totals } = probabilities;
  return {
    draw(node, variate, _random, out) {
      if (variate >= totals[node]) return 0;
      // Weights that add up to a hair over 1 are scaled down.
      const point = variate * Math.max(1, totals[node]);
      const arc = arcAt(probabilities, false, inOffsets[node], inOffsets[node + 1], point);
      if (arc === PAST_THE_END) return 0;
      out[0] = inSources[arc];
      return 1;
    },
  };
}
