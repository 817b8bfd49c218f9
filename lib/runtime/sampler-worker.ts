/** The entry point of a worker thread, which samples and helps with passes over the shards. */
import { parentPort } from 'node:worker_threads';
import { isShared } from '../base/shared-memory.ts';
import type { Diffusion } from '../sampling/diffusion.ts';
import { type Job, Sampler } from '../sampling/sampler.ts';
import { answer, arraysOf, type VisitorRequest } from './visitors.ts';

/** The model comes only when it is new to this thread. */
export type WorkerRequest = { diffusion?: Diffusion; job: Job } | { visit: VisitorRequest };

let sampler: Sampler;

parentPort?.on('message', (request: WorkerRequest) => {
  if ('visit' in request) return visit(request.visit);
  const { diffusion, job } = request;
  if (diffusion) sampler = new Sampler(diffusion);
  const result = sampler.run(job);
  parentPort?.postMessage(
    result,
    job.kind === 'shard' && result instanceof Uint8Array ? [result.buffer as ArrayBuffer] : [],
  );
});

function visit(request: VisitorRequest): void {
  const reply = answer(request);
  const copies = 'result' in reply ? arraysOf(reply.result).filter((array) => !isShared(array)) : [];
  parentPort?.postMessage(
    reply,
    copies.map(({ buffer }) => buffer as ArrayBuffer),
  );
}
