/** The second half of `search`: gathers a core from the shards, and searches it in memory. */
import { setImmediate } from 'node:timers/promises';
import { PAPER_SEARCHES } from '../../../campaign/solver-settings.ts';
import { optimumMargin } from '../../../certify/tilted.ts';
import { capacityOf, searchesEverything, sizeOf } from '../../../runtime/memory-budget.ts';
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
import { type Core, CoreBuilder, sampledValue } from '../../../solve/reduced-problem.ts';
import { roomLeft } from '../../../solve/remaining-limits.ts';
import { type Attempt, Searches } from '../../../solve/search/searches.ts';
import { doubtfulCount, narrowedStatus } from '../../../solve/search/undecided.ts';
import type { StepContext } from '../../context.ts';
import { isPast, type RunState } from '../../run-state.ts';
import { type Pruned, plainPerSet, weightsOf } from '../../sampled-problem.ts';
import { shouldPause, visitShards } from '../../shards.ts';
import { loadRelaxed } from './dual-solve.ts';

/** Near the time limit, attempts after the first are dropped, to leave time for the validation. */
const SEARCH_TIME_SHARE = 0.85;

interface Position {
  coreNodes: number;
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

export interface Explored {
  isSeed: Uint8Array;
  /** The training sets that the seeds meet. */
  covered: BySide<number>;
  /** Under the paper's method: min(μ₃, μ₄). */
  mu?: number;
}

/** Returns the key of a checkpoint if it paused. */
export async function explore(
  state: RunState,
  lattice: Pruned,
  context: StepContext,
): Promise<Explored | string> {
  const { store, instance } = context;
  const { settings, checkpoint } = state;
  const leanings = searchesEverything(settings) ? undefined : (await loadRelaxed(state, context)).leanings;
  const room = roomLeft(lattice.status, instance.limits);
  const { coreMembers } = capacityOf(sizeOf(instance.diffusion), settings);
  let saved = checkpoint ? await loadObject<Position, Arrays>(store, checkpoint) : undefined;
  const narrows = leanings && state.effort === 0;
  let coreNodes =
    saved?.meta.coreNodes ?? (narrows ? doubtfulCount(lattice.status, leanings, room) : state.pruning.open);

  for (; ; coreNodes >>= 1, saved = undefined) {
    const status = leanings ? narrowedStatus(lattice, leanings, room, coreNodes) : lattice.status;
    const builder = new CoreBuilder(
      status,
      saved && { ...saved.meta, ...saved.arrays, tally: tallyFrom(saved.arrays) },
    );
    const pause = (shard: number, { attempt, best }: Progress): Promise<string> => {
      const { tally, benefitSets, offsets, members } = builder.gathered;
      const position: Position = { coreNodes, shard, benefitSets, attempt };
      return saveObject(store, 'core', position, { ...tallyArrays(tally), offsets, members, best });
    };
    const tooLarge = (): boolean => leanings !== undefined && coreNodes > 0 && builder.size > coreMembers;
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
    const core = builder.build(weightsOf(state, instance, lattice, plainPerSet(state)));
    const attempts = attemptsOn(
      new Searches(core, roomLeft(status, instance.limits)),
      leanings,
      state,
      instance,
    );
    const end = await makeAttempts(core, attempts, start, state, context);
    if (end.attempt < attempts.length) return pause(Number.MAX_SAFE_INTEGER, end);
    const mu =
      settings.method === 'paper'
        ? Math.min(muBound(core, end.best, 3), muBound(core, end.best, 4))
        : undefined;
    return { ...builder.expand(end.best), mu };
  }
}

function attemptsOn(
  searches: Searches,
  leanings: Float32Array | undefined,
  state: RunState,
  { benefit, cost }: Instance,
): Attempt[] {
  const { search, randomSeed } = state.settings;
  if (leanings) {
    return searches.tight(leanings, state.effort, moneyUnit(benefit, cost), [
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
  core: Core,
  attempts: Attempt[],
  start: Progress,
  state: RunState,
  context: StepContext,
): Promise<Progress> {
  let { attempt, best } = start;
  let bestValue = sampledValue(core, best);
  const enough = goodEnough(state);
  do {
    const isSeed = attempts[attempt++](best);
    const value = sampledValue(core, isSeed);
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
  const margin = optimumMargin(plainPerSet(state), tilt, settings.delta);
  return sampledBound - margin - 0.15 * (1 - settings.target) * Math.abs(sampledBound);
}
