/** The pruning step under a cap: one pass over the shards, which finds what each user bids for a seat. */

import { gridTilt } from '../../../certify/tilted.ts';
import { searchesEverything } from '../../../runtime/memory-budget.ts';
import { loadObject, saveObject } from '../../../runtime/work-files.ts';
import { BENEFIT, type BySide, bySide, COST } from '../../../sampling/sets.ts';
import { clearingPrices, FREE, pricedValue } from '../../../solve/dual/prices.ts';
import { moneyUnit } from '../../../solve/dual/schedule.ts';
import { type Instance, ownProfit } from '../../../solve/instance.ts';
import { nodesWith } from '../../../solve/limits.ts';
import { FIXED_IN, latticeSize } from '../../../solve/problem.ts';
import { remainingLimits, startingStatus } from '../../../solve/remaining-limits.ts';
import { BidCounter, type BidCounts } from '../../../solve/shortlist.ts';
import { bidsOf, needsLattice, saveBids } from '../../bids.ts';
import type { StepContext } from '../../context.ts';
import { gaveUpOn } from '../../fan-out.ts';
import { finish } from '../../finish.ts';
import { trainingInstance } from '../../formulation.ts';
import { type RunState, roundOf, totalStrata } from '../../run-state.ts';
import { boundingDelta, boundingPerSet, membersIn, plainPerSet, withMembers } from '../../sampled-problem.ts';
import { visitShards } from '../../shards.ts';

interface Position {
  shard: number;
  members: BySide<number>;
  covered: BySide<number>;
}

type Arrays = Record<'benefit' | 'cost' | 'rootedCost', Int32Array>;

export function takesBids(state: RunState): boolean {
  return state.isCapped && !searchesEverything(state.settings) && state.latticeRound !== roundOf(state);
}

export async function collectBids(
  { checkpoint, ...given }: RunState,
  context: StepContext,
): Promise<RunState> {
  const { store } = context;
  const instance = await trainingInstance(given.formulation, context);
  const gaveUp = !checkpoint && (await gaveUpOn(given, context));
  if (gaveUp) return finish({ ...given, batches: given.batches.slice(0, -1) }, gaveUp);

  const { status } = instance.limits;
  const counter = new BidCounter(status.length, nodesWith(status, FIXED_IN), !given.expectedReach);
  const arrays = (): Arrays => {
    const { others, rootedCost } = counter.counts;
    return { benefit: others[BENEFIT], cost: others[COST], rootedCost };
  };
  const saved = checkpoint ? await loadObject<Position, Arrays>(store, checkpoint) : undefined;
  if (saved) {
    for (const [name, counts] of Object.entries(arrays())) counts.set(saved.arrays[name as keyof Arrays]);
    Object.assign(counter.counts.covered, saved.meta.covered);
  }
  const members = saved?.meta.members ?? [0, 0];
  const paused = await visitShards(given, context, saved?.meta.shard ?? 0, (sets) => {
    counter.add(sets);
    members[sets.side] += membersIn(sets, given);
  });
  if (paused !== undefined) {
    const position: Position = { shard: paused, members, covered: counter.counts.covered };
    return { ...given, next: 'prune', checkpoint: await saveObject(store, 'bidding', position, arrays()) };
  }

  const state = { ...withMembers(given, members), tilt: chooseTilt(given, instance, counter.counts) };
  const unit = moneyUnit(instance.benefit, instance.cost);
  const amounts = amountsOf(instance, counter.counts, boundingPerSet(state), unit);
  const bids = bidsOf(state, instance, { amounts, unit });
  if (needsLattice(state, instance, bids))
    return { ...given, next: 'prune', bids: undefined, latticeRound: roundOf(state) };
  return { ...state, next: 'search', pruning: latticeSize(bids.status), bids: await saveBids(bids, context) };
}

/** A seed's own weight is exact, so the sets rooted at it are taken off again. This overwrites the counts. */
function amountsOf(
  instance: Instance,
  { others, rootedCost }: BidCounts,
  perSet: BySide<number>,
  unit: number,
): Float32Array {
  const counts = others[BENEFIT];
  const amounts = new Float32Array(counts.buffer, counts.byteOffset, counts.length);
  const [perBenefit, perCost] = perSet;
  for (let node = 0; node < counts.length; node++) {
    const bid = (ownProfit(instance, node) + perBenefit * counts[node] + perCost * rootedCost[node]) / unit;
    // Single precision may round down, by one part in 2²⁴ or by its least number.
    amounts[node] = bid + Math.abs(bid) * 2 ** -23 + (bid === 0 ? 0 : 2 ** -149);
  }
  return amounts;
}

/** The tilt suits the number of sets that count for the optimum, which the last round's seeds suggest. */
function chooseTilt(state: RunState, { limits }: Instance, { others, covered }: BidCounts): number {
  const perSet = plainPerSet(state);
  const strata = totalStrata(state.batches);
  const hits = bySide((side) => {
    if (state.expectedReach) return perSet[side] > 0 ? state.expectedReach[side] / perSet[side] : 0;
    // A few seeds meet no more sets than the most frequent members do.
    const status = startingStatus(limits);
    const remaining = remainingLimits(status, limits);
    const prices = clearingPrices(others[side], status, remaining, 0, FREE);
    return covered[side] + Math.max(0, pricedValue(others[side], status, remaining, prices));
  });
  return gridTilt(
    perSet,
    bySide((side) => Math.min(hits[side], strata[side])),
    boundingDelta(state),
  );
}
