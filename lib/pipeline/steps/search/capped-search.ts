/** `search` under a cap or a budget, where the few users who are worth a seat fit in memory. */
import { setImmediate } from 'node:timers/promises';
import { memoryBudgetOf, searchesEverything, sizeOf } from '../../../runtime/memory-budget.ts';
import { BENEFIT, type BySide, bySide, type PackedSets } from '../../../sampling/sets.ts';
import { FREE, type Prices } from '../../../solve/dual/prices.ts';
import { moneyUnit } from '../../../solve/dual/schedule.ts';
import type { Instance } from '../../../solve/instance.ts';
import { spendOn } from '../../../solve/limits.ts';
import { fixedIn, type Weights } from '../../../solve/problem.ts';
import { type ReducedProblem, ReducedProblemBuilder } from '../../../solve/reduced-problem.ts';
import {
  isCapped,
  limitsAmong,
  type RemainingLimits,
  remainingLimits,
} from '../../../solve/remaining-limits.ts';
import { narrowedStatus, undecidedCount } from '../../../solve/search/undecided.ts';
import {
  cautiousPrices,
  outsidersGain,
  shardsOf,
  solveDualInMemory,
  withFixedIn,
  workingSet,
} from '../../../solve/working-set.ts';
import type { StepContext } from '../../context.ts';
import { isPast, type RunState } from '../../run-state.ts';
import { boundingPerSet, type Pruned, plainPerSet, weightsOf } from '../../sampled-problem.ts';
import { visitShards } from '../../shards.ts';
import { SWEEP_TIME_SHARE } from './dual-solve.ts';
import { type SearchResult, searchInMemory } from './primal-search.ts';

/** This search cannot pause, so it takes only samples that it gets through well within a function's time. */
const MOST_MEMBERS = 2 ** 28;

/** A user stays in the working set if they bid this share of the last price of a seat. */
const BID_SHARE = 0.8;
/** The working set grows until those outside it add less than this share of the gap that the target allows. */
const OUTSIDERS_SHARE = 0.02;
const MOST_TRIES = 3;

export function fitsInMemory(
  { settings, members, isCapped: capped }: RunState,
  { diffusion, limits }: Instance,
  { status }: Pruned,
): boolean {
  const { searchMembers } = memoryBudgetOf(sizeOf(diffusion), settings);
  return (
    capped &&
    !searchesEverything(settings) &&
    isCapped(remainingLimits(status, limits)) &&
    members <= Math.min(MOST_MEMBERS, searchMembers)
  );
}

/** `instance` is the one that the training sets follow. */
export async function cappedSearch(
  state: RunState,
  instance: Instance,
  lattice: Pruned,
  context: StepContext,
): Promise<SearchResult & { bound: number; prices: Prices }> {
  const { status } = lattice;
  const remaining = remainingLimits(status, instance.limits);
  const weights = weightsOf(state, instance, lattice, boundingPerSet(state));
  // The most that each user could add: their own weight, and every benefit set that they are in.
  const bids = weights.linear.map((own, node) => own + weights.perSet[BENEFIT] * lattice.benefitSets[node]);
  const unit = moneyUnit(instance.benefit, instance.cost);
  const { anchors } = state.formulation;
  for (const anchor of anchors) bids[anchor] = Number.MAX_SAFE_INTEGER * unit + Math.abs(bids[anchor]);
  const isLate = async (): Promise<boolean> => {
    await setImmediate();
    context.signal?.throwIfAborted();
    return isPast(SWEEP_TIME_SHARE, state);
  };

  let floor = state.prices ?? cautiousPrices(bids, status, remaining);
  for (let tries = 1; ; tries++) {
    const working = workingSet(bids, status, remaining, floor, BID_SHARE);
    const builder = new ReducedProblemBuilder(working);
    await visitShards(state, { ...context, pauseAt: undefined }, 0, (sets) => builder.add(sets));
    const reduced = builder.build(weights);
    const shards = shardsOf(reduced);
    const within = limitsAmong(remaining, reduced.nodes);
    const shared = bySide((side) => {
      const counts = builder.gathered.tally.shared[side];
      return Int32Array.from(reduced.nodes, (node) => counts[node]);
    });
    const dual = await solveDualInMemory(
      reduced,
      shards,
      { remaining: within, shared, unit, effort: state.effort },
      isLate,
    );
    const outside = outsidersGain(bids, { all: status, working }, remaining, dual.prices);
    if (
      outside > OUTSIDERS_SHARE * (1 - state.settings.target) * Math.abs(dual.bound) &&
      tries < MOST_TRIES &&
      !(await isLate())
    ) {
      floor = tries === MOST_TRIES - 1 ? FREE : lowerOf(floor, dual.prices);
      continue;
    }
    const plain = builder.build(weightsOf(state, instance, lattice, plainPerSet(state)));
    const places = anchors.map((anchor) => plain.nodes.indexOf(anchor)).filter((place) => place >= 0);
    const chosen = await searchContenders({ ...plain, shards, shared, places }, within, dual.reducedCosts, {
      state,
      unit,
      context,
    });
    return { ...builder.expand(chosen), bound: dual.bound + outside, prices: dual.prices };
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
