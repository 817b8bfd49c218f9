/** The entry point of a sampling thread. */
import { parentPort } from 'node:worker_threads';
import type { Diffusion } from '../sampling/diffusion.ts';
import { type Job, Sampler } from '../sampling/sampler.ts';

/** The model comes only when it is new to this thread. */
export interface WorkerRequest {
  diffusion?: Diffusion;
  job: Job;
}

let sampler: Sampler;

parentPort?.on('message', ({ diffusion, job }: WorkerRequest) => {
  if (diffusion) sampler = new Sampler(diffusion);
  const result = sampler.run(job);
  parentPort?.postMessage(
    result,
    job.kind === 'shard' && result instanceof Uint8Array ? [result.buffer as ArrayBuffer] : [],
  );
});
