/** A caller's own triggering model, as live arcs. */
import { InputError } from '../base/errors.ts';
import type { Diffusion, LiveArcs, Triggering } from './diffusion.ts';
import type { RandomSource } from './random.ts';

/** One checked draw of a node's triggering set. A node with no incoming arc is not asked. */
export function triggeringSet(
  { inOffsets, inSources }: Diffusion,
  triggering: Triggering,
  node: number,
  random: RandomSource,
): Set<number> {
  const influencers = inSources.subarray(inOffsets[node], inOffsets[node + 1]);
  if (influencers.length === 0) return new Set();
  // A copy, since a natural way to pick is to shuffle in place.
  const drawn = triggering(node, influencers.slice(), random);
  if (typeof drawn?.[Symbol.iterator] !== 'function') {
    throw new InputError('The triggering function must return a list of users, which may be empty.');
  }
  const sources = new Set(drawn);
  for (const source of sources) {
    if (!holds(influencers, source)) {
      throw new InputError(
        `The triggering function returned ${source}, which is not an influencer of user ${node}.`,
      );
    }
  }
  return sources;
}

function holds(ascending: Uint32Array, value: number): boolean {
  let low = 0;
  for (let high = ascending.length - 1; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return ascending[low] === value;
}

export function triggeredArcs(diffusion: Diffusion, triggering: Triggering): LiveArcs {
  return {
    draw(node, _spin, random, out) {
      let count = 0;
      for (const source of triggeringSet(diffusion, triggering, node, random)) out[count++] = source;
      return count;
    },
  };
}
