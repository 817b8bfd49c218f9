/**
 * IC and LT as triggering models (Kempe, Kleinberg and Tardos 2003): each node picks, independently,
 * which of its incoming arcs are live. No rule flips a coin for each arc; all jump to the next live one.
 */

import { sharedArray } from '../base/shared-memory.ts';
import { type ArcProbabilities, type Diffusion, type LiveArcs, sharedProbability } from './diffusion.ts';
import { triggeredArcs } from './triggering.ts';

/** An arc with this hazard fails once in 10^17 tries, which double precision cannot tell from never. */
const CERTAIN = 40;

/** An IC arc is live if a Poisson process puts a point in an interval of this length. */
export function hazard(probability: number): number {
  return Math.min(CERTAIN, -Math.log1p(-probability));
}

/** Within each node, the running total of hazards (IC) or of weights (LT). */
export function runningTotals(
  model: 'ic' | 'lt',
  inOffsets: Uint32Array,
  probabilityOf: (arc: number, node: number) => number,
): Float64Array {
  const totals = sharedArray(Float64Array, inOffsets[inOffsets.length - 1]);
  for (let node = 0; node + 1 < inOffsets.length; node++) {
    let total = 0;
    for (let arc = inOffsets[node]; arc < inOffsets[node + 1]; arc++) {
      total += model === 'lt' ? probabilityOf(arc, node) : hazard(probabilityOf(arc, node));
      totals[arc] = total;
    }
  }
  return totals;
}

export function liveArcsOf(diffusion: Diffusion): LiveArcs {
  const { model, probabilities, triggering } = diffusion;
  if (triggering) return triggeredArcs(diffusion, triggering);
  if (probabilities.kind === 'per-arc')
    return (model === 'lt' ? weightedThreshold : variedCascade)(diffusion, probabilities.totals);
  return (model === 'lt' ? evenThreshold : evenCascade)(diffusion, probabilities);
}

type EvenProbabilities = Exclude<ArcProbabilities, { kind: 'per-arc' }>;

function evenCascade({ inOffsets, inSources }: Diffusion, probabilities: EvenProbabilities): LiveArcs {
  // Kept by degree, because a logarithm costs as much as the rest of a hop.
  const hazards = Float64Array.from(
    { length: 1024 },
    (_, degree) => degree && hazard(sharedProbability(probabilities, degree)),
  );
  const hazardAt = (degree: number): number =>
    degree < hazards.length ? hazards[degree] : hazard(sharedProbability(probabilities, degree));
  return {
    probabilityOfAny(node) {
      const degree = inOffsets[node + 1] - inOffsets[node];
      return -Math.expm1(-degree * hazardAt(degree));
    },
    draw(node, variate, random, out) {
      const start = inOffsets[node];
      const degree = inOffsets[node + 1] - start;
      const scale = -1 / hazardAt(degree);
      let count = 0;
      let index = Math.floor(Math.log(1 - variate) * scale);
      while (index < degree) {
        out[count++] = inSources[start + index];
        if (++index < degree) index += Math.floor(Math.log(random.unit()) * scale);
      }
      return count;
    },
  };
}

function variedCascade({ inOffsets, inSources }: Diffusion, totals: Float64Array): LiveArcs {
  return {
    probabilityOfAny: (node) => -Math.expm1(-totalInto(node, inOffsets, totals)),
    draw(node, variate, random, out) {
      const total = totalInto(node, inOffsets, totals);
      let count = 0;
      for (let point = -Math.log(1 - variate); point < total; ) {
        const arc = arcAt(totals, inOffsets[node], inOffsets[node + 1], point);
        out[count++] = inSources[arc];
        if (totals[arc] === total) break;
        point = totals[arc] - Math.log(random.unit());
      }
      return count;
    },
  };
}

function evenThreshold({ inOffsets, inSources }: Diffusion, probabilities: EvenProbabilities): LiveArcs {
  return {
    probabilityOfAny(node) {
      const degree = inOffsets[node + 1] - inOffsets[node];
      return degree && Math.min(1, degree * sharedProbability(probabilities, degree));
    },
    draw(node, variate, _random, out) {
      const degree = inOffsets[node + 1] - inOffsets[node];
      const index = Math.floor(variate / sharedProbability(probabilities, degree));
      if (!(index < degree)) return 0;
      out[0] = inSources[inOffsets[node] + index];
      return 1;
    },
  };
}

function weightedThreshold({ inOffsets, inSources }: Diffusion, totals: Float64Array): LiveArcs {
  return {
    probabilityOfAny: (node) => Math.min(1, totalInto(node, inOffsets, totals)),
    draw(node, variate, _random, out) {
      if (variate >= totalInto(node, inOffsets, totals)) return 0;
      out[0] = inSources[arcAt(totals, inOffsets[node], inOffsets[node + 1], variate)];
      return 1;
    },
  };
}

function totalInto(node: number, inOffsets: Uint32Array, totals: Float64Array): number {
  return inOffsets[node + 1] > inOffsets[node] ? totals[inOffsets[node + 1] - 1] : 0;
}

/**
 * `firstAbove`, for a point below the last total. It gallops from where the point would lie if all arcs
 * were alike, which at a hub touches far fewer cache lines than bisection does.
 */
function arcAt(totals: Float64Array, start: number, end: number, point: number): number {
  const guess = Math.min(end - 1, start + Math.floor(((end - start) * point) / totals[end - 1]));
  let step = 1;
  if (totals[guess] > point) {
    while (guess - step >= start && totals[guess - step] > point) step *= 2;
    return firstAbove(totals, Math.max(start, guess - step + 1), guess - (step >>> 1), point);
  }
  while (guess + step < end && totals[guess + step] <= point) step *= 2;
  return firstAbove(totals, guess + (step >>> 1) + 1, Math.min(end, guess + step), point);
}

/** The first index in a rising range whose value is above `value`, or `end`. */
export function firstAbove(values: Float64Array, start: number, end: number, value: number): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = low + ((high - low) >>> 1);
    if (values[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function maxInDegree({ nodeCount, inOffsets }: Diffusion): number {
  let most = 0;
  for (let node = 0; node < nodeCount; node++) most = Math.max(most, inOffsets[node + 1] - inOffsets[node]);
  return most;
}
