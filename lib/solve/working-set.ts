/**
 * Under a cap, few users are worth the price of a seed slot. The bound and the search then work in memory on those
 * alone, and everyone else is credited with the most that they could add (docs/method.md).
 */
import { BENEFIT, type BySide, COST, type PackedSets, ROOTLESS, type Side } from '../sampling/sets.ts';
import { DualBound } from './dual/bound.ts';
import { Dual, type Relaxation, startingPoint } from './dual/dual.ts';
import { chargeFor, clearingPrices, FREE, type Prices } from './dual/prices.ts';
import { planDual } from './dual/schedule.ts';
import { type Instance, ownProfit } from './instance.ts';
import { FIXED_IN, OPEN } from './problem.ts';
import type { ReducedProblem } from './reduced-problem.ts';
import type { RemainingLimits } from './remaining-limits.ts';
import type { GainCounts } from './shortlist.ts';

/** Small enough to stay in the processor's cache while it is copied into a kernel and swept. */
const SHARD_MEMBERS = 2 ** 17;

/** With no prices to go by, the working set has as many users as would fill the limits this many times. */
const FIRST_FILLS = 8;
const FEWEST_NODES = 1024;
const LEAST_FILLS = 1.5;
/** Seeds meet the same sets, so a user's bound is usually a few times what they add, but less where seeds are sparse. */
const OVERLAP = { usual: 4, sparse: 1.5 };
/** Seeds are sparse from this many users for each. */
const SPARSE_SEEDS = 2000;

/** The most that each user could add as a seed: their own profit, and every benefit set that they are in. */
export interface GainBounds {
  /** In units, rounded up. */
  amounts: Float32Array;
  unit: number;
  /** Only the open users' bounds count. */
  status: Uint8Array;
  remaining: RemainingLimits;
}

/** A seed's own weight is exact, so the sets rooted at it are taken off again. This overwrites the counts. */
export function gainAmounts(
  instance: Instance,
  { others, rootedCost }: GainCounts,
  perSet: BySide<number>,
  unit: number,
): Float32Array {
  const counts = others[BENEFIT];
  const amounts = new Float32Array(counts.buffer, counts.byteOffset, counts.length);
  const [perBenefit, perCost] = perSet;
  for (let node = 0; node < counts.length; node++) {
    const gain = (ownProfit(instance, node) + perBenefit * counts[node] + perCost * rootedCost[node]) / unit;
    // Single precision may round down, by one part in 2²⁴ or by its least number.
    amounts[node] = gain + Math.abs(gain) * 2 ** -23 + (gain === 0 ? 0 : 2 ** -149);
  }
  return amounts;
}

/** Prices so low that the users who could pay them would fill the limits several times over. */
export function cautiousPrices({ amounts, unit, status, remaining }: GainBounds): Prices {
  const { seeds, spend } = remaining;
  const fills = Math.max(FIRST_FILLS, Number.isFinite(seeds) ? FEWEST_NODES / seeds : 0);
  const roomy = { ...remaining, seeds: fills * seeds, spend: fills * spend };
  const { perSeed, perSpend } = clearingPrices(amounts, status, roomy, 0, FREE);
  const overlap =
    Number.isFinite(seeds) && SPARSE_SEEDS * seeds < status.length ? OVERLAP.sparse : OVERLAP.usual;
  return { perSeed: (unit * perSeed) / overlap, perSpend: (unit * perSpend) / overlap };
}

/** If `working` leaves room to spare, its own prices fall to nothing, and would let everybody in. */
export function overfills(working: Uint32Array, { seeds, spend, seedCost }: RemainingLimits): boolean {
  return (
    working.length >= LEAST_FILLS * seeds ||
    working.reduce((sum, node) => sum + seedCost[node], 0) >= LEAST_FILLS * spend
  );
}

