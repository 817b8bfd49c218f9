/** Gathers a reduced problem from the shards, and searches it in memory. */

import { setImmediate } from 'node:timers/promises';
import { PAPER_SEARCHES } from '../../../campaign/solver-settings.ts';
import { memoryBudgetOf, sizeOf } from '../../../runtime/memory-budget.ts';
import {
  loadObject,
  loadSeeds,
  saveObject,
  type TallyArrays,
  tallyArrays,
  tallyFrom,
} from '../../../runtime/work-files.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import { moneyUnit } from '../../../solve/dual/schedule.ts';
import { rootedAt } from '../../../solve/gatherer.ts';
import type { Instance } from '../../../solve/instance.ts';
import { nodesOf } from '../../../solve/limits.ts';
import { latticeSize, OPEN } from '../../../solve/problem.ts';
import { type ReducedProblem, ReducedProblemBuilder, sampledValue } from '../../../solve/reduced-problem.ts';
import { type RemainingLimits, remainingLimits } from '../../../solve/remaining-limits.ts';
import { type Attempt, Searches } from '../../../solve/search/searches.ts';
import { narrowedStatus, undecidedCount } from '../../../solve/search/undecided.ts';
import type { StepContext } from '../../context.ts';
import { feedHere, ShardQueue } from '../../parallel-pass.ts';
import { effortOf, isPast, plainPerSet, type Standing } from '../../run-state.ts';
import { loadLattice, weightsOf } from '../../sampled-problem.ts';
import { allShards, shouldPause } from '../../shards.ts';
import { boundsOf, tiltedMargin } from '../../strategy/bounds.ts';
import type { Solved } from './gather.ts';
import { strippingPass } from './stripping-pass.ts';

/** Near the time limit, attempts after the first are dropped, to leave time for the validation. */
const SEARCH_TIME_SHARE = 0.85;

interface Position {
  searchNodes: number;
  shard: number;
  benefitSets: number;
  attempt: number;
}

type Arrays = TallyArrays & { offsets: Uint32Array; members: Uint32Array; best: Uint8Array };

/** The next attempt, and the best seeds of those before it. */
interface Progress {
  attempt: number;
  best: Uint8Array;
}

export interface PrimalSearch {
  pruned: string;
  checkpoint?: string;
  /** They guide our own searches. Without them, the paper's searches take every open node. */
  reducedCosts?: Float32Array;
  /** A value at which no further attempt is made. */
  enough?: number;
  boundOf(reduced: ReducedProblem, isSeed: Uint8Array): number;
}

/** Returns the key of a checkpoint if it paused. */
export async function primalSearch(
  state: Standing,
  instance: Instance,
  { pruned, checkpoint, reducedCosts, enough, boundOf }: PrimalSearch,
  context: StepContext,
): Promise<Solved | string> {
  const { store } = context;
  const { settings } = state.plan;
  const lattice = await loadLattice(pruned, context);
  const remaining = remainingLimits(lattice.status, instance.limits);
  const { searchMembers } = memoryBudgetOf(sizeOf(instance), settings);
  let saved = checkpoint ? await loadObject<Position, Arrays>(store, checkpoint) : undefined;
  const narrows = reducedCosts && effortOf(state) === 0;
  let searchNodes =
    saved?.meta.searchNodes ??
    (narrows ? undecidedCount(lattice.status, reducedCosts, remaining) : state.results.pruning.open);

  for (; ; searchNodes >>= 1, saved = undefined) {
    const status = reducedCosts
      ? narrowedStatus(lattice, reducedCosts, remaining, searchNodes)
      : lattice.status;
    const builder = new ReducedProblemBuilder(
      status,
      saved && { ...saved.meta, ...saved.arrays, tally: tallyFrom(saved.arrays) },
    );
    const pause = (shard: number, { attempt, best }: Progress): Promise<string> => {
      const { tally, benefitSets, offsets, members } = builder.gathered;
      const position: Position = { searchNodes, shard, benefitSets, attempt };
      return saveObject(store, 'reduced', position, { ...tallyArrays(tally), offsets, members, best });
    };
    const tooLarge = (): boolean =>
      reducedCosts !== undefined && searchNodes > 0 && builder.size > searchMembers;
    const queue = new ShardQueue(
      allShards(state),
      saved?.meta.shard,
      () => shouldPause(context) || tooLarge(),
    );
    // With every open node kept, stripping would leave nearly all of the work to the builder.
    if (status === lattice.status) await feedHere(state, context, queue, (sets) => builder.add(sets));
    else await strippingPass(state, context, queue, { builder, status });
    if (tooLarge()) continue;

    const start = {
      attempt: saved?.meta.attempt ?? 0,
      best: saved?.arrays.best ?? (await firstSeeds(state, status, context)),
    };
    if (!queue.isDone) return pause(queue.next, start);
    const reduced = builder.build(weightsOf(state, instance, lattice, plainPerSet(state.sample)));
    const attempts = attemptsOn(
      new Searches(reduced, remainingLimits(status, instance.limits)),
      reducedCosts,
      state,
      moneyUnit(instance),
    );
    const end = await makeAttempts(reduced, attempts, start, state, context, enough);
    if (end.attempt < attempts.length) return pause(Number.MAX_SAFE_INTEGER, end);
    const found = builder.expand(end.best);
    const rooted = rootedAt(boundsOf(state).exactSeeds(nodesOf(found.isSeed)), [
      lattice.rootedBenefit,
      lattice.rootedCost,
    ]);
    return { ...found, rooted, status: lattice.status, bound: boundOf(reduced, end.best) };
  }
}

