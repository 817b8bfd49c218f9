/** Draws records into the cache. The misses of so short a loop overlap, where those of a long one come in turn. */
import type { Arcs } from './network.ts';

/** How many records to fetch at a time: they must still be in the cache when their turn comes. */
export const AHEAD = 256;
/** An array with fewer numbers is in the cache anyway. */
const CACHED = 1 << 18;

const sink = new Float64Array(1);

/** The records at `indices[from .. to]`. */
export function prefetch(
  records: Float32Array,
  width: number,
  indices: Uint32Array,
  from: number,
  to: number,
): void {
  if (records.length < CACHED) return;
  let sum = 0;
  for (let at = from, end = Math.min(to, indices.length); at < end; at++) sum += records[width * indices[at]];
  sink[0] = sum;
}

/** The start of the arcs into each of `users[from .. to]`. */
export function prefetchLists(
  { inOffsets, inSources }: Arcs,
  users: Uint32Array,
  from: number,
  to: number,
): void {
  if (inSources.length < CACHED) return;
  const last = inSources.length - 1;
  let sum = 0;
  for (let at = from, end = Math.min(to, users.length); at < end; at++)
    sum ^= inSources[Math.min(last, inOffsets[users[at]])];
  sink[0] = sum;
}
