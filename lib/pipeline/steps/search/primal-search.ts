/** The second half of `search`: gathers a reduced problem from the shards, and searches it in memory. */

import { setImmediate } from 'node:timers/promises';
import { PAPER_SEARCHES } from '../../../campaign/solver-settings.ts';
import { optimumMargin } from '../../../certify/tilted.ts';
import { memoryBudgetOf, searchesEverything, sizeOf } from '../../../runtime/memory-budget.ts';
import {
  loadObject,
  saveObject,
  type TallyArrays,
  tallyArrays,
  tallyFrom,
} from '../../../runtime/work-files.ts';
import type { BySide } from '../../../sampling/sets.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import { moneyUnit } from '../../../solve/dual/schedule.ts';
import type { Instance } from '../../../solve/instance.ts';
import { muBound } from '../../../solve/paper/modular-bounds.ts';
import { latticeSize } from '../../../solve/problem.ts';
import { type ReducedProblem, ReducedProblemBuilder, sampledValue } from '../../../solve/reduced-problem.ts';
import { type RemainingLimits, remainingLimits } from '../../../solve/remaining-limits.ts';
import { type Attempt, Searches } from '../../../solve/search/searches.ts';
import { narrowedStatus, undecidedCount } from '../../../solve/search/undecided.ts';
import type { StepContext } from '../../context.ts';
import { isPast, type RunState } from '../../run-state.ts';
import { boundingDelta, type Pruned, plainPerSet, weightsOf } from '../../sampled-problem.ts';
import { shouldPause, visitShards } from '../../shards.ts';
import { loadDualSolution } from './dual-solve.ts';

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

export interface SearchResult {
  isSeed: Uint8Array;
  /** The training sets that the seeds meet. */
  covered: BySide<number>;
  /** Under the paper's method: min(μ₃, μ₄). */
  mu?: number;
}

/** Returns the key of a checkpoint if it paused. */
export async function primalSearch(
  state: RunState,
  instance: Instance,
  lattice: Pruned,
  context: StepContext,
): Promise<SearchResult | string> {
  const { store } = context;
  const { settings, checkpoint } = state;
  const reducedCosts = searchesEverything(settings)
    ? undefined
    : (await loadDualSolution(state, context)).reducedCosts;
  const remaining = remainingLimits(lattice.status, instance.limits);
  const { searchMembers } = memoryBudgetOf(sizeOf(instance), settings);
  let saved = checkpoint ? await loadObject<Position, Arrays>(store, checkpoint) : undefined;
  const narrows = reducedCosts && state.effort === 0;
  let searchNodes =
    saved?.meta.searchNodes ??
    (narrows ? undecidedCount(lattice.status, reducedCosts, remaining) : state.pruning.open);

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
    const paused = await visitShards(
      state,
      context,
      saved?.meta.shard ?? 0,
      (sets) => builder.add(sets),
      tooLarge,
    );
    if (tooLarge()) continue;

    const start = {
      attempt: saved?.meta.attempt ?? 0,
      best: saved?.arrays.best ?? new Uint8Array(latticeSize(status).open),
    };
    if (paused !== undefined) return pause(paused, start);
    const reduced = builder.build(weightsOf(state, instance, lattice, plainPerSet(state)));
    const attempts = attemptsOn(
      new Searches(reduced, remainingLimits(status, instance.limits)),
      reducedCosts,
      state,
      moneyUnit(instance.benefit, instance.cost),
    );
    const end = await makeAttempts(reduced, attempts, start, state, context);
    if (end.attempt < attempts.length) return pause(Number.MAX_SAFE_INTEGER, end);
    const mu =
      settings.method === 'paper'
        ? Math.min(muBound(reduced, end.best, 3), muBound(reduced, end.best, 4))
        : undefined;
    return { ...builder.expand(end.best), mu };
  }
}

/** Makes every attempt, with no pause. `reducedCosts` and the incentives are by the numbers in `reduced.nodes`. */
export async function searchInMemory(
  reduced: ReducedProblem,
  remaining: RemainingLimits,
  reducedCosts: Float32Array,
  { state, unit, context }: { state: RunState; unit: number; context: StepContext },
): Promise<Uint8Array> {
  const attempts = attemptsOn(new Searches(reduced, remaining), reducedCosts, state, unit);
  const start = { attempt: 0, best: new Uint8Array(reduced.nodes.length) };
  return (await makeAttempts(reduced, attempts, start, state, { ...context, pauseAt: undefined })).best;
}

function attemptsOn(
  searches: Searches,
  reducedCosts: Float32Array | undefined,
  state: RunState,
  unit: number,
): Attempt[] {
  const { search, randomSeed } = state.settings;
  if (reducedCosts) {
    return searches.tight(reducedCosts, state.effort, unit, [
      randomSeed,
      PURPOSE.search,
      state.batches.length,
    ]);
  }
  const outOfTime = (): boolean => isPast(SEARCH_TIME_SHARE, state);
  return (search === 'best' ? PAPER_SEARCHES : [search]).map((name) => searches.paper(name, outOfTime));
}

/** Stops short of the last attempt only to pause. */
async function makeAttempts(
  reduced: ReducedProblem,
  attempts: Attempt[],
  start: Progress,
  state: RunState,
  context: StepContext,
): Promise<Progress> {
  let { attempt, best } = start;
  let bestValue = sampledValue(reduced, best);
  const enough = goodEnough(state);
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
function goodEnough(state: RunState): number {
  const { sampledBound, tilt, settings } = state;
  if (sampledBound === undefined) return Number.POSITIVE_INFINITY;
  const margin = optimumMargin(plainPerSet(state), tilt, boundingDelta(state));
  return sampledBound - margin - 0.15 * (1 - settings.target) * Math.abs(sampledBound);
}
