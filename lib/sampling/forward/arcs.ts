import { sharedArray } from '../../base/shared-memory.ts';
import type { Diffusion, FirstHop } from '../diffusion.ts';

/** The graph by outgoing arcs, in shared memory: those of u are `offsets[u] .. offsets[u + 1]`. */
export interface ForwardArcs {
  offsets: Uint32Array;
  targets: Uint32Array;
  /** Present where probabilities differ by arc. */
  values?: Float32Array;
  /** Multiplies every probability, for asking what if ads spread more or less readily. The default is 1. */
  readiness?: number;
}

const built = new WeakMap<Diffusion, ForwardArcs>();

/** They are built once for each diffusion. */
export function forwardArcsOf(diffusion: Diffusion): ForwardArcs {
  const arcs = built.get(diffusion) ?? transpose(diffusion);
  built.set(diffusion, arcs);
  return arcs;
}

function transpose({ nodeCount, inOffsets, inSources, probabilities }: Diffusion): ForwardArcs {
  const offsets = sharedArray(Uint32Array, nodeCount + 1);
  for (let arc = 0; arc < inSources.length; arc++) offsets[inSources[arc] + 1]++;
  for (let node = 0; node < nodeCount; node++) offsets[node + 1] += offsets[node];
  const next = offsets.slice();
  const targets = sharedArray(Uint32Array, inSources.length);
  const incoming = probabilities.kind === 'per-arc' ? probabilities.values : undefined;
  const values = incoming && sharedArray(Float32Array, inSources.length);
  for (let node = 0; node < nodeCount; node++) {
    for (let arc = inOffsets[node]; arc < inOffsets[node + 1]; arc++) {
      const slot = next[inSources[arc]]++;
      targets[slot] = node;
      if (incoming && values) values[slot] = incoming[arc];
    }
  }
  return { offsets, targets, values };
}

/** 1 for each user to whom some path leads from a seed, and for the seeds. */
export function downstreamOf(diffusion: Diffusion, isSeed: Uint8Array): Uint8Array {
  const { offsets, targets, values } = forwardArcsOf(diffusion);
  const isReached = Uint8Array.from(isSeed);
  const queue = new Uint32Array(isSeed.length);
  let end = 0;
  for (let node = 0; node < isSeed.length; node++) if (isSeed[node]) queue[end++] = node;
  for (let head = 0; head < end; head++) {
    for (let arc = offsets[queue[head]]; arc < offsets[queue[head] + 1]; arc++) {
      if (isReached[targets[arc]] || values?.[arc] === 0) continue;
      isReached[targets[arc]] = 1;
      queue[end++] = targets[arc];
    }
  }
  return isReached;
}

export function probabilityOf(
  { probabilities, inOffsets }: Diffusion,
  { targets, values, readiness = 1 }: ForwardArcs,
  arc: number,
): number {
  if (probabilities.kind === 'per-arc') return Math.min(1, readiness * (values as Float32Array)[arc]);
  if (probabilities.kind === 'uniform') return Math.min(1, readiness * probabilities.probability);
  return Math.min(1, readiness / (inOffsets[targets[arc] + 1] - inOffsets[targets[arc]]));
}

export function firstHopOf(diffusion: Diffusion, arcs: ForwardArcs, seeds: Uint32Array): FirstHop {
  const into = new Float64Array(diffusion.nodeCount);
  for (const seed of seeds) {
    for (let arc = arcs.offsets[seed]; arc < arcs.offsets[seed + 1]; arc++) {
      into[arcs.targets[arc]] += (1 - into[arcs.targets[arc]]) * probabilityOf(diffusion, arcs, arc);
    }
  }
  for (const seed of seeds) into[seed] = 0;
  let count = 0;
  for (let node = 0; node < into.length; node++) if (into[node] > 0) count++;
  const nodes = sharedArray(Uint32Array, count);
  const probabilities = sharedArray(Float64Array, count);
  for (let node = 0, at = 0; at < count; node++) {
    if (into[node] === 0) continue;
    nodes[at] = node;
    probabilities[at++] = into[node];
  }
  return { nodes, probabilities };
}
