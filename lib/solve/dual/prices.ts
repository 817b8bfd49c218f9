/** The prices that stand in for a cap and a budget in the dual. */
import { OPEN } from '../problem.ts';
import { isCapped, type RemainingLimits } from '../remaining-limits.ts';

/** What a seed pays for its place under the cap, and for each unit of its incentive. Neither is negative. */
export interface Prices {
  perSeed: number;
  perSpend: number;
}

/**
 * The lowest prices at which the open nodes fit the remaining limits, when a node with a net score s takes the
 * share clamp(s / softness, 0, 1) of a place. With no softness, these minimise the dual bound.
 */
export function clearingPrices(
  scores: Float64Array,
  status: Uint8Array,
  remaining: RemainingLimits,
  softness: number,
  start: Prices,
): Prices {
  if (!isCapped(remaining)) return start;
  const bidders = new Uint32Array(scores.length);
  const bids = new Float64Array(scores.length);
  const { seedCost } = remaining;
  let { perSeed, perSpend } = start;

  const clear = (
    supply: number,
    sizeOf: (node: number) => number,
    paid: (node: number) => number,
  ): number => {
    let count = 0;
    let high = 0;
    for (let node = 0; node < scores.length; node++) {
      const bid = scores[node] - paid(node);
      if (status[node] !== OPEN || bid <= 0 || sizeOf(node) === 0) continue;
      bidders[count++] = node;
      bids[node] = bid;
      high = Math.max(high, bid / sizeOf(node));
    }
    let low = 0;
    for (let step = 0; step < 60; step++) {
      const price = step === 0 ? 0 : (low + high) / 2;
      let demand = 0;
      for (let i = 0; i < count; i++) {
        const size = sizeOf(bidders[i]);
        const net = bids[bidders[i]] - price * size;
        if (net > 0) demand += size * Math.min(1, net / softness);
      }
      if (demand <= supply) high = price;
      else low = price;
      if (high - low <= 1e-7 * high) break;
      // Whoever bids under the floor is out for good, so later steps are short.
      const before = count;
      count = 0;
      for (let i = 0; i < before; i++)
        if (bids[bidders[i]] > low * sizeOf(bidders[i])) bidders[count++] = bidders[i];
    }
    return high;
  };

  const turns = Number.isFinite(remaining.seeds) && Number.isFinite(remaining.spend) ? 4 : 1;
  for (let turn = 0; turn < turns; turn++) {
    if (Number.isFinite(remaining.seeds))
      perSeed = clear(
        remaining.seeds,
        () => 1,
        (node) => perSpend * seedCost[node],
      );
    if (Number.isFinite(remaining.spend))
      perSpend = clear(
        remaining.spend,
        (node) => seedCost[node],
        () => perSeed,
      );
  }
  return { perSeed, perSpend };
}
