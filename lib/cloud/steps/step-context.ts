import { mkdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SolverSettings } from '../../campaign/solver-settings.ts';
import type { StepContext } from '../../pipeline/context.ts';
import { memoryBudgetOf, sizeOf } from '../../runtime/memory-budget.ts';
import { SamplerPool } from '../../runtime/sampler-pool.ts';
import type { Instance } from '../../solve/instance.ts';
import { CachingStore } from '../../store/caching-store.ts';
import { S3Store } from '../../store/s3-store.ts';
import { SpillingStore } from '../../store/spilling-store.ts';
import { type Invocation, MEGABYTE } from '../deployment.ts';

const SPARE_TMP_MB = 128;

export interface ContextRequest {
  instance: Instance;
  solver: SolverSettings;
  work: string;
  signal: AbortSignal;
  /** Threads that outlive the call. */
  pool?: SamplerPool;
  /** At least the size of the run's shards. */
  sampleBytes?: number;
}

/** Lends a step its threads, its work area in S3 and local space, and leaves nothing behind. */
export async function withStepContext<T>(
  invocation: Invocation,
  { instance, solver, work, signal, pool: warmPool, sampleBytes = Number.POSITIVE_INFINITY }: ContextRequest,
  step: (context: StepContext) => Promise<T>,
): Promise<T> {
  const { bucket, settings } = invocation;
  const folder = join(tmpdir(), 'seedwise');
  // /tmp outlives a call that was killed.
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
  const { storeBytes, scratchBytes } = memoryBudgetOf(sizeOf(instance), solver);
  const cache = new SpillingStore(storeBytes, folder);
  const scratch = new SpillingStore(scratchBytes, folder);
  // Scratch data takes up to a third of the shards' size, and the cache gets the rest of /tmp.
  const scratchOnDisk = Math.min(sampleBytes, solver.disk * MEGABYTE) / 3;
  const cacheOnDisk = Math.max(0, (settings.tmpMb - SPARE_TMP_MB) * MEGABYTE - scratchOnDisk);
  const store = new CachingStore(new S3Store(bucket, work), cache, storeBytes + cacheOnDisk);
  const pool = warmPool ?? new SamplerPool();
  try {
    return await step({
      instance,
      store,
      scratch,
      pool,
      signal,
      pauseAt: invocation.pauseAt,
      redrawDamagedShards: true,
    });
  } finally {
    await Promise.all([warmPool ? undefined : pool.close(), cache.dispose(), scratch.dispose()]);
  }
}
