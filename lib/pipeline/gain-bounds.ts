/** A capped round's marginal-gain bounds in the store, and the working sets that they give within the run's memory. */
import { hasRoomForLattice, memoryBudgetOf, sizeOf } from '../runtime/memory-budget.ts';
import { loadObject, saveObject } from '../runtime/work-files.ts';
import { BENEFIT } from '../sampling/sets.ts';
import type { Prices } from '../solve/dual/prices.ts';
import { type Instance, ownProfit } from '../solve/instance.ts';
import { FIXED_OUT, OPEN } from '../solve/problem.ts';
import { isCapped, remainingLimits, startingStatus } from '../solve/remaining-limits.ts';
import { cautiousPrices, type GainBounds, overfills, workingSet } from '../solve/working-set.ts';
import type { StepContext } from './context.ts';
import { type Standing, totalStrata } from './run-state.ts';
import { boundingPerSet } from './strategy/bounds.ts';

/** A user stays in the working set if they could add this share of the last price of a seed slot. */
const PRICE_SHARE = 0.8;
/** The search on a working set cannot pause, so it takes only what it gets through well within a function's time. */
const MOST_MEMBERS = 2 ** 28;
/** A user in the working set takes as much memory as this many members. */
export const MEMBERS_A_NODE = 12;

/** The bounds say nothing of cost sets, so the working set's share of those is taken as this many times its share of benefit. */
const COST_SHARE = 4;

type Amounts = Pick<GainBounds, 'amounts' | 'unit'>;

export function saveGainBounds({ amounts, unit }: Amounts, { store }: StepContext): Promise<string> {
  return saveObject(store, 'gainBounds', unit, { amounts });
}

export async function loadGainBounds(
  key: string,
  state: Standing,
  instance: Instance,
  { store }: StepContext,
): Promise<GainBounds> {
  const { meta: unit, arrays } = await loadObject<number, Pick<GainBounds, 'amounts'>>(store, key);
  return gainBoundsOf(state, instance, { ...arrays, unit });
}

/** Pruning fixes out the users whose bounds are negative. */
export function gainBoundsOf(
  { plan }: Standing,
  { limits }: Instance,
  { amounts, unit }: Amounts,
): GainBounds {
  const status = startingStatus(limits);
  if (plan.settings.prune) {
    for (let node = 0; node < status.length; node++)
      if (amounts[node] < 0 && status[node] === OPEN) status[node] = FIXED_OUT;
  }
  return { amounts, unit, status, remaining: remainingLimits(status, limits) };
}

export function workingSetAt(state: Standing, gains: GainBounds, prices: Prices): Uint32Array {
  return workingSet(gains, prices, PRICE_SHARE, state.sample.formulation.anchors);
}

/** At the last round's prices, unless its small sample put them so high that too few users can now pay them. */
export function firstWorkingSet(state: Standing, gains: GainBounds): { floor: Prices; working: Uint32Array } {
  const at = (floor: Prices): { floor: Prices; working: Uint32Array } => ({
    floor,
    working: workingSetAt(state, gains, floor),
  });
  const last = state.sample.prices && at(state.sample.prices);
  return last && overfills(last.working, gains.remaining) ? last : at(cautiousPrices(gains));
}

/** Whether these users' part of the sets is likely to fit. Their bounds tell how many benefit sets they are in. */
export function fitsInMemory(
  state: Standing,
  instance: Instance,
  { amounts, unit }: GainBounds,
  nodes: Uint32Array,
): boolean {
  const { members, shape } = state.sample;
  const perSet = boundingPerSet(state)[BENEFIT];
  const benefitMembers = totalStrata(state.sample)[BENEFIT] * shape.meanSize[BENEFIT];
  let reach = 0;
  for (const node of nodes) reach += Math.max(0, unit * amounts[node] - ownProfit(instance, node));
  const share = benefitMembers > 0 ? Math.min(1, (reach / perSet + nodes.length) / benefitMembers) : 1;
  const { searchMembers } = memoryBudgetOf(sizeOf(instance), state.plan.settings);
  const kept = share * benefitMembers + Math.min(1, COST_SHARE * share) * (members - benefitMembers);
  return kept + MEMBERS_A_NODE * nodes.length <= Math.min(MOST_MEMBERS, searchMembers);
}

/** Where the limits no longer bind, or the working set is too large, the shards are swept as in a run with no cap. */
export function needsLattice(state: Standing, instance: Instance, gains: GainBounds): boolean {
  if (!hasRoomForLattice(sizeOf(instance), state.plan.settings)) return false;
  return (
    !isCapped(gains.remaining) || !fitsInMemory(state, instance, gains, firstWorkingSet(state, gains).working)
  );
}
