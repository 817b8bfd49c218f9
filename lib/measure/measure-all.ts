/** All of a report's own sampling, and how much of it a run can afford. */

import { collectIfLarge } from '../base/garbage.ts';
import { unusedDelaysOf } from '../campaign/length.ts';
import type { Prepared } from '../campaign/prepare.ts';
import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import type { Graph } from '../graph/graph.ts';
import type { Report, Scenario, SizedProfit } from '../report/schema.ts';
import { spreadOf } from '../report/spread.ts';
import { hasRoomForForwardArcs, memoryBudgetOf, sizeOf } from '../runtime/memory-budget.ts';
import { LARGE_SET } from '../runtime/pilot.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import { turnArcs } from '../runtime/turn-arcs.ts';
import type { SeedBySeed } from '../sampling/forward/seed-by-seed.ts';
import { PURPOSE } from '../sampling/streams.ts';
import type { Instance } from '../solve/instance.ts';
import { nodesOf } from '../solve/limits.ts';
import { sumAccepted } from '../solve/offers.ts';
import { baselineOrders, measureAlternatives } from './alternatives.ts';
import { measureArrival } from './arrival.ts';
import { highestFirst, type RankedSeeds, rankSeeds } from './contributions.ts';
import { measurePrefixes, type Order } from './prefixes.ts';
import {
  type MeasureOptions,
  netDistributions,
  ReportingSamples,
  signedSamples,
} from './reporting-samples.ts';
import { canSimulateSeedBySeed, measureSeedBySeed } from './seed-by-seed.ts';
import { simulateScenarios, simulateSpread } from './simulation.ts';
import { measureTotals, type Totals, totalsOf } from './totals.ts';

export interface Measures extends Pick<Report, 'curve' | 'baselines' | 'spread' | 'arrival'> {
  totals: Totals;
  ranked: RankedSeeds;
  scenarios: Scenario[];
}

/** What the solver found, and how large a sample it took. */
interface Solved {
  isSeed: Uint8Array;
  profit: ProfitEstimate;
  samples: { members: number };
  wholeSetSize: number;
}

/** Each sample's size, as a share of the solver's. */
const SHARE = { credits: 0.15, totals: 0.04, prefixes: 0.04, widestReach: 0.02 };
/** The arcs that simulated campaigns may follow, for each member of the solver's sets. */
const SIMULATION_WORK = 0.6;
const MOST_RUNS = 2000;

/** However small the run, the report is sized as if it had drawn this many members: a few milliseconds. */
const LEAST_MEMBERS = 5e6;
/** However large, as if it had drawn no more: this step cannot pause, and must fit in one Lambda call. */
const MOST_MEMBERS = 2e9;
/** Beyond this, no figure on the page would change. */
const MOST_SETS_PER_USER = 20_000;
/** Reach maximisation holds its sets in memory, with an index. */
const MOST_HELD_MEMBERS = 2e7;

