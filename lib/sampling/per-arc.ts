/**
 * Probabilities that differ by arc. Each node has an alias table (Walker 1977, built as in Vose 1991), which
 * picks one of its incoming arcs in constant time, in proportion to the arcs' hazards (IC) or weights (LT).
 */
import { sharedArray } from '../base/shared-memory.ts';
import { type Diffusion, hazard, type LiveArcs, maxInDegree, type PerArc } from './diffusion.ts';
import type { RandomSource } from './random.ts';

/** An entry's low bits are the share of its slot that it keeps. The rest are the signed step to its alias. */
const thresholdBits = (degree: number): number => Math.min(30, Math.clz32(degree - 1) - 1);

/** `values` must be in shared memory, and is not copied. */
export function perArcProbabilities(
  model: 'ic' | 'lt',
  inOffsets: Uint32Array,
  values: Float32Array,
): PerArc {
  const nodeCount = inOffsets.length - 1;
  const totals = sharedArray(Float64Array, nodeCount);
  const aliases = sharedArray(Int32Array, values.length);
  const most = maxInDegree({ nodeCount, inOffsets });
  const units = new Float64Array(most);
  const stack = new Uint32Array(most);
  for (let node = 0; node < nodeCount; node++) {
    const start = inOffsets[node];
    const degree = inOffsets[node + 1] - start;
    for (let i = 0; i < degree; i++) {
      units[i] = model === 'lt' ? values[start + i] : hazard(values[start + i]);
      totals[node] += units[i];
    }
    if (degree > 1 && totals[node] > 0) fillAliases(aliases, start, degree, units, totals[node], stack);
  }
  return { kind: 'per-arc', values, totals, aliases };
}

/** In whole units that fill the slots exactly, so that an arc of probability 0 is never picked. */
function fillAliases(
  aliases: Int32Array,
  start: number,
  degree: number,
  units: Float64Array,
  total: number,
  stack: Uint32Array,
): void {
  const bits = thresholdBits(degree);
  const slot = 1 << bits;
  let small = 0;
  let large = degree;
  for (let i = 0, sum = 0, given = 0; i < degree; i++) {
    sum += units[i];
    units[i] = Math.round((sum / total) * degree * slot) - given;
    given += units[i];
    stack[units[i] < slot ? small++ : --large] = i;
  }
  while (small > 0) {
    const short = stack[--small];
    const donor = stack[large];
    aliases[start + short] = ((donor - short) << bits) | units[short];
    units[donor] -= slot - units[short];
    if (units[donor] < slot) stack[small++] = stack[large++];
  }
}

/** `variate` is uniform from 0 to 1, and chooses the slot. */
function pickArc(
  aliases: Int32Array,
  start: number,
  degree: number,
  variate: number,
  random: RandomSource,
): number {
  const arc = start + Math.min(degree - 1, Math.floor(variate * degree));
  const bits = thresholdBits(degree);
  const slot = 1 << bits;
  return random.unit() * slot < (aliases[arc] & (slot - 1)) ? arc : arc + (aliases[arc] >> bits);
}

export function variedCascade(diffusion: Diffusion, { values, totals, aliases }: PerArc): LiveArcs {
  const { inOffsets, inSources } = diffusion;
  const isLive = new Uint8Array(maxInDegree(diffusion));
  return {
    probabilityOfAny: (node) => -Math.expm1(-totals[node]),
    draw(node, variate, random, out) {
      const total = totals[node];
      // The total hazard bounds the probability of any live arc, and costs no logarithm.
      if (variate >= total) return 0;
      const start = inOffsets[node];
      const degree = inOffsets[node + 1] - start;
      let count = 0;
      if (degree <= 8 + 8 * total) {
        let arc = start;
        for (let soFar = 0; arc < start + degree && count === 0; arc++) {
          soFar += (1 - soFar) * values[arc];
          if (variate < soFar) out[count++] = inSources[arc];
        }
        for (; arc < start + degree; arc++) if (random.unit() < values[arc]) out[count++] = inSources[arc];
        return count;
      }
      // An arc is live if a Poisson process picks it at least once.
      for (let point = -Math.log1p(-variate); point < total; ) {
        const index = pickArc(aliases, start, degree, random.unit(), random) - start;
        if (!isLive[index]) out[count++] = index;
        isLive[index] = 1;
        point -= Math.log(random.unit());
      }
      for (let i = 0; i < count; i++) {
        isLive[out[i]] = 0;
        out[i] = inSources[start + out[i]];
      }
      return count;
    },
  };
}

export function weightedThreshold(
  { inOffsets, inSources }: Diffusion,
  { totals, aliases }: PerArc,
): LiveArcs {
  return {
    probabilityOfAny: (node) => Math.min(1, totals[node]),
    draw(node, variate, random, out) {
      if (variate >= totals[node]) return 0;
      const start = inOffsets[node];
      const share = variate / Math.min(1, totals[node]);
      out[0] = inSources[pickArc(aliases, start, inOffsets[node + 1] - start, share, random)];
      return 1;
    },
  };
}
