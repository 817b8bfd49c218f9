import { collectIfLarge } from '../../base/garbage.ts';
import { sharedArray } from '../../base/shared-memory.ts';
import type { Topology } from '../../graph/csr-file.ts';
import type { SamplerPool } from '../../runtime/sampler-pool.ts';
import { openLoadedVisitor, type Visitor } from '../../runtime/visitor-handle.ts';
import type { Crew, Task } from './crew.ts';
import { type default as Learner, nameOfTask, takeParts } from './learner.ts';

/** A bundle ships the learner beside itself, under this name. A worker loads it only once there is work to share. */
const LEARNER_URL = new URL(`./learner.${import.meta.url.endsWith('.ts') ? 'ts' : 'js'}`, import.meta.url);

/** The calling thread, and those of a pool. With no pool, it works alone. */
export class PoolCrew implements Crew {
  readonly #pool?: SamplerPool;
  readonly #size: number;
  #learners?: Visitor<Learner>[];

  constructor({ nodeCount, arcCount }: Topology, pool?: SamplerPool) {
    this.#pool = pool;
    this.#size = nodeCount + arcCount;
  }

  each<Data, Result>(task: Task<Data, Result>, data: Data, cuts: number[]): Promise<Result[]> {
    const parts = cuts.length - 1;
    if (parts === 1) return Promise.resolve([task(data, cuts[0], cuts[1])]);
    const order = { task: nameOfTask(task), data, cuts, next: sharedArray(Int32Array, 1) };
    return new Promise((resolve, reject) => {
      const results: Result[] = [];
      let left = parts;
      // A thread that is busy elsewhere, or still starting, takes no part, and is not waited for.
      const receive = (done: [number, unknown][]): void => {
        for (const [part, result] of done) results[part] = result as Result;
        left -= done.length;
        if (left === 0) resolve(results);
      };
      for (const learner of this.#opened().slice(0, parts - 1))
        learner.call('takeParts', order).then(receive, reject);
      receive(takeParts(order));
    });
  }

  aside<Data, Result>(task: Task<Data, Result>, data: Data, cuts: number[] = [0, 1]): Promise<Result> {
    const order = { task: nameOfTask(task), data, cuts, next: sharedArray(Int32Array, 1) };
    const learner = this.#opened().at(-1);
    if (!learner) return Promise.resolve(task(data, cuts[0], cuts[1]));
    const result = learner.call('takeParts', order).then((done) => done[0][1] as Result);
    // A caller that has failed meanwhile never asks for it.
    result.catch(() => undefined);
    return result;
  }

  async collect(): Promise<void> {
    for (const learner of this.#learners ?? []) learner.call('collect', this.#size).catch(() => undefined);
    await collectIfLarge(this.#size);
  }

  #opened(): Visitor<Learner>[] {
    const helpers = (): ReturnType<SamplerPool['helpers']> => this.#pool?.helpers(this.#pool.threads) ?? [];
    this.#learners ??= helpers().map((helper) => openLoadedVisitor<Learner>(helper, LEARNER_URL));
    return this.#learners;
  }
}
