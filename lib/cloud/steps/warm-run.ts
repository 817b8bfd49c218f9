/** What a function keeps between calls: the graph, even for another run, and the run's threads. */

import { openGraphFile, type Topology } from '../../graph/csr-file.ts';
import type { StepContext } from '../../pipeline/context.ts';
import { progressOf } from '../../pipeline/steps/index.ts';
import { bytesPerSet } from '../../runtime/memory-budget.ts';
import { SamplerPool } from '../../runtime/sampler-pool.ts';
import type { Instance } from '../../solve/instance.ts';
import type { Invocation } from '../deployment.ts';
import { sharedReader } from '../s3-sources.ts';
import type { Flow } from './flow.ts';
import { collectGarbage } from './garbage.ts';
import { loadInstance } from './pinned-instance.ts';
import { withStepContext } from './step-context.ts';

let warmGraph: { origin: string; topology: Topology } | undefined;
let warmRun: { work: string; instance: Instance; pool: SamplerPool } | undefined;

export async function withWarmRun<T>(
  invocation: Invocation,
  { folder: work, graph, state }: Flow,
  signal: AbortSignal,
  step: (context: StepContext) => Promise<T>,
): Promise<T> {
  const { bucket } = invocation;
  if (warmRun?.work !== work) {
    // Let go first: there may be no room for two runs, or for two graphs.
    await forgetRun();
    if (warmGraph?.origin !== graph.origin) warmGraph = undefined;
    await collectGarbage();
  }
  if (warmGraph?.origin !== graph.origin) {
    // Ids and arc columns are never fetched.
    const file = await openGraphFile(sharedReader(bucket, graph), graph.key);
    warmGraph = { origin: graph.origin, topology: await file.topology() };
  }
  warmRun ??= {
    work,
    instance: await loadInstance(bucket, work, warmGraph.topology),
    pool: new SamplerPool(),
  };
  const meanSize = Math.max(...state.shape.meanSize, state.members / Math.max(1, state.sets));
  // Twice the estimate, since the newest round's sets have not been measured.
  const sampleBytes = 2 * progressOf(state).sets * bytesPerSet(warmGraph.topology.nodeCount, meanSize);
  try {
    return await withStepContext(
      invocation,
      { ...warmRun, solver: state.settings, sampleBytes, signal },
      step,
    );
  } catch (error) {
    // Its threads may be dead, or still busy.
    await forgetRun();
    throw error;
  }
}

async function forgetRun(): Promise<void> {
  await warmRun?.pool.close();
  warmRun = undefined;
}
