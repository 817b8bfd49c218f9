/** The outcomes of single campaigns, by forward simulation. The certificate is only about their mean. */

import { sharedArray } from '../base/shared-memory.ts';
import type { Scenario } from '../report/schema.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import { statesProbabilities } from '../sampling/arc-probabilities.ts';
import type { Diffusion } from '../sampling/diffusion.ts';
import { forwardArcsOf } from '../sampling/forward/arcs.ts';
import { type CampaignsJob, DRAW_WORK, sumOver } from '../sampling/forward/campaigns.ts';
import type { Instance } from '../solve/instance.ts';
import { netWeights } from '../solve/instance.ts';
import { isSeedOf } from '../solve/limits.ts';
import { runJobs } from './reporting-samples.ts';

export interface SimulationOptions {
  pool: SamplerPool;
  signal?: AbortSignal;
  /** Names the random stream. */
  stream: readonly number[];
  runs: number;
  /** Stop short of `runs` at about this many arcs followed, though never below `fewestRuns`. */
  maxWork?: number;
  /** About how many arcs a campaign follows. Without it, they are followed even where another way is faster. */
  walkWork?: number;
  /** Multiplies every arc's probability. */
  readiness?: number;
  fewestRuns?: number;
}

const FEWEST_RUNS = 20;
const JOB_WORK = 1 << 19;
/** A few runs may all miss the rare outbreak that costs the most, so the count grows in stages. */
const GROWTH = 8;

/** The profit of each run, after incentives. No seed may be listed twice. */
export async function simulateProfits(
  instance: Instance,
  seeds: Uint32Array,
  {
    pool,
    signal,
    stream,
    runs,
    maxWork = Number.POSITIVE_INFINITY,
    walkWork = 0,
    readiness,
    fewestRuns = FEWEST_RUNS,
  }: SimulationOptions,
): Promise<Float64Array> {
  const { diffusion, limits } = instance;
  const net = netWeights(instance);
  const certain = sumOver(seeds, net) - sumOver(seeds, limits.seedCost);
  // Under the usual models, a user has one live arc on average.
  const drawWork = 2 * DRAW_WORK * (net.length - seeds.length);
  const walks = walkWork <= drawWork || diffusion.horizon !== undefined || readiness !== undefined;
  const way = walks ? byWalking(diffusion, seeds, readiness) : byDrawing(diffusion, seeds);

  const profits = new Float64Array(runs);
  let done = 0;
  let work = 0;
  let workEach = walks ? net.length + diffusion.inSources.length : Math.max(1, drawWork);
  for (let goal = Math.min(runs, fewestRuns); goal > done; ) {
    const step = Math.ceil(JOB_WORK / workEach);
    const startOf = (job: number): number => Math.min(goal, done + job * step);
    await runJobs(
      { diffusion, pool, signal },
      Math.ceil((goal - done) / step),
      (job) => ({
        kind: 'campaigns',
        blockSize: 1,
        deadline: Number.POSITIVE_INFINITY,
        stream,
        net,
        way,
        from: startOf(job),
        to: startOf(job + 1),
      }),
      (result, job) => {
        profits.set(result.earnings, startOf(job));
        work += result.work;
      },
    );
    done = goal;
    workEach = Math.max(1, work / done);
    goal = Math.min(runs, GROWTH * done, Math.floor(maxWork / workEach));
  }
  return profits.slice(0, done).map((earned) => earned + certain);
}

function byWalking(diffusion: Diffusion, nodes: Uint32Array, readiness?: number): CampaignsJob['way'] {
  const seeds = sharedArray(Uint32Array, nodes.length);
  seeds.set(nodes);
  return { arcs: { ...forwardArcsOf(diffusion), readiness }, seeds };
}

function byDrawing({ nodeCount }: Diffusion, seeds: Uint32Array): CampaignsJob['way'] {
  const isSeed = isSeedOf(seeds, nodeCount);
  const others = sharedArray(Uint32Array, nodeCount - seeds.length);
  for (let node = 0, count = 0; node < nodeCount; node++) if (!isSeed[node]) others[count++] = node;
  return { isSeed, others };
}

const READINESS = [0.5, 1.5];
/** A campaign that follows this many arcs is slow to simulate, and varies little from run to run. */
const VAST = { walkWork: 2 ** 21, runs: 4 };

/** What the seeds would earn if every arc's probability were lower, or higher. A triggering function has none to scale. */
export async function simulateScenarios(
  instance: Instance,
  seeds: Uint32Array,
  options: SimulationOptions,
): Promise<Scenario[]> {
  if (seeds.length === 0 || !statesProbabilities(instance.diffusion)) return [];
  const scenarios: Scenario[] = [];
  for (const [at, readiness] of READINESS.entries()) {
    const profits = await simulateProfits(instance, seeds, {
      ...options,
      stream: [...options.stream, at],
      readiness,
      fewestRuns: (options.walkWork ?? 0) >= VAST.walkWork ? VAST.runs : FEWEST_RUNS / 2,
    });
    const profit = profits.reduce((sum, each) => sum + each, 0) / profits.length;
    const variance = profits.reduce((sum, each) => sum + (each - profit) ** 2, 0) / (profits.length - 1);
    scenarios.push({ readiness, profit, margin: 2 * Math.sqrt(variance / profits.length) });
  }
  return scenarios;
}
