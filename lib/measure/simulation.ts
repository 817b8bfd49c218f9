/** The outcomes of single campaigns, by forward simulation. The certificate is only about their mean. */

import { sharedArray } from '../base/shared-memory.ts';
import type { Scenario } from '../report/schema.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import { turnArcs } from '../runtime/turn-arcs.ts';
import { statesProbabilities } from '../sampling/arc-probabilities.ts';
import { arcCountOf, type Diffusion } from '../sampling/diffusion.ts';
import type { CampaignsJob } from '../sampling/forward/campaigns.ts';
import {
  DRAW_WORK,
  hasLiveWorld,
  WORLD_BYTES,
  type WorldSpace,
  worldSpaceFor,
} from '../sampling/forward/live-world.ts';
import { bonusOf, chanceOf, feeOf, type Instance } from '../solve/instance.ts';
import { isSeedOf } from '../solve/limits.ts';
import { certainSeeds } from '../solve/offers.ts';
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
  /** The memory that live worlds may take, though there is always one. Without it, there is no limit. */
  spareBytes?: number;
  /** Whether there is room for the graph by outgoing arcs. By default there is. */
  canWalk?: boolean;
  /** Multiplies every arc's probability. */
  readiness?: number;
  fewestRuns?: number;
  /** Filled as needed. Calls that come one after another may share it, to save memory. */
  spaces?: WorldSpace[];
}

const FEWEST_RUNS = 20;
const JOB_WORK = 1 << 19;
/** A few runs may all miss the rare outbreak that costs the most, so the count grows in stages. */
const GROWTH = 8;

/** Beyond this many arcs the graph is out of the processor's cache, and following an arc takes this much longer. */
const UNCACHED = { arcs: 2 ** 23, slowdown: 8 };

/** The profit of each run, after incentives, and with its own draw of who accepts. No seed may be listed twice. There are none if memory is too short. */
export async function simulateProfits(
  instance: Instance,
  seeds: Uint32Array,
  options: SimulationOptions,
): Promise<Float64Array> {
  const {
    pool,
    signal,
    stream,
    runs,
    maxWork = Number.POSITIVE_INFINITY,
    fewestRuns = FEWEST_RUNS,
  } = options;
  const { diffusion, benefit, cost, acceptance } = instance;
  // Pages that are never written take no memory.
  const onAccepting = acceptance && sharedArray(Float64Array, benefit.length);
  let certain = 0;
  for (const seed of seeds) {
    const own = benefit[seed] - cost[seed] - feeOf(instance, seed) + bonusOf(instance, seed);
    if (onAccepting && chanceOf(instance, seed) < 1) onAccepting[seed] = own;
    else certain += own;
  }
  const ways = await waysFor(instance, seeds, options);
  if (ways.length === 0) return new Float64Array();

  const profits = new Float64Array(runs);
  let done = 0;
  let work = 0;
  let workEach =
    'arcs' in ways[0]
      ? diffusion.nodeCount + arcCountOf(diffusion)
      : Math.max(1, drawWorkOf(diffusion, seeds));
  for (let goal = Math.min(runs, fewestRuns); goal > done; ) {
    const step = Math.ceil(JOB_WORK / workEach);
    const startOf = (job: number): number => Math.min(goal, done + job * step);
    await runJobs(
      { diffusion, pool, signal },
      Math.ceil((goal - done) / step),
      (job, lane) => ({
        kind: 'campaigns',
        blockSize: 1,
        deadline: Number.POSITIVE_INFINITY,
        stream,
        benefit,
        cost,
        acceptance,
        onAccepting,
        way: ways[lane],
        from: startOf(job),
        to: startOf(job + 1),
      }),
      (result, job) => {
        profits.set(result.earnings, startOf(job));
        work += result.work;
      },
      ways.length,
    );
    done = goal;
    workEach = Math.max(1, work / done);
    goal = Math.min(runs, GROWTH * done, Math.floor(maxWork / workEach));
  }
  return profits.slice(0, done).map((earned) => earned + certain);
}

