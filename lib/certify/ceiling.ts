/** Upper bounds on the best profit that need no samples, and so no share of δ (docs/method.md). */
import { addUpstream, arcProbabilities, PROBABILITY_ROUNDING } from '../sampling/arc-probabilities.ts';
import { clearingPrices, FREE, pricedValue } from '../solve/dual/prices.ts';
import { chanceOf, type Instance, netWeights, offerValue, ownProfit } from '../solve/instance.ts';
import { brokenLimits } from '../solve/limits.ts';
import { type Potentials, reweight } from '../solve/potentials/reweight.ts';
import { FIXED_IN, FIXED_OUT } from '../solve/problem.ts';
import { remainingLimits } from '../solve/remaining-limits.ts';
import { reachableIn } from '../solve/root-distributions.ts';

const MOST_PASSES = 60;
/** Passes end once all that is left to move upstream is under this share of the ceiling. */
const SETTLED = 2e-4;
/** Covers the rounding of the sums, many times over. */
const ROUNDING = 1e-12;

/** A seed who accepts earns their own profit. Anyone else, a decliner too, earns their weight at most, and only through a live incoming arc. */
export function ceilingOf(instance: Instance, status: Uint8Array): number {
  const { benefit, cost, limits, constant = 0 } = instance;
  const reachable = reachableIn(instance.diffusion);
  const scores = new Float64Array(status.length);
  let unseeded = constant;
  let turnover = 0;
  for (let node = 0; node < scores.length; node++) {
    const most =
      Math.max(0, benefit[node] - cost[node]) * Math.min(1, reachable[node] * (1 + PROBABILITY_ROUNDING));
    unseeded += most;
    scores[node] = ownProfit(instance, node) - chanceOf(instance, node) * most;
    turnover += most + (status[node] === FIXED_IN ? Math.abs(scores[node]) : Math.max(0, scores[node]));
  }
  const remaining = remainingLimits(status, limits);
  const prices = clearingPrices(scores, status, remaining, 0, FREE);
  return unseeded + pricedValue(scores, status, remaining, prices) + ROUNDING * turnover;
}

/** Seeds that obey the limits and leave nothing to be won, where there plainly are some. */
export function plainOptimum(instance: Instance, status: Uint8Array): Uint8Array | undefined {
  const { benefit, cost, limits } = instance;
  const reachable = reachableIn(instance.diffusion);
  const { maxSeeds = status.length } = limits;
  const isSeed = new Uint8Array(status.length);
  let isUncertain = false;
  let mayGain = false;
  for (let node = 0, seeds = 0; node < status.length; node++) {
    const weight = benefit[node] - cost[node];
    const seeded = ownProfit(instance, node);
    const unseeded = Math.max(0, weight) * reachable[node];
    if (status[node] === FIXED_IN || (status[node] !== FIXED_OUT && seeded > 0 && seeded >= unseeded))
      isSeed[node] = 1;
    if (!isSeed[node] || chanceOf(instance, node) < 1) isUncertain ||= weight * reachable[node] !== 0;
    mayGain ||= isSeed[node] === 1 || unseeded > 0;
    seeds += isSeed[node];
    if (seeds > maxSeeds) return undefined;
  }
  if (!mayGain || status.every((state) => state === FIXED_OUT)) return isSeed;
  return isUncertain || brokenLimits(isSeed, limits).length > 0 ? undefined : isSeed;
}

/**
 * Moves all benefit upstream, by iterating h ← max(0, w + P·h). That diverges where some cascade earns without
 * end, so it gives up once the ceiling is sure to pass `useless`.
 */
export function upstreamCeiling(
  instance: Instance,
  status: Uint8Array,
  useless: number,
): { value: number; potentials: Potentials } | undefined {
  const { diffusion, limits } = instance;
  const rates = arcProbabilities(diffusion);
  const weights = netWeights(instance);
  const remaining = remainingLimits(status, limits);
  // Each pass moves only the rise since the last, which soon is zero for most users.
  const sums = Float64Array.from(weights);
  const potentials = new Float64Array(weights.length);
  const rises = new Float64Array(weights.length);
  let ceiling = 0;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    if (raise(potentials, sums, rises) <= SETTLED * ceiling && pass > 0) break;
    addUpstream(diffusion, rates, rises, sums);
    if (pass > 2 && pass % 4 !== 0) continue;
    const scores = potentials.map((potential, node) => offerValue(instance, node, potential));
    ceiling = pricedValue(scores, status, remaining, clearingPrices(scores, status, remaining, 0, FREE));
    if (!(ceiling < useless)) return undefined;
  }
  const moved = { values: potentials };
  return { value: ceilingOf(reweight(instance, moved), status), potentials: moved };
}

/** Raises each potential to its sum, and returns the total rise. */
function raise(potentials: Float64Array, sums: Float64Array, rises: Float64Array): number {
  let total = 0;
  for (let node = 0; node < potentials.length; node++) {
    rises[node] = Math.max(0, sums[node] - potentials[node]);
    potentials[node] += rises[node];
    total += rises[node];
  }
  return total;
}
