import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Diffusion } from '../sampling/diffusion.ts';
import { crossesThreads } from '../sampling/models.ts';
import { type Job, type ResultOf, Sampler } from '../sampling/sampler.ts';
import type { WorkerRequest } from './sampler-worker.ts';
import type { VisitorReply, VisitorRequest } from './visitors.ts';

/** A bundle ships the worker beside itself, under this name. */
const WORKER_URL = new URL(
  `./sampler-worker.${import.meta.url.endsWith('.ts') ? 'ts' : 'js'}`,
  import.meta.url,
);

/** A thread holds one job in reserve, so that it does not idle while the calling thread draws. */
const JOBS_IN_HAND = 2;

interface Pending {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

interface Task extends Pending {
  diffusion: Diffusion;
  job: Job;
}

interface Thread {
  worker: Worker;
  diffusion?: Diffusion;
  tasks: Pending[];
}

/** A worker thread, as a pass over the shards uses it. It answers in the order it is asked. */
export interface Helper {
  ask(request: VisitorRequest): Promise<VisitorReply>;
}

/**
 * Runs sampling jobs on `threads` threads, of which the caller's is one: it is warm from the start, and
 * has nothing else to do meanwhile. Make the pool early, so that the others start while the graph is read.
 * An idle pool does not keep the process alive.
 */
export class SamplerPool {
  readonly threads: number;
  #workers: Thread[];
  #waiting: Task[] = [];
  #own: { diffusion: Diffusion; sampler: Sampler } | undefined;
  #drawing = false;

  constructor(threads: number = availableParallelism()) {
    this.threads = threads;
    this.#workers = Array.from({ length: threads - 1 }, () => this.#spawn());
  }

  /** Arrays in a job are copied to its thread, unless they are in shared memory. */
  run<J extends Job>(diffusion: Diffusion, job: J): Promise<ResultOf<J>> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ diffusion, job, resolve, reject });
      if (!this.#drawing) void this.#draw();
    });
  }

  /** Up to `most` of the threads other than the caller's. */
  helpers(most: number): Helper[] {
    return this.#workers.slice(0, Math.max(0, most)).map((thread) => ({
      ask: (visit) =>
        new Promise((resolve, reject) => {
          if (this.#workers.includes(thread)) this.#post(thread, { visit }, { resolve, reject });
          else reject(new Error('The samplers were stopped.'));
        }),
    }));
  }

  /** Rejects the jobs that have not finished. */
  async close(): Promise<void> {
    const workers = this.#workers.splice(0);
    for (const task of [...this.#waiting.splice(0), ...workers.flatMap(({ tasks }) => tasks.splice(0))]) {
      task.reject(new Error('The samplers were stopped.'));
    }
    // A late answer would let go of its worker, and the process could then end before this does.
    await Promise.all(workers.map(({ worker }) => worker.removeAllListeners('message').terminate()));
  }

  async #draw(): Promise<void> {
    this.#drawing = true;
    // Between jobs, results and signals get their turn.
    for (await setImmediate(); this.#waiting.length > 0; await setImmediate()) {
      const task = this.#waiting.shift() as Task;
      this.#handOut();
      try {
        if (this.#own?.diffusion !== task.diffusion) {
          this.#own = { diffusion: task.diffusion, sampler: new Sampler(task.diffusion) };
        }
        task.resolve(this.#own.sampler.run(task.job));
      } catch (error) {
        this.#own = undefined;
        task.reject(error);
      }
    }
    this.#drawing = false;
  }

  #handOut(): void {
    for (let held = 0; held < JOBS_IN_HAND; held++) {
      for (const thread of this.#workers) {
        // The last jobs are not held in reserve, since another thread may be free sooner.
        if (thread.tasks.length > held || this.#waiting.length <= held) continue;
        if (!crossesThreads(this.#waiting[0].diffusion)) return;
        const task = this.#waiting.shift() as Task;
        const diffusion = thread.diffusion === task.diffusion ? undefined : task.diffusion;
        thread.diffusion = task.diffusion;
        this.#post(thread, { diffusion, job: task.job }, task);
      }
    }
  }

  #post({ worker, tasks }: Thread, request: WorkerRequest, pending: Pending): void {
    worker.postMessage(request);
    tasks.push(pending);
    worker.ref();
  }

  #spawn(): Thread {
    // The parent's flags, such as --input-type, may not suit a file.
    const thread: Thread = { worker: new Worker(WORKER_URL, { execArgv: [] }), tasks: [] };
    thread.worker.on('message', (result) => {
      thread.tasks.shift()?.resolve(result);
      if (thread.tasks.length === 0) thread.worker.unref();
    });
    thread.worker.on('error', (error) => {
      this.#workers = this.#workers.filter((other) => other !== thread);
      if (thread.tasks.length === 0) process.emitWarning(`A sampling thread failed: ${error.message}`);
      for (const task of thread.tasks.splice(0)) task.reject(error);
    });
    thread.worker.unref();
    return thread;
  }
}
