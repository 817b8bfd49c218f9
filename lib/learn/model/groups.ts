import { sharedArray } from '../../base/shared-memory.ts';

/** The members of group g are `members[starts[g] .. starts[g + 1]]`, in ascending order. */
export interface Groups {
  starts: Uint32Array;
  members: Uint32Array;
}

/** The places of `keys`, grouped by their key. With these, a sum is gathered by the one thread that owns it. */
export function groupedBy(keys: Uint32Array, groupCount: number): Groups {
  // Each count is kept two places on, so that filling moves the starts into place.
  const starts = sharedArray(Uint32Array, groupCount + 2);
  const members = sharedArray(Uint32Array, keys.length);
  for (let at = 0; at < keys.length; at++) starts[keys[at] + 2]++;
  accumulate(starts);
  for (let at = 0; at < keys.length; at++) members[starts[keys[at] + 1]++] = at;
  return { starts: starts.subarray(0, groupCount + 1), members };
}

export function accumulate(counts: Uint32Array): void {
  for (let at = 1; at < counts.length; at++) counts[at] += counts[at - 1];
}
