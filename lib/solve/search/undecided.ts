/** Which nodes the search looks at. Fixing the others is safe for the seeds, and never used for a bound. */
import { BENEFIT, type BySide, COST } from '../../sampling/sets.ts';
import { FIXED_IN, FIXED_OUT, OPEN } from '../problem.ts';
import { isCapped, type Room } from '../remaining-limits.ts';

/** The share of the open nodes that a first try looks at; a small problem is searched whole. */
const DOUBTFUL_SHARE = 0.2;
const MIN_DOUBTFUL = 1000;

/** Under a cap, the search takes this many contenders for each node that the dual gives part of a place. */
const CONTENDERS = 3;

export function doubtfulCount(status: Uint8Array, leanings: Float32Array, room: Room): number {
  let open = 0;
  let placed = 0;
  for (let node = 0; node < status.length; node++) {
    if (status[node] !== OPEN) continue;
    open++;
    if (leanings[node] > -0.5) placed++;
  }
  return Math.max(MIN_DOUBTFUL, isCapped(room) ? CONTENDERS * placed : Math.ceil(DOUBTFUL_SHARE * open));
}

/**
 * Leaves open the `count` nodes that are most in doubt, and fixes the rest as they lean. A leaning counts
 * against the sets that the node shares: a hub that leans well out, by a small node's measure, may still
 * be the best seed. Under a cap, those that lean in are the last to be fixed, and only as far as they fit.
 */
export function narrowedStatus(
  { status, shared }: { status: Uint8Array; shared: BySide<Int32Array> },
  leanings: Float32Array,
  room: Room,
  count: number,
): Uint8Array {
  const certainty = new Float32Array(status.length).fill(Number.POSITIVE_INFINITY);
  const inward = isCapped(room) ? 1e-6 : 1;
  let open = 0;
  for (let node = 0; node < status.length; node++) {
    if (status[node] !== OPEN) continue;
    const distance = leanings[node] > 0 ? inward * leanings[node] : -leanings[node];
    certainty[node] = distance / Math.sqrt(shared[BENEFIT][node] + shared[COST][node] + 2);
    open++;
  }
  if (count >= open) return status;
  const limit = certainty.slice().sort()[count];
  const narrowed = Uint8Array.from(status);
  let { seeds, spend } = room;
  for (let node = 0; node < status.length; node++) {
    if (status[node] !== OPEN || certainty[node] < limit) continue;
    const fits = leanings[node] > 0 && seeds >= 1 && room.seedCost[node] <= spend * (1 - 1e-10);
    narrowed[node] = fits ? FIXED_IN : FIXED_OUT;
    if (!fits) continue;
    seeds--;
    spend -= room.seedCost[node];
  }
  return narrowed;
}
