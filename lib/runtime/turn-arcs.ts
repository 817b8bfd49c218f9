import { arcCountOf, type Diffusion } from '../sampling/diffusion.ts';
import { type ForwardArcs, forwardArcsOf, hasForwardArcs, turningJobs } from '../sampling/forward/arcs.ts';
import type { SamplerPool } from './sampler-pool.ts';

/** Each part needs four bytes for every user, and fewer arcs than this are turned in a moment. */
const PARTS = { most: 3, leastArcs: 2 ** 22 };

/** As `forwardArcsOf`, on several threads. */
export async function turnArcs(diffusion: Diffusion, pool: SamplerPool): Promise<ForwardArcs> {
  if (!hasForwardArcs(diffusion) && arcCountOf(diffusion) >= PARTS.leastArcs) {
    for (const jobs of turningJobs(diffusion, Math.min(pool.threads, PARTS.most)))
      await Promise.all(jobs.map((job) => pool.run(diffusion, job)));
  }
  return forwardArcsOf(diffusion);
}
