/** The entry point of a worker thread, which samples and helps with passes over the shards. */
import { parentPort } from 'node:worker_threads';
import { collectIfLarge } from '../base/garbage.ts';
import { isShared } from '../base/shared-memory.ts';
import type { Diffusion } from '../sampling/diffusion.ts';
import { type Job, Sampler } from '../sampling/sampler.ts';
import { answer, arraysOf, type VisitorRequest } from './visitors.ts';

/** The model comes only when it is new to this thread. */
export type WorkerRequest = { diffusion?: Diffusion; job: Job } | { visit: VisitorRequest };

/** Shared arrays are freed only once every thread has collected them, and a worker makes too little garbage to do so. */
const COLLECT_MILLISECONDS = 1000;

let sampler: Sampler;
let nodeCount = 0;
let collectedAt = Date.now();

function collectIfDue(): void {
  if (Date.now() - collectedAt < COLLECT_MILLISECONDS) return;
  collectedAt = Date.now();
  void collectIfLarge(nodeCount);
}

/** Answers go out in the order of the requests, though one may have to load a module. */
let last = Promise.resolve();

parentPort?.on('message', (request: WorkerRequest) => {
  last = last.then(() => handle(request));
});

async function handle(request: WorkerRequest): Promise<void> {
  collectIfDue();
  if ('visit' in request) {
    const reply = await answer(request.visit);
    return post(reply, 'result' in reply ? arraysOf(reply.result) : []);
  }
  const { diffusion, job } = request;
  if (diffusion) [sampler, nodeCount] = [new Sampler(diffusion), diffusion.nodeCount];
  const result = sampler.run(job);
  post(result, job.kind === 'shard' && result instanceof Uint8Array ? [result] : []);
}

/** Hands over those of `arrays` that are not shared, in place of copying them. */
function post(message: unknown, arrays: ArrayBufferView[]): void {
  const buffers = arrays.filter((array) => !isShared(array)).map(({ buffer }) => buffer as ArrayBuffer);
  parentPort?.postMessage(message, buffers);
}
