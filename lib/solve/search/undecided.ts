/** Which nodes the search looks at. Fixing the others is safe for the seeds, and never used for a bound. */
import { BENEFIT, type BySide, COST } from '../../sampling/sets.ts';
import { FIXED_IN, FIXED_OUT, OPEN } from '../problem.ts';
import { isCapped, type RemainingLimits } from '../remaining-limits.ts';

/** The share of the open nodes that a first try looks at; a small problem is searched whole. */
const UNDECIDED_SHARE = 0.2;
const MIN_UNDECIDED = 1000;

/** Under a cap, the search takes this many contenders for each node that the dual gives part of a place. */
const CONTENDERS = 3;

export function undecidedCount(
  status: Uint8Array,
  reducedCosts: Float32Array,
  remaining: RemainingLimits,
): number {
  let open = 0;
  let placed = 0;
  for (let node = 0; node < status.length; node++) {
    if (status[node] !== OPEN) continue;
    open++;
    if (reducedCosts[node] > -0.5) placed++;
  }
  return Math.max(
    MIN_UNDECIDED,
    isCapped(remaining) ? CONTENDERS * placed : Math.ceil(UNDECIDED_SHARE * open),
  );
}

/**
 * Leaves open the `count` nodes that are most undecided, and fixes the rest as they lean. A reduced cost counts
 * against the sets that the node shares: a hub that leans well out, by a small node's measure, may still
 * be the best seed. Under a cap, those that lean in are the last to be fixed, and only as far as they fit.
 */
export function narrowedStatus(
  { status, shared }: { status: Uint8Array; shared: BySide<Int32Array> },
  reducedCosts: Float32Array,
  remaining: RemainingLimits,
  count: number,
): Uint8Array {
  const certainty = new Float32Array(status.length).fill(Number.POSITIVE_INFINITY);
  const inward = isCapped(remaining) ? 1e-6 : 1;
  let open = 0;
  for (let node = 0; node < status.length; node++) {
    if (status[node] !== OPEN) continue;
    const distance = reducedCosts[node] > 0 ? inward * reducedCosts[node] : -reducedCosts[node];
    certainty[node] = distance / Math.sqrt(shared[BENEFIT][node] + shared[COST][node] + 2);
    open++;
  }
  if (count >= open) return status;
  const limit = valueOfRank(certainty, count);
  const narrowed = Uint8Array.from(status);
  let { seeds, spend } = remaining;
  for (let node = 0; node < status.length; node++) {
    if (status[node] !== OPEN || certainty[node] < limit) continue;
    const fits = reducedCosts[node] > 0 && seeds >= 1 && remaining.seedCost[node] <= spend * (1 - 1e-10);
    narrowed[node] = fits ? FIXED_IN : FIXED_OUT;
    if (!fits) continue;
    seeds--;
    spend -= remaining.seedCost[node];
  }
  return narrowed;
}

/** What `values[rank]` would be once sorted. None is negative, so their leading bits are in the same order. */
function valueOfRank(values: Float32Array, rank: number): number {
  const bits = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const bucketOf = (at: number): number => (bits[at] >>> 19) & 0xfff;
  const sizes = new Uint32Array(0x1000);
  for (let at = 0; at < bits.length; at++) sizes[bucketOf(at)]++;
  let bucket = 0;
  let below = 0;
  while (below + sizes[bucket] <= rank) below += sizes[bucket++];
  const near = new Float32Array(sizes[bucket]);
  for (let at = 0, count = 0; at < bits.length; at++) if (bucketOf(at) === bucket) near[count++] = values[at];
  return near.sort()[rank - below];
}
