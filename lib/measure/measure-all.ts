/** All of a report's own sampling, and how much of it a run can afford. */
import type { Prepared } from '../campaign/prepare.ts';
import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import type { Graph } from '../graph/graph.ts';
import type { Report } from '../report/schema.ts';
import { spreadOf } from '../report/spread.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import { sumOver } from '../sampling/forward/campaigns.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { baselineOrders, measureAlternatives } from './alternatives.ts';
import { type RankedSeeds, rankSeeds } from './contributions.ts';
import { netDistributions, ReportingSamples, signedSamples } from './reporting-samples.ts';
import { simulateProfits } from './simulation.ts';
import { measureTotals, type Totals } from './totals.ts';

export interface Measures extends Pick<Report, 'curve' | 'baselines' | 'spread'> {
  totals: Totals;
  ranked: RankedSeeds;
}

/** What the solver found, and how large a sample it took. */
interface Solved {
  isSeed: Uint8Array;
  profit: ProfitEstimate;
  samples: { sets: number; meanSetSize: number };
}

/** Each sample's size, as a share of the solver's. */
const SHARE = { credits: 0.15, totals: 0.04, prefixes: 0.04, widestReach: 0.02 };
/** The arcs that simulated campaigns may follow, for each member of the solver's sets. */
const SIMULATION_WORK = 0.3;
const MOST_RUNS = 2000;

/** However small the run, the report is sized as if it had drawn this many members: a few milliseconds. */
const LEAST_MEMBERS = 2e6;
/** However large, as if it had drawn no more: this step cannot pause, and must fit in one Lambda call. */
const MOST_MEMBERS = 2e9;
/** Beyond this, no figure on the page would change. */
const MOST_SETS_PER_USER = 20_000;
/** Reach maximisation holds its sets in memory, with an index. */
const MOST_HELD_MEMBERS = 2e7;

export async function measureAll(
  graph: Graph,
  { instance, campaign }: Prepared,
  { isSeed, profit, samples: solved }: Solved,
  { pool, signal }: { pool: SamplerPool; signal?: AbortSignal },
): Promise<Measures> {
  const { randomSeed } = campaign;
  const meanSetSize = Math.max(1, solved.meanSetSize);
  const sets = Math.min(
    MOST_SETS_PER_USER * graph.nodeCount,
    MOST_MEMBERS / meanSetSize,
    Math.max(solved.sets, LEAST_MEMBERS / meanSetSize),
  );
  const setsFor = (sample: keyof typeof SHARE): number => Math.ceil(SHARE[sample] * sets);
  const samples = new ReportingSamples(instance.diffusion, { pool, randomSeed, meanSetSize, signal });
  const distributions = netDistributions(instance);
  const heldSets = Math.min(setsFor('widestReach'), Math.ceil(MOST_HELD_MEMBERS / meanSetSize));

  const [rules, ranked, totals] = await Promise.all([
    baselineOrders(instance, graph.outDegrees, samples, heldSets),
    rankSeeds(instance, isSeed, samples, signedSamples(distributions, setsFor('credits'))),
    measureTotals(instance, { isSeed, profit, normalized: profit.normalized }, samples, setsFor('totals')),
  ]);
  const ours = { nodes: ranked.nodes, profit: profit.estimate };
  const simulation = {
    pool,
    signal,
    stream: [randomSeed, PURPOSE.spread],
    runs: MOST_RUNS,
    walkWork:
      totals.reach +
      sumOver(ours.nodes, graph.outDegrees) +
      ((totals.reach - ours.nodes.length) * graph.arcCount) / graph.nodeCount,
    maxWork: SIMULATION_WORK * sets * meanSetSize,
  };
  const [alternatives, spread] = await Promise.all([
    measureAlternatives(
      instance,
      { ours, rules },
      samples,
      signedSamples(distributions, setsFor('prefixes')),
    ),
    ours.nodes.length > 0 ? simulateProfits(instance, ours.nodes, simulation).then(spreadOf) : undefined,
  ]);
  return { totals, ranked, ...alternatives, spread };
}
