/** How many records to fetch at a time: they must still be in the cache when their turn comes. */
export const AHEAD = 256;

const sink = new Float64Array(1);

/**
 * Draws the records at `indices[from .. to]` into the cache. The misses of so short a loop overlap, where
 * those of a long one come one after another.
 */
export function prefetch(
  records: Float32Array,
  width: number,
  indices: Uint32Array,
  from: number,
  to: number,
): void {
  let sum = 0;
  for (let at = from, end = Math.min(to, indices.length); at < end; at++)
    sum += records[width * indices[at]] + records[width * indices[at] + width - 1];
  sink[0] = sum;
}
