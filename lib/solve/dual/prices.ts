/** The prices that stand in for a cap and a budget in the dual. */
import { FIXED_IN, OPEN } from '../problem.ts';
import { isCapped, type RemainingLimits } from '../remaining-limits.ts';

/** What a seed pays for its place under the cap, and for each unit of its incentive. Neither is negative. */
export interface Prices {
  perSeed: number;
  perSpend: number;
}

type Scores = Int32Array | Float32Array | Float64Array;

/**
 * The lowest prices at which the open nodes fit the remaining limits, when a node with a net score s takes the
 * share clamp(s / softness, 0, 1) of a place. With no softness, these minimise the dual bound.
 */
export function clearingPrices(
  scores: Scores,
  status: Uint8Array,
  remaining: RemainingLimits,
  softness: number,
  start: Prices,
): Prices {
  if (!isCapped(remaining)) return start;
  const { seeds, spend, seedCost } = remaining;
  let { perSeed, perSpend } = start;
  const turns = Number.isFinite(seeds) && Number.isFinite(spend) ? 4 : 1;
  const priceOf = (supply: number, other: Prices & { isBudget: boolean }): number =>
    clear(demandOf({ scores, status, seedCost, ...other }, supply, softness), supply, softness);
  for (let turn = 0; turn < turns; turn++) {
    if (Number.isFinite(seeds)) perSeed = priceOf(seeds, { perSeed: 0, perSpend, isBudget: false });
    if (Number.isFinite(spend)) perSpend = priceOf(spend, { perSeed, perSpend: 0, isBudget: true });
  }
  return { perSeed, perSpend };
}

/** For one of the two limits, at the other's price. */
interface Market extends Prices {
  scores: Scores;
  status: Uint8Array;
  seedCost: Float64Array;
  isBudget: boolean;
}

/** From this many nodes, it pays to leave out first those who are sure to be priced out. */
const LARGE_MARKET = 2 ** 12;

/** The open nodes that still gain after the other limit's price: what each gains, and how much of this limit it takes. */
function demandOf(
  market: Market,
  supply: number,
  softness: number,
): [gains: Float64Array, sizes: Float64Array] {
  const { scores, status, seedCost, perSeed, perSpend, isBudget } = market;
  // Those who gain `softness` or more take a whole place.
  const floor =
    scores.length >= LARGE_MARKET ? floorPrice({ ...market, perSeed: perSeed + softness }, supply) : 0;
  // Pages that are never written take no memory.
  const gains = new Float64Array(scores.length);
  const sizes = new Float64Array(scores.length);
  let count = 0;
  for (let node = 0; node < scores.length; node++) {
    const gain = scores[node] - perSeed - perSpend * seedCost[node];
    const size = isBudget ? seedCost[node] : 1;
    if (!(gain > floor * size) || status[node] !== OPEN || size === 0) continue;
    gains[count] = gain;
    sizes[count++] = size;
  }
  return [gains.subarray(0, count), sizes.subarray(0, count)];
}

/** A price at which demand still exceeds supply, or 0. Gains are counted by the top 16 bits of their doubles. */
function floorPrice(
  { scores, status, seedCost, perSeed, perSpend, isBudget }: Market,
  supply: number,
): number {
  const demands = new Float64Array(2 ** 15);
  const price = new Float64Array(1);
  const bits = new Uint16Array(price.buffer);
  for (let node = 0; node < scores.length; node++) {
    const gain = scores[node] - perSeed - perSpend * seedCost[node];
    const size = isBudget ? seedCost[node] : 1;
    if (!(gain > 0) || status[node] !== OPEN || size === 0) continue;
    price[0] = isBudget ? gain / size : gain;
    demands[bits[3]] += size;
  }
  let grade = demands.length;
  for (let demand = 0; grade > 0 && demand <= supply; ) demand += demands[--grade];
  bits.set([0, 0, 0, grade]);
  return Math.min(Number.MAX_VALUE, price[0]) * (1 - 1e-9);
}

/** Bisects for the lowest price at which demand fits supply. */
function clear([gains, sizes]: [Float64Array, Float64Array], supply: number, softness: number): number {
  let count = gains.length;
  let low = 0;
  let high = 0;
  for (let i = 0; i < count; i++) high = Math.max(high, gains[i] / sizes[i]);
  // What is taken by those who gain so far over the range that they have left the list.
  let settled = 0;
  for (let step = 0; step < 200 && high - low > 1e-7 * high; step++) {
    const price = step === 0 ? 0 : (low + high) / 2;
    let demand = settled;
    for (let i = 0; i < count; i++) {
      const net = gains[i] - price * sizes[i];
      if (net > 0) demand += net >= softness ? sizes[i] : (sizes[i] * net) / softness;
    }
    if (demand <= supply) high = price;
    else low = price;
    const before = count;
    count = 0;
    for (let i = 0; i < before; i++) {
      if (gains[i] - high * sizes[i] > softness) settled += sizes[i];
      else if (gains[i] > low * sizes[i]) {
        gains[count] = gains[i];
        sizes[count++] = sizes[i];
      }
    }
    // Ties are common, and no further step would thin them out.
    if (softness === 0 && count > 0 && areTied(gains, sizes, count))
      return Math.min(high, gains[0] / sizes[0]);
  }
  return high;
}

function areTied(gains: Float64Array, sizes: Float64Array, count: number): boolean {
  for (let i = 1; i < count; i++) if (gains[i] !== gains[0] || sizes[i] !== sizes[0]) return false;
  return true;
}

export const FREE: Prices = { perSeed: 0, perSpend: 0 };

/** What a seed pays at these prices. */
export function chargeFor(
  node: number,
  { perSeed, perSpend }: Prices,
  { seedCost }: RemainingLimits,
): number {
  return perSeed + perSpend * seedCost[node];
}

/** At any prices, no seed set within the lattice and the limits has a higher sum of scores than this. */
export function pricedValue(
  scores: Scores,
  status: Uint8Array,
  remaining: RemainingLimits,
  prices: Prices,
): number {
  const { perSeed, perSpend } = prices;
  let total = (perSeed > 0 ? perSeed * remaining.seeds : 0) + (perSpend > 0 ? perSpend * remaining.spend : 0);
  for (let node = 0; node < scores.length; node++) {
    if (status[node] === FIXED_IN) total += scores[node];
    else if (status[node] === OPEN) total += Math.max(0, scores[node] - chargeFor(node, prices, remaining));
  }
  return total;
}