export async function measureAll(
  graph: Graph,
  { instance, campaign }: Prepared,
  solved: Solved,
  {
    pool,
    signal,
    brief = campaign.brief,
    sampleShare = 1,
  }: { pool: SamplerPool; signal?: AbortSignal; brief?: boolean; sampleShare?: number },
): Promise<Measures> {
  const { randomSeed } = campaign;
  const { profit, wholeSetSize: meanSetSize } = solved;
  const members = Math.min(MOST_MEMBERS, Math.max(sampleShare * solved.samples.members, LEAST_MEMBERS));
  const sets = Math.min(MOST_SETS_PER_USER * graph.nodeCount, members / meanSetSize);
  const setsFor = (sample: keyof typeof SHARE): number => Math.ceil(SHARE[sample] * sets);
  const samples = new ReportingSamples(instance.diffusion, { pool, randomSeed, meanSetSize, signal });
  const heldSets = Math.min(setsFor('widestReach'), Math.ceil(MOST_HELD_MEMBERS / meanSetSize));
  const canWalk = hasRoomForForwardArcs(instance, campaign);
  const simulates =
    canWalk && canSimulateSeedBySeed(instance) && (meanSetSize >= LARGE_SET || profit.simulated);

  await collectIfLarge(graph.nodeCount);
  const [rules, { ranked, totals, measureOrders }] = await Promise.all([
    brief ? undefined : baselineOrders(instance, graph.outDegrees, samples, heldSets),
    simulates ? bySimulation(instance, solved, samples.options) : bySets(instance, solved, samples, setsFor),
  ]);
  if (!rules) return { totals, ranked, curve: [], baselines: [], scenarios: [] };
  await collectIfLarge(graph.nodeCount);
  const { nodes } = ranked;
  const isTimed = canWalk && nodes.length > 0 && !instance.diffusion.triggering;
  const delays = isTimed ? unusedDelaysOf(graph, campaign) : undefined;
  if (delays) await turnArcs(instance.diffusion, pool);
  const simulation = {
    pool,
    signal,
    stream: [randomSeed, PURPOSE.spread],
    runs: MOST_RUNS,
    walkWork:
      totals.reach +
      sumAccepted(instance, nodes, (node) => graph.outDegrees[node]) +
      ((totals.reach - totals.seeded.reach) * graph.arcCount) / graph.nodeCount,
    maxWork: SIMULATION_WORK * sets * meanSetSize,
    spareBytes: memoryBudgetOf(sizeOf(instance), campaign).freeBytes / 2,
    canWalk,
    spaces: [],
  };
  const [alternatives, profits] = await Promise.all([
    measureAlternatives(instance, { ours: { nodes, profit }, rules }, measureOrders),
    nodes.length > 0 ? simulateSpread(instance, nodes, simulation) : undefined,
  ]);
  const scenarios = await simulateScenarios(instance, nodes, {
    ...simulation,
    stream: [randomSeed, PURPOSE.scenarios],
    maxWork: simulation.maxWork / 2,
  });
  const arrival =
    delays &&
    measureArrival(instance, nodes, {
      delays,
      stream: [randomSeed, PURPOSE.arrival],
      maxWork: simulation.maxWork,
    });
  return {
    totals,
    ranked,
    ...alternatives,
    spread: profits?.length ? spreadOf(profits) : undefined,
    scenarios,
    arrival,
  };
}

/** The seeds' own figures, and the way to measure other orders of users. */
interface SeedFigures extends Pick<Measures, 'ranked' | 'totals'> {
  measureOrders(orders: Order[]): Promise<SizedProfit[][]>;
}

async function bySets(
  instance: Instance,
  solved: Solved,
  samples: ReportingSamples,
  setsFor: (sample: keyof typeof SHARE) => number,
): Promise<SeedFigures> {
  const distributions = netDistributions(instance);
  const [ranked, totals] = await Promise.all([
    rankSeeds(instance, solved.isSeed, samples, signedSamples(distributions, setsFor('credits'))),
    measureTotals(instance, solved, samples, setsFor('totals')),
  ]);
  const sides = signedSamples(distributions, setsFor('prefixes'));
  return { ranked, totals, measureOrders: (orders) => measurePrefixes(instance, orders, samples, sides) };
}

async function bySimulation(
  instance: Instance,
  { isSeed, profit }: Solved,
  { randomSeed, pool }: MeasureOptions,
): Promise<SeedFigures> {
  const seeds = nodesOf(isSeed);
  const simulate = (order: Uint32Array, ...stream: number[]): Promise<SeedBySeed> =>
    measureSeedBySeed(instance, order, [randomSeed, ...stream], pool);
  const { contributions, ...coverage } = await simulate(seeds, PURPOSE.credits);
  const marginOf = (node: number): number => contributions.margins[seeds.indexOf(node)];
  const measureOrder = async ({ nodes, sizes }: Order, at: number): Promise<SizedProfit[]> => {
    const { means, margins } = (await simulate(nodes, PURPOSE.prefixes, at)).prefixes;
    return sizes.map((size) => ({ seeds: size, profit: means[size - 1], margin: margins[size - 1] }));
  };
  return {
    ranked: { ...highestFirst(seeds, contributions.means), marginOf },
    totals: totalsOf(instance, isSeed, profit, coverage),
    measureOrders: (orders) => Promise.all(orders.map(measureOrder)),
  };
}
