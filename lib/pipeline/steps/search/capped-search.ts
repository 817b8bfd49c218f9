/** `search` under a cap or a budget, where the few users who are worth a seat fit in memory. */
import { setImmediate } from 'node:timers/promises';
import type { BySide, PackedSets } from '../../../sampling/sets.ts';
import { FREE, type Prices } from '../../../solve/dual/prices.ts';
import type { Instance } from '../../../solve/instance.ts';
import { spendOn } from '../../../solve/limits.ts';
import { fixedIn, type Weights } from '../../../solve/problem.ts';
import { type ReducedProblem, ReducedProblemBuilder } from '../../../solve/reduced-problem.ts';
import { limitsAmong, type RemainingLimits } from '../../../solve/remaining-limits.ts';
import { narrowedStatus, undecidedCount } from '../../../solve/search/undecided.ts';
import {
  type Bids,
  outsidersGain,
  shardsOf,
  solveDualInMemory,
  withFixedIn,
} from '../../../solve/working-set.ts';
import { firstPrices, fitsInMemory, workingSetAt } from '../../bids.ts';
import type { StepContext } from '../../context.ts';
import { isPast, type RunState } from '../../run-state.ts';
import { boundingPerSet, plainPerSet } from '../../sampled-problem.ts';
import { SWEEP_TIME_SHARE } from './dual-solve.ts';
import { type FoundSeeds, gatherAmong } from './gather.ts';
import { searchInMemory } from './primal-search.ts';

/** The working set grows until those outside it add less than this share of the gap that the target allows. */
const OUTSIDERS_SHARE = 0.02;
const MOST_TRIES = 3;
const MOST_RISES = 64;

/** `instance` is the one that the training sets follow. */
export async function cappedSearch(
  state: RunState,
  instance: Instance,
  bids: Bids,
  context: StepContext,
): Promise<FoundSeeds & { bound: number; prices: Prices }> {
  const { status, remaining, unit } = bids;
  const isLate = async (): Promise<boolean> => {
    await setImmediate();
    context.signal?.throwIfAborted();
    return isPast(SWEEP_TIME_SHARE, state);
  };

  let { floor, working } = firstWorkingSet(state, instance, bids);
  for (let tries = 1; ; tries++) {
    const gathered = await gatherAmong(working, status, { state, instance, context });
    const { shared } = gathered;
    const reduced = gathered.build(boundingPerSet(state));
    const shards = shardsOf(reduced);
    const within = limitsAmong(remaining, reduced.nodes);
    const dual = await solveDualInMemory(
      reduced,
      shards,
      { remaining: within, shared, unit, effort: state.effort },
      isLate,
    );
    const outside = outsidersGain(bids, working, dual.prices);
    const isLoose = outside > OUTSIDERS_SHARE * (1 - state.settings.target) * Math.abs(dual.bound);
    if (isLoose && tries < MOST_TRIES && !(await isLate())) {
      floor = tries === MOST_TRIES - 1 ? FREE : lowerOf(floor, dual.prices);
      working = workingSetAt(state, bids, floor);
      if (fitsInMemory(state, instance, bids, working)) continue;
    }
    const plain = gathered.build(plainPerSet(state));
    const places = state.formulation.anchors
      .map((anchor) => plain.nodes.indexOf(anchor))
      .filter((place) => place >= 0);
    const chosen = await searchContenders({ ...plain, shards, shared, places }, within, dual.reducedCosts, {
      state,
      unit,
      context,
    });
    return { ...gathered.expand(chosen), bound: dual.bound + outside, prices: dual.prices };
  }
}

/** If memory is short, the prices rise until the working set fits. That loosens the bound, and leaves it valid. */
function firstWorkingSet(
  state: RunState,
  instance: Instance,
  bids: Bids,
): { floor: Prices; working: Uint32Array } {
  let floor = firstPrices(state, bids);
  for (let rises = 0; ; rises++) {
    const working = workingSetAt(state, bids, floor);
    if (rises === MOST_RISES || fitsInMemory(state, instance, bids, working)) return { floor, working };
    floor = { ...floor, perSeed: Math.max(1.5 * floor.perSeed, bids.unit) };
  }
}

/** Narrows the working set again, to those whom the dual gives a hope of a seat. `places` are fixed in. */
async function searchContenders(
  problem: Weights &
    Pick<ReducedProblem, 'nodes'> & { shards: PackedSets[]; shared: BySide<Int32Array>; places: number[] },
  limits: RemainingLimits,
  reducedCosts: Float32Array,
  { state, unit, context }: { state: RunState; unit: number; context: StepContext },
): Promise<Uint8Array> {
  const after = (status: Uint8Array): RemainingLimits => {
    const { count, spend } = spendOn(fixedIn(status), limits.seedCost);
    return { ...limits, seeds: limits.seeds - count, spend: limits.spend - spend };
  };
  const anchored = withFixedIn(new Uint8Array(problem.nodes.length), problem.places);
  const count = (1 + state.effort) * undecidedCount(anchored, reducedCosts, limits);
  const status = narrowedStatus(
    { status: anchored, shared: problem.shared },
    reducedCosts,
    after(anchored),
    count,
  );
  const builder = new ReducedProblemBuilder(status);
  for (const shard of problem.shards) builder.add(shard);
  return builder.expand(
    await searchInMemory(builder.build(problem), after(status), reducedCosts, { state, unit, context }),
  ).isSeed;
}

function lowerOf(a: Prices, b: Prices): Prices {
  return { perSeed: Math.min(a.perSeed, b.perSeed), perSpend: Math.min(a.perSpend, b.perSpend) };
}
