/**
 * IC and LT as triggering models (Kempe, Kleinberg and Tardos 2003): each node picks, independently,
 * which of its incoming arcs are live. No rule flips a coin for each arc; all jump to the next live one.
 */

import {
  type ArcProbabilities,
  type Diffusion,
  hazard,
  type LiveArcs,
  sharedProbability,
} from './diffusion.ts';
import { triggeredArcs } from './triggering.ts';
import { variedCascade, weightedThreshold } from './varied-arcs.ts';

export function liveArcsOf(diffusion: Diffusion): LiveArcs {
  const { model, probabilities, triggering } = diffusion;
  if (triggering) return triggeredArcs(diffusion, triggering);
  if (probabilities.kind === 'per-arc')
    return (model === 'lt' ? weightedThreshold : variedCascade)(diffusion, probabilities);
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
    draw(node, variate, random, out) {
      const start = inOffsets[node];
      const degree = inOffsets[node + 1] - start;
      const scale = -1 / hazardAt(degree);
      let count = 0;
      let index = Math.floor(Math.log1p(-variate) * scale);
      while (index < degree) {
        out[count++] = inSources[start + index];
        if (++index < degree) index += Math.floor(Math.log(random.unit()) * scale);
      }
      return count;
    },
  };
}

function evenThreshold({ inOffsets, inSources }: Diffusion, probabilities: EvenProbabilities): LiveArcs {
  return {
    draw(node, variate, _random, out) {
      const degree = inOffsets[node + 1] - inOffsets[node];
      const index = Math.floor(variate / sharedProbability(probabilities, degree));
      if (!(index < degree)) return 0;
      out[0] = inSources[inOffsets[node] + index];
      return 1;
    },
  };
}
