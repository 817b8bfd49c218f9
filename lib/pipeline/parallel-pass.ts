/** Passes over the training shards in which several threads each take some of them. */
import { membersOf } from '../runtime/batches.ts';
import type { Helper } from '../runtime/sampler-pool.ts';
import { ownVisitor } from '../runtime/visitor-handle.ts';
import type { FileArgument } from '../runtime/visitors.ts';
import type { PackedSets } from '../sampling/sets.ts';
import type { StepContext } from './context.ts';
import { type Standing, totalStrata } from './run-state.ts';
import { allShards, readShard, type Shard, shouldPause, throwIfStopped } from './shards.ts';

/** A thread holds shards in reserve, so that it does not idle while the calling thread works on its own. */
const SHARDS_IN_HAND = 3;

/** Passes are limited by the speed of memory, and each thread needs some for every node. */
export const MOST_PASS_THREADS = 4;

/** One thread's part in a pass. */
export interface ShardWork<Extra, Result> {
  /** Fetches what goes with a shard. */
  fetch?(shard: Shard): Promise<Extra>;
  /** Is called in the order of the shards, without waiting for the last call to end. */
  visit(sets: PackedSets | FileArgument, extra: Extra, shard: Shard): Promise<Result>;
  keep?(result: Result, shard: Shard): void | Promise<void>;
  /** Is called after the last `visit`, without waiting for that to end. */
  finish?(): Promise<void>;
}

/** Hands out shards in order, to whoever asks next. It ends early to pause, but only after some progress. */
export class ShardQueue {
  readonly #shards: readonly Shard[];
  readonly #first: number;
  readonly #stops: () => boolean;
  /** The number to go on from, once those handed out have been visited. */
  next: number;

  constructor(shards: readonly Shard[], first = 0, stops: () => boolean = () => false) {
    this.#shards = shards;
    this.#first = first;
    this.#stops = stops;
    this.next = first;
  }

  static pausing(shards: readonly Shard[], first: number, context: StepContext): ShardQueue {
    return new ShardQueue(shards, first, () => shouldPause(context));
  }

  get isDone(): boolean {
    return this.next >= this.#shards.length;
  }

  /** The number to go on from, if it ended early. */
  get pausedAt(): number | undefined {
    return this.isDone ? undefined : this.next;
  }

  take(): Shard | undefined {
    if (this.isDone || (this.next > this.#first && this.#stops())) return undefined;
    return this.#shards[this.next++];
  }

  /** After a failure, so that the other threads stop soon. */
  abandon(): void {
    this.next = this.#shards.length;
  }
}

/** Feeds one thread from `queue` until that ends. Nothing is under way once it has returned or failed. */
export async function feed<Extra, Result>(
  state: Standing,
  context: StepContext,
  queue: ShardQueue,
  work: ShardWork<Extra, Result>,
): Promise<void> {
  const inHand: Promise<void>[] = [];
  let lastSent: Promise<unknown> = Promise.resolve();
  try {
    for (let shard = queue.take(); shard; shard = queue.take()) {
      const taken = shard;
      throwIfStopped(state, context);
      const sent = together([setsOf(state, taken, context), work.fetch?.(taken), lastSent]).then(
        ([sets, extra]) => ({ visited: work.visit(sets, extra as Extra, taken) }),
      );
      const kept = sent.then(({ visited }) => visited).then((result) => work.keep?.(result, taken));
      // A failure is met when the shard's turn comes.
      kept.catch(() => undefined);
      lastSent = sent;
      if (inHand.push(kept) >= SHARDS_IN_HAND) await inHand.shift();
    }
    await together([...inHand, lastSent.then(() => work.finish?.())]);
  } catch (error) {
    queue.abandon();
    await Promise.allSettled(inHand);
    throw error;
  }
}

/** Feeds the calling thread alone. The sets may be views that the next shard overwrites. */
export function feedHere(
  state: Standing,
  context: StepContext,
  queue: ShardQueue,
  visit: (sets: PackedSets) => void,
): Promise<void> {
  const here = ownVisitor({ visit });
  return feed(state, context, queue, { visit: (sets) => here.call('visit', sets) });
}

/** Any of `visits` may get any shard of `queue`, and `take` gets the results in the order of the shards. */
export async function feedInOrder<Result>(
  state: Standing,
  context: StepContext,
  queue: ShardQueue,
  visits: ShardWork<undefined, Result>['visit'][],
  take: (result: Result) => void,
): Promise<void> {
  const shards = allShards(state);
  const waiting = new Map<string, Result>();
  let { next } = queue;
  const keep = (result: Result, { key }: Shard): void => {
    waiting.set(key, result);
    for (; waiting.has(shards[next]?.key); waiting.delete(shards[next++].key))
      take(waiting.get(shards[next].key) as Result);
  };
  await together(visits.map((visit) => feed(state, context, queue, { visit, keep })));
}

/** The other threads that repay counts of their own for every node, given how many members a node each needs for that. */
export function countingHelpers(
  { sample }: Standing,
  { pool, instance }: StepContext,
  membersANode: number,
): Helper[] {
  const worthwhile = membersOf(totalStrata(sample), sample.shape) / (membersANode * instance.benefit.length);
  return pool.helpers(Math.min(MOST_PASS_THREADS, Math.floor(worthwhile)) - 1);
}

/** As `Promise.all`, but a failure waits for the others, so that no write lands after the clean-up. */
export async function together<const T extends readonly unknown[]>(
  parts: T,
): Promise<{ -readonly [At in keyof T]: Awaited<T[At]> }> {
  await Promise.allSettled(parts);
  return Promise.all(parts);
}

/** A shard on disk is read and checked by the thread that visits it, unless damage to it would have to be mended. */
async function setsOf(
  state: Standing,
  shard: Shard,
  context: StepContext,
): Promise<PackedSets | FileArgument> {
  const { store, redrawDamagedShards } = context;
  const { key } = shard;
  const path = redrawDamagedShards ? undefined : await store.fileOf?.(key);
  return path ? { path, shard: { key, name: store.locate(key) } } : readShard(state, shard, context);
}
