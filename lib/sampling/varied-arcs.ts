/** A node's live arcs, where probabilities differ by arc. */
import type { Diffusion, LiveArcs, PerArc } from './diffusion.ts';
import { ArcFinder, PAST_THE_END } from './per-arc.ts';

export function variedCascade({ inOffsets, inSources }: Diffusion, probabilities: PerArc): LiveArcs {
  const { values, totals } = probabilities;
  const finder = new ArcFinder('ic', probabilities);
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
        const arc = finder.arcAt(start, end, total, point);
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
  const finder = new ArcFinder('lt', probabilities);
  return {
    draw(node, variate, _random, out) {
      if (variate >= totals[node]) return 0;
      // Weights that add up to a hair over 1 are scaled down.
      const point = variate * Math.max(1, totals[node]);
      const arc = finder.arcAt(inOffsets[node], inOffsets[node + 1], totals[node], point);
      if (arc === PAST_THE_END) return 0;
      out[0] = inSources[arc];
      return 1;
    },
  };
}
