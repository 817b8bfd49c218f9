import pMap from 'p-map';
import { loadObject, putObject } from '../../../runtime/work-files.ts';
import type { StepContext } from '../../context.ts';
import type { Shard } from '../../shards.ts';

/**
 * Each shard's dual multipliers. They change with every sweep, so they live in the call's scratch store,
 * and are copied to the run's store only when the step pauses.
 */
export class Multipliers {
  readonly #context: StepContext;
  readonly #folder: string;
  /** The shards swept in this call, and how many sweeps each has had. */
  readonly #swept: Map<string, number> = new Map();

  /** `folder` must name all that the multipliers depend on, but for the number of sweeps. */
  constructor(context: StepContext, folder: string) {
    this.#context = context;
    this.#folder = folder;
  }

  /** As they are after `sweeps` sweeps. */
  async get({ key }: Shard, sweeps: number): Promise<Uint8Array> {
    if (sweeps === 0) return new Uint8Array();
    const held = this.#swept.has(key) && (await this.#context.scratch.get(`multipliers/${key}`));
    if (held) return held;
    const saved = await loadObject<object, { bytes: Uint8Array }>(
      this.#context.store,
      `${this.#folder}/${sweeps}/${key}`,
    );
    return saved.arrays.bytes;
  }

  async set({ key }: Shard, sweeps: number, bytes: Uint8Array): Promise<void> {
    await this.#context.scratch.put(`multipliers/${key}`, [bytes.slice()]);
    this.#swept.set(key, sweeps);
  }

  async save(): Promise<void> {
    const { store, scratch } = this.#context;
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
    await this.#context.scratch.remove('multipliers');
  }
}
