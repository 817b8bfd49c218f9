/** A capped round's bids in the store, and the working sets that they give within the run's memory. */
import { hasRoomForLattice, memoryBudgetOf, sizeOf } from '../runtime/memory-budget.ts';
import { loadObject, saveObject } from '../runtime/work-files.ts';
import { BENEFIT } from '../sampling/sets.ts';
import type { Prices } from '../solve/dual/prices.ts';
import { type Instance, ownProfit } from '../solve/instance.ts';
import { FIXED_OUT, OPEN } from '../solve/problem.ts';
import { isCapped, remainingLimits, startingStatus } from '../solve/remaining-limits.ts';
import { type Bids, cautiousPrices, workingSet } from '../solve/working-set.ts';
import type { StepContext } from './context.ts';
import { type RunState, totalStrata } from './run-state.ts';
import { boundingPerSet } from './sampled-problem.ts';

/** A user stays in the working set if they bid this share of the last price of a seat. */
const BID_SHARE = 0.8;
/** The search on a working set cannot pause, so it takes only what it gets through well within a function's time. */
const MOST_MEMBERS = 2 ** 28;
/** A user in the working set takes as much memory as this many members. */
export const MEMBERS_A_NODE = 12;

/** Bids say nothing of cost sets, so the working set's share of those is taken as this many times its share of benefit. */
const COST_SHARE = 4;

type Amounts = Pick<Bids, 'amounts' | 'unit'>;

export function saveBids({ amounts, unit }: Amounts, { store }: StepContext): Promise<string> {
  return saveObject(store, 'bids', unit, { amounts });
}

export async function loadBids(state: RunState, instance: Instance, { store }: StepContext): Promise<Bids> {
  const { meta: unit, arrays } = await loadObject<number, Pick<Bids, 'amounts'>>(store, state.bids as string);
  return bidsOf(state, instance, { ...arrays, unit });
}

/** Pruning fixes out the users whose bids are negative. */
export function bidsOf({ settings }: RunState, { limits }: Instance, { amounts, unit }: Amounts): Bids {
  const status = startingStatus(limits);
  if (settings.prune) {
    for (let node = 0; node < status.length; node++)
      if (amounts[node] < 0 && status[node] === OPEN) status[node] = FIXED_OUT;
  }
  return { amounts, unit, status, remaining: remainingLimits(status, limits) };
}

export function workingSetAt(state: RunState, bids: Bids, prices: Prices): Uint32Array {
  return workingSet(bids, prices, BID_SHARE, state.formulation.anchors);
}

export const firstPrices = (state: RunState, bids: Bids): Prices => state.prices ?? cautiousPrices(bids);

/** Whether these users' part of the sets is likely to fit. Their bids tell how many benefit sets they are in. */
export function fitsInMemory(
  state: RunState,
  instance: Instance,
  { amounts, unit }: Bids,
  nodes: Uint32Array,
): boolean {
  const { members, shape, batches, settings } = state;
  const perSet = boundingPerSet(state)[BENEFIT];
  const benefitMembers = totalStrata(batches)[BENEFIT] * shape.meanSize[BENEFIT];
  let bid = 0;
  for (const node of nodes) bid += Math.max(0, unit * amounts[node] - ownProfit(instance, node));
  const share = benefitMembers > 0 ? Math.min(1, (bid / perSet + nodes.length) / benefitMembers) : 1;
  const { searchMembers } = memoryBudgetOf(sizeOf(instance), settings);
  const kept = share * benefitMembers + Math.min(1, COST_SHARE * share) * (members - benefitMembers);
  return kept + MEMBERS_A_NODE * nodes.length <= Math.min(MOST_MEMBERS, searchMembers);
}

/** Where the limits no longer bind, or the working set is too large, the shards are swept as in a run with no cap. */
export function needsLattice(state: RunState, instance: Instance, bids: Bids): boolean {
  if (!hasRoomForLattice(sizeOf(instance), state.settings)) return false;
  return (
    !isCapped(bids.remaining) ||
    !fitsInMemory(state, instance, bids, workingSetAt(state, bids, firstPrices(state, bids)))
  );
}
