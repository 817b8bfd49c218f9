/** What is certain with no samples at all. */
import type { Instance } from '../solve/instance.ts';
import { brokenLimits } from '../solve/limits.ts';
import { FIXED_IN, FIXED_OUT } from '../solve/problem.ts';

export interface Ceiling {
  /** No seed set earns more, since no user does. */
  value: number;
  /** Seeds that obey the limits and earn exactly that, where there plainly are some. */
  isSeed?: Uint8Array;
}

/** A seed earns its weight less its incentive. Anyone else is reached only through a live incoming arc. */
export function ceilingOf(
  { benefit, cost, limits }: Instance,
  status: Uint8Array,
  reachable: Float64Array,
): Ceiling {
  const isSeed = new Uint8Array(status.length);
  let value = 0;
  let seeds = 0;
  let eligible = 0;
  let isUncertain = false;
  for (let node = 0; node < status.length; node++) {
    const weight = benefit[node] - cost[node];
    const seeded = weight - limits.seedCost[node];
    const unseeded = Math.max(0, weight) * reachable[node];
    if (status[node] !== FIXED_OUT) eligible++;
    if (status[node] === FIXED_IN || (status[node] !== FIXED_OUT && seeded > 0 && seeded >= unseeded)) {
      isSeed[node] = 1;
      seeds++;
      value += seeded;
    } else {
      value += unseeded;
      isUncertain ||= weight * reachable[node] !== 0;
    }
  }
  if (eligible === 0 || (seeds === 0 && value === 0)) return { value: 0, isSeed };
  return isUncertain || brokenLimits(isSeed, limits).length > 0 ? { value } : { value, isSeed };
}