/** By the open nodes' numbers: nobody, or the run's best seeds if the search goes on from them. */
async function firstSeeds(state: Standing, status: Uint8Array, { store }: StepContext): Promise<Uint8Array> {
  if (!state.sample.hopes) return new Uint8Array(latticeSize(status).open);
  return (await loadSeeds(store, state.results.best.key)).filter((_, node) => status[node] === OPEN);
}

/** Makes every attempt, with no pause. `reducedCosts` and the incentives are by the numbers in `reduced.nodes`. */
export async function searchInMemory(
  reduced: ReducedProblem,
  remaining: RemainingLimits,
  reducedCosts: Float32Array,
  { state, unit, context }: { state: Standing; unit: number; context: StepContext },
): Promise<Uint8Array> {
  const attempts = attemptsOn(new Searches(reduced, remaining), reducedCosts, state, unit);
  const start = { attempt: 0, best: new Uint8Array(reduced.nodes.length) };
  return (await makeAttempts(reduced, attempts, start, state, { ...context, pauseAt: undefined })).best;
}

function attemptsOn(
  searches: Searches,
  reducedCosts: Float32Array | undefined,
  state: Standing,
  unit: number,
): Attempt[] {
  const { search, randomSeed } = state.plan.settings;
  const { batches, hopes } = state.sample;
  const stream = [randomSeed, PURPOSE.search, batches.length];
  if (reducedCosts && hopes) return [hopes.seeds ? searches.annealing(unit, stream) : searches.flipping()];
  if (reducedCosts) return searches.tight(reducedCosts, effortOf(state), unit, stream);
  const outOfTime = (): boolean => isPast(SEARCH_TIME_SHARE, state);
  return (search === 'best' ? PAPER_SEARCHES : [search]).map((name) => searches.paper(name, outOfTime));
}

/** Stops short of the last attempt only to pause. */
async function makeAttempts(
  reduced: ReducedProblem,
  attempts: Attempt[],
  start: Progress,
  state: Standing,
  context: StepContext,
  enough: number = Number.POSITIVE_INFINITY,
): Promise<Progress> {
  let { attempt, best } = start;
  let bestValue = sampledValue(reduced, best);
  do {
    const isSeed = attempts[attempt++](best);
    const value = sampledValue(reduced, isSeed);
    if (value > bestValue) [best, bestValue] = [isSeed, value];
    if (bestValue >= enough || isPast(SEARCH_TIME_SHARE, state)) attempt = attempts.length;
    await setImmediate();
    context.signal?.throwIfAborted();
  } while (attempt < attempts.length && !shouldPause(context));
  return { attempt, best };
}

/** A value so near the bound that no other attempt could matter. Tilting raised the bound by about the margin. */
export function goodEnough(state: Standing, sampledBound: number): number {
  return (
    sampledBound - tiltedMargin(state) - 0.15 * (1 - state.plan.settings.target) * Math.abs(sampledBound)
  );
}
