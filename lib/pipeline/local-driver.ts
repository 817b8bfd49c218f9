/** Drives the steps in this process, with shards in memory and, beyond that, in a temporary folder. */

import { collectIfLarge } from '../base/garbage.ts';
import type { SolverSettings } from '../campaign/solver-settings.ts';
import { memoryBudgetOf, sizeOf } from '../runtime/memory-budget.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import type { Instance } from '../solve/instance.ts';
import { SpillingStore } from '../store/spilling-store.ts';
import type { Progress, StepContext } from './context.ts';
import type { Outcome } from './outcome.ts';
import {
  certify,
  outcomeOf,
  type PlanOptions,
  plan,
  progressOf,
  prune,
  type Share,
  sample,
  search,
  validate,
} from './steps/index.ts';

export interface LocalOptions extends PlanOptions {
  pool: SamplerPool;
  /** Where temporary folders go. */
  scratch?: string;
  signal?: AbortSignal;
  /** Called as each step starts. */
  onProgress?: (progress: Progress) => void;
}

const FAN_OUTS = { sample, validate };
const STEPS = { prune, search, certify };
const ALL: Share = { index: 0, of: 1 };

export async function solveLocally(
  instance: Instance,
  settings: SolverSettings,
  options: LocalOptions,
): Promise<Outcome> {
  const { pool, signal, onProgress, startedAt = Date.now() } = options;
  const { storeBytes, scratchBytes } = memoryBudgetOf(sizeOf(instance), settings);
  const store = new SpillingStore(storeBytes, options.scratch);
  const scratch = new SpillingStore(scratchBytes, options.scratch);
  const context: StepContext = { instance, store, scratch, pool, signal };
  try {
    onProgress?.({ phase: 'plan', round: 1, sets: 0, seconds: (Date.now() - startedAt) / 1000 });
    let state = await plan(settings, context, { ...options, startedAt });
    for (let phase = state.next; phase !== 'publish'; ) {
      await collectIfLarge(instance.diffusion.nodeCount);
      signal?.throwIfAborted();
      onProgress?.({ ...progressOf(state), phase });
      if (phase === 'sample' || phase === 'validate') {
        await FAN_OUTS[phase](state, ALL, context);
        phase = phase === 'sample' ? 'prune' : 'certify';
      } else {
        state = await STEPS[phase](state, context);
        phase = state.next;
      }
    }
    return await outcomeOf(state, context);
  } finally {
    await Promise.all([store.dispose(), scratch.dispose()]);
  }
}
