import { sharedArray } from '../../base/shared-memory.ts';
import type { Diffusion } from '../diffusion.ts';

/** The graph by outgoing arcs, in shared memory: those of u are `offsets[u] .. offsets[u + 1]`. */
export interface ForwardArcs {
  offsets: Uint32Array;
  targets: Uint32Array;
  /** Where probabilities differ by arc: each arc's hazard (IC) or weight (LT). */
  strengths?: Float32Array;
}

export function forwardArcsOf({ nodeCount, inOffsets, inSources, probabilities }: Diffusion): ForwardArcs {
  const offsets = sharedArray(Uint32Array, nodeCount + 1);
  for (let arc = 0; arc < inSources.length; arc++) offsets[inSources[arc] + 1]++;
  for (let node = 0; node < nodeCount; node++) offsets[node + 1] += offsets[node];
  const next = offsets.slice();
  const targets = sharedArray(Uint32Array, inSources.length);
  const totals = probabilities.kind === 'per-arc' ? probabilities.totals : undefined;
  const strengths = totals && sharedArray(Float32Array, inSources.length);
  for (let node = 0; node < nodeCount; node++) {
    for (let arc = inOffsets[node]; arc < inOffsets[node + 1]; arc++) {
      const slot = next[inSources[arc]]++;
      targets[slot] = node;
      if (totals && strengths) strengths[slot] = totals[arc] - (arc > inOffsets[node] ? totals[arc - 1] : 0);
    }
  }
  return { offsets, targets, strengths };
}