/** In rising order: the forced seeds, `anchors`, and the open users who could add `share` of what a seed slot costs, or more. */
export function workingSet(
  { amounts, unit, status, remaining }: GainBounds,
  prices: Prices,
  share: number,
  anchors: readonly number[],
): Uint32Array {
  // Pages that are never written take no memory.
  const nodes = new Uint32Array(status.length);
  const ahead = anchors.toSorted((a, b) => b - a);
  let anchor = ahead.pop() ?? -1;
  let count = 0;
  for (let node = 0; node < status.length; node++) {
    const isWanted = node === anchor || unit * amounts[node] >= share * chargeFor(node, prices, remaining);
    if (node === anchor) anchor = ahead.pop() ?? -1;
    if (status[node] === FIXED_IN || (isWanted && status[node] === OPEN)) nodes[count++] = node;
  }
  return nodes.subarray(0, count);
}

/** What the users outside the working set may add to its bound, at the prices of that bound. */
export function outsidersGain(
  { amounts, unit, status, remaining }: GainBounds,
  working: Uint32Array,
  prices: Prices,
): number {
  let gain = 0;
  for (let node = 0, inside = 0; node < status.length; node++) {
    if (inside < working.length && working[inside] === node) inside++;
    else if (status[node] === OPEN)
      gain += Math.max(0, unit * amounts[node] - chargeFor(node, prices, remaining));
  }
  return gain;
}

/** A reduced problem's sets, as shards again. Benefit comes first. */
export function shardsOf({ offsets, members, benefitSets }: ReducedProblem): PackedSets[] {
  const shards: PackedSets[] = [];
  for (let first = 0, last = 0; first + 1 < offsets.length; first = last) {
    const side: Side = first < benefitSets ? BENEFIT : COST;
    const end = side === BENEFIT ? benefitSets : offsets.length - 1;
    while (last < end && offsets[last] - offsets[first] < SHARD_MEMBERS) last++;
    const start = offsets[first];
    shards.push({
      side,
      width: 4,
      offsets: offsets.subarray(first, last + 1).map((offset) => offset - start),
      members: new Uint8Array(members.buffer, members.byteOffset + 4 * start, 4 * (offsets[last] - start)),
      ...ROOTLESS,
    });
  }
  return shards;
}

export interface MemoryDual {
  /** On the reduced problem's F, with its base. */
  bound: number;
  /** In money. */
  prices: Prices;
  reducedCosts: Float32Array;
}

/** `remaining.seedCost` and `shared` are by the reduced problem's numbers. It stops early once `isEnough`. */
export async function solveDualInMemory(
  reduced: ReducedProblem,
  shards: readonly PackedSets[],
  options: { remaining: RemainingLimits; shared: BySide<Int32Array>; unit: number; effort: number },
  isEnough: () => Promise<boolean>,
): Promise<MemoryDual> {
  const { remaining, shared, unit, effort } = options;
  const status = new Uint8Array(reduced.nodes.length);
  const problem: Relaxation = { status, weights: reduced, remaining, unit };
  const plan = planDual(problem, shared, effort);
  const dual = new Dual(
    problem,
    startingPoint(problem, new Float32Array(status.length).fill(plan.centre), plan.prices),
  );
  const multipliers: Uint8Array[] = [];
  for (const { tau, follow } of plan.sweeps) {
    dual.advance(tau, follow);
    for (const [at, shard] of shards.entries()) multipliers[at] = dual.sweep(shard, multipliers[at]).slice();
    if (await isEnough()) break;
  }
  const bound = new DualBound(problem);
  for (const [at, shard] of shards.entries()) bound.add(shard, multipliers[at]);
  const prices = bound.prices(dual.point.prices);
  return {
    bound: reduced.base + bound.valueAt(prices),
    prices: { perSeed: unit * prices.perSeed, perSpend: unit * prices.perSpend },
    reducedCosts: dual.reducedCosts(),
  };
}

/** Fixes `nodes` in, where they are open. */
export function withFixedIn(status: Uint8Array, nodes: Iterable<number>): Uint8Array {
  const fixed = Uint8Array.from(status);
  for (const node of nodes) if (fixed[node] === OPEN) fixed[node] = FIXED_IN;
  return fixed;
}
