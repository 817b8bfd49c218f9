/** `search` under a cap or a budget, where the few users who are worth a seed slot fit in memory. */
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
  type GainBounds,
  outsidersGain,
  shardsOf,
  solveDualInMemory,
  withFixedIn,
} from '../../../solve/working-set.ts';
import type { StepContext } from '../../context.ts';
import { firstWorkingSet, fitsInMemory, workingSetAt } from '../../gain-bounds.ts';
import { effortOf, isPast, plainPerSet, type Standing } from '../../run-state.ts';
import { boundingPerSet } from '../../strategy/bounds.ts';
import { SWEEP_TIME_SHARE } from './dual-solve.ts';
import { gatherAmong, type Solved } from './gather.ts';
import { searchInMemory } from './primal-search.ts';

/** The working set grows until those outside it add less than this share of the gap that the target allows. */
const OUTSIDERS_SHARE = 0.02;
const MOST_TRIES = 3;
const MOST_RISES = 64;

/** `instance` is the one that the training sets follow. */
export async function cappedSearch(
  state: Standing,
  instance: Instance,
  gains: GainBounds,
  context: StepContext,
): Promise<Solved> {
  const { status, remaining, unit } = gains;
  const isLate = async (): Promise<boolean> => {
    await setImmediate();
    context.signal?.throwIfAborted();
    return isPast(SWEEP_TIME_SHARE, state);
  };

  let { floor, working } = affordableWorkingSet(state, instance, gains);
  for (let tries = 1; ; tries++) {
    const gathered = await gatherAmong(working, status, { state, instance, context });
    const { shared } = gathered;
    const reduced = gathered.build(boundingPerSet(state));
    const shards = shardsOf(reduced);
    const within = limitsAmong(remaining, reduced.nodes);
    const dual = await solveDualInMemory(
      reduced,
      shards,
      { remaining: within, shared, unit, effort: effortOf(state) },
      isLate,
    );
    const outside = outsidersGain(gains, working, dual.prices);
    const isLoose = outside > OUTSIDERS_SHARE * (1 - state.plan.settings.target) * Math.abs(dual.bound);
    if (isLoose && tries < MOST_TRIES && !(await isLate())) {
      floor = tries === MOST_TRIES - 1 ? FREE : lowerOf(floor, dual.prices);
      working = workingSetAt(state, gains, floor);
      if (fitsInMemory(state, instance, gains, working)) continue;
    }
    const plain = gathered.build(plainPerSet(state.sample));
    const places = state.sample.formulation.anchors
      .map((anchor) => plain.nodes.indexOf(anchor))
      .filter((place) => place >= 0);
    const chosen = await searchContenders({ ...plain, shards, shared, places }, within, dual.reducedCosts, {
      state,
      unit,
      context,
    });
    return { ...gathered.expand(chosen), bound: dual.bound + outside, status, prices: dual.prices };
  }
}

/** If memory is short, the prices rise until the working set fits. That loosens the bound, and leaves it valid. */
function affordableWorkingSet(
  state: Standing,
  instance: Instance,
  gains: GainBounds,
): { floor: Prices; working: Uint32Array } {
  let { floor, working } = firstWorkingSet(state, gains);
  for (let rises = 0; rises < MOST_RISES && !fitsInMemory(state, instance, gains, working); rises++) {
    floor = { ...floor, perSeed: Math.max(1.5 * floor.perSeed, gains.unit) };
    working = workingSetAt(state, gains, floor);
  }
  return { floor, working };
}

/** Narrows the working set again, to those whom the dual gives a hope of a slot. `places` are fixed in. */
async function searchContenders(
  problem: Weights &
    Pick<ReducedProblem, 'nodes'> & { shards: PackedSets[]; shared: BySide<Int32Array>; places: number[] },
  limits: RemainingLimits,
  reducedCosts: Float32Array,
  { state, unit, context }: { state: Standing; unit: number; context: StepContext },
): Promise<Uint8Array> {
  const after = (status: Uint8Array): RemainingLimits => {
    const { count, spend } = spendOn(fixedIn(status), limits.seedCost);
    return { ...limits, seeds: limits.seeds - count, spend: limits.spend - spend };
  };
  const anchored = withFixedIn(new Uint8Array(problem.nodes.length), problem.places);
  const count = (1 + effortOf(state)) * undecidedCount(anchored, reducedCosts, limits);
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
