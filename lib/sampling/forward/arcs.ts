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

export const hasForwardArcs = (diffusion: Diffusion): boolean => built.has(diffusion);

/** They are built once for each diffusion. */
export function forwardArcsOf(diffusion: Diffusion): ForwardArcs {
  if (!built.has(diffusion))
    for (const jobs of turningJobs(diffusion, 1)) for (const job of jobs) turnPart(job, diffusion);
  return built.get(diffusion) as ForwardArcs;
}

/** The arcs into the users from `from` to `to`. With no `arcs` to put them in, it counts them by source in `places`. */
export interface TurnJob {
  kind: 'turn';
  from: number;
  to: number;
  places: Uint32Array;
  arcs?: ForwardArcs;
}

/** Builds the forward arcs, alike for any number of `parts`. Each list's jobs may run at once, and must end before the next. */
export function* turningJobs(diffusion: Diffusion, parts: number): Generator<TurnJob[]> {
  const { nodeCount, inSources, probabilities } = diffusion;
  const jobs = Array.from({ length: parts }, (_, part) => ({
    kind: 'turn' as const,
    from: Math.floor((part * nodeCount) / parts),
    to: Math.floor(((part + 1) * nodeCount) / parts),
    places: sharedArray(Uint32Array, nodeCount),
  }));
  yield jobs;
  const arcs = {
    offsets: offsetsFrom(jobs.map(({ places }) => places)),
    targets: sharedArray(Uint32Array, inSources.length),
    values: probabilities.kind === 'per-arc' ? sharedArray(Float32Array, inSources.length) : undefined,
  };
  yield jobs.map((job) => ({ ...job, arcs }));
  built.set(diffusion, arcs);
}

/** Turns each part's counts into the place of its first arc from each user. */
function offsetsFrom(parts: Uint32Array[]): Uint32Array {
  const offsets = sharedArray(Uint32Array, parts[0].length + 1);
  for (let node = 1, place = 0; node < offsets.length; node++) {
    for (let part = 0; part < parts.length; part++) {
      const count = parts[part][node - 1];
      parts[part][node - 1] = place;
      place += count;
    }
    offsets[node] = place;
  }
  return offsets;
}

export function turnPart({ from, to, places, arcs }: TurnJob, diffusion: Diffusion): undefined {
  const { inOffsets, inSources, probabilities } = diffusion;
  if (!arcs) {
    for (let arc = inOffsets[from], end = inOffsets[to]; arc < end; arc++) places[inSources[arc]]++;
    return;
  }
  const { targets, values } = arcs;
  const incoming = probabilities.kind === 'per-arc' ? probabilities.values : undefined;
  for (let node = from; node < to; node++) {
    for (let arc = inOffsets[node]; arc < inOffsets[node + 1]; arc++) {
      const slot = places[inSources[arc]]++;
      targets[slot] = node;
      if (incoming && values) values[slot] = incoming[arc];
    }
  }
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
