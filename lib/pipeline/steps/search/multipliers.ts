import pMap from 'p-map';
import { copyBytes, isShared, sharedArray } from '../../../base/shared-memory.ts';
import { type FileArgument, roomFor } from '../../../runtime/visitors.ts';
import { loadObject, putObject } from '../../../runtime/work-files.ts';
import type { StepContext } from '../../context.ts';
import type { Shard } from '../../shards.ts';

/** Writes are not waited for, up to this many, so that no thread idles while the disk works. */
const WRITES_UNDER_WAY = 8;

/**
 * Each shard's dual multipliers. They change with every sweep, so they live in the call's scratch store,
 * and are copied to the run's store only when the step pauses.
 */
export class Multipliers {
  readonly #context: StepContext;
  readonly #folder: string;
  /** The shards swept in this call, and how many sweeps each has had. */
  readonly #swept: Map<string, number> = new Map();
  /** The latest writes, oldest first. They may have ended. */
  readonly #writes: Map<string, Promise<void>> = new Map();

  /** `folder` must name all that the multipliers depend on, but for the number of sweeps. */
  constructor(context: StepContext, folder: string) {
    this.#context = context;
    this.#folder = folder;
  }

  /** As they are after `sweeps` sweeps. */
  async get({ key }: Shard, sweeps: number): Promise<Uint8Array | FileArgument> {
    if (sweeps === 0) return new Uint8Array();
    if (this.#swept.has(key)) {
      const { scratch } = this.#context;
      await this.#written(key);
      const path = await scratch.fileOf?.(`multipliers/${key}`);
      return path ? { path } : ((await scratch.get(`multipliers/${key}`)) as Uint8Array);
    }
    const saved = await loadObject<object, { bytes: Uint8Array }>(
      this.#context.store,
      `${this.#folder}/${sweeps}/${key}`,
    );
    return saved.arrays.bytes;
  }

  /**
   * As `get`, for a sweep. Those held in memory come with shared room to be changed in: new arrays for every
   * sweep would keep the garbage collector busy.
   */
  async lend(shard: Shard, sweeps: number): Promise<{ old: Uint8Array | FileArgument; room?: Uint8Array }> {
    const old = await this.get(shard, sweeps);
    if ('path' in old || !this.#swept.has(shard.key)) return { old };
    if (isShared(old)) return { old, room: new Uint8Array(old.buffer) };
    const room = sharedArray(Uint8Array, roomFor(old.length));
    copyBytes(room, old);
    return { old: room.subarray(0, old.length), room };
  }

  /** Keeps `bytes`. A failure to store them is met by a later call. */
  async set({ key }: Shard, sweeps: number, bytes: Uint8Array): Promise<void> {
    const write = this.#context.scratch.put(`multipliers/${key}`, [bytes]);
    write.catch(() => undefined);
    this.#writes.set(key, write);
    this.#swept.set(key, sweeps);
    const [oldest] = this.#writes.keys();
    if (this.#writes.size > WRITES_UNDER_WAY) await this.#written(oldest);
  }

  async save(): Promise<void> {
    const { store, scratch } = this.#context;
    await Promise.all(this.#writes.values());
    await pMap(
      this.#swept,
      async ([key, sweeps]) => {
        const bytes = (await scratch.get(`multipliers/${key}`)) as Uint8Array;
        await putObject(store, `${this.#folder}/${sweeps}/${key}`, {}, { bytes });
      },
      { concurrency: 8 },
    );
  }

  async discard(): Promise<void> {
    await Promise.allSettled(this.#writes.values());
    await this.#context.scratch.remove('multipliers');
  }

  async #written(key: string): Promise<void> {
    const write = this.#writes.get(key);
    await write;
    if (this.#writes.get(key) === write) this.#writes.delete(key);
  }
}