/** Under the usual models, a user has one live arc on average. Probabilities that differ by arc are all scanned. */
const drawWorkOf = (diffusion: Diffusion, seeds: Uint32Array): number =>
  2 * DRAW_WORK * (diffusion.nodeCount - seeds.length) +
  (diffusion.probabilities.kind === 'per-arc' ? arcCountOf(diffusion) / 3 : 0);

/** One for each job that may be under way at once. They all give the same result. */
async function waysFor(
  instance: Instance,
  seeds: Uint32Array,
  options: SimulationOptions,
): Promise<CampaignsJob['way'][]> {
  const {
    pool,
    walkWork = 0,
    spareBytes = Number.POSITIVE_INFINITY,
    readiness,
    canWalk = true,
    spaces = [],
  } = options;
  const { diffusion } = instance;
  const { nodeCount } = diffusion;
  const jobs = 3 * pool.threads;
  const shared = sharedArray(Uint32Array, seeds.length);
  shared.set(seeds);
  const isUncached = arcCountOf(diffusion) > UNCACHED.arcs;
  const walkingWork =
    isUncached && walkWork > 0 ? UNCACHED.slowdown * walkWork + arcCountOf(diffusion) / 4 : walkWork;
  if (hasLiveWorld(diffusion, readiness ?? 1) && (!canWalk || walkingWork > drawWorkOf(diffusion, seeds))) {
    const isSeed = certainSeeds(instance, isSeedOf(seeds, nodeCount));
    const count = Math.max(
      1,
      Math.min(isUncached ? pool.threads + 1 : jobs, Math.floor(spareBytes / (WORLD_BYTES * nodeCount))),
    );
    while (spaces.length < count) spaces.push(worldSpaceFor(diffusion));
    return spaces.map((space) => ({ isSeed, seeds: shared, readiness: readiness ?? 1, space }));
  }
  if (!canWalk) return [];
  return new Array(jobs).fill({ arcs: { ...(await turnArcs(diffusion, pool)), readiness }, seeds: shared });
}

const READINESS = [0.5, 1.5];
/** A campaign that follows this many arcs is slow to simulate, and seldom varies much from run to run. */
const VAST_WORK = 2 ** 21;
/** The fewest runs: for a vast campaign whose runs come out alike, and for any other. */
const SPREAD_RUNS = { vast: 8, usual: FEWEST_RUNS };
const SCENARIO_RUNS = { vast: 4, usual: FEWEST_RUNS / 2 };
/** Runs are alike if they differ by no more than this share of their profit. */
const ALIKE = 0.1;

/** As `simulateProfits`, with as few runs as show how they vary. */
export async function simulateSpread(
  instance: Instance,
  seeds: Uint32Array,
  options: SimulationOptions,
  { vast, usual }: typeof SPREAD_RUNS = SPREAD_RUNS,
): Promise<Float64Array> {
  const fewestRuns = (options.walkWork ?? 0) >= VAST_WORK ? vast : usual;
  const few = await simulateProfits(instance, seeds, { ...options, fewestRuns });
  if (few.length === 0 || few.length >= usual) return few;
  const [least, most] = [Math.min(...few), Math.max(...few)];
  if (most - least <= ALIKE * Math.abs(most)) return few;
  const stream = [...options.stream, 1];
  const more = await simulateProfits(instance, seeds, { ...options, stream, runs: usual - few.length });
  return Float64Array.of(...few, ...more);
}

/** What the seeds would earn if every arc's probability were lower, or higher. A triggering function has none to scale. */
export async function simulateScenarios(
  instance: Instance,
  seeds: Uint32Array,
  options: SimulationOptions,
): Promise<Scenario[]> {
  if (seeds.length === 0 || !statesProbabilities(instance.diffusion)) return [];
  const scenarios: Scenario[] = [];
  for (const [at, readiness] of READINESS.entries()) {
    const stream = [...options.stream, at];
    const profits = await simulateSpread(instance, seeds, { ...options, stream, readiness }, SCENARIO_RUNS);
    if (profits.length === 0) continue;
    const profit = profits.reduce((sum, each) => sum + each, 0) / profits.length;
    const variance = profits.reduce((sum, each) => sum + (each - profit) ** 2, 0) / (profits.length - 1);
    scenarios.push({ readiness, profit, margin: 2 * Math.sqrt(variance / profits.length) });
  }
  return scenarios;
}
