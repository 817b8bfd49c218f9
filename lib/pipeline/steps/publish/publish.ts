/** The last step: from what the solver found to the report and the files. It writes nothing itself. */

import { type Notice, noticeText } from '../../../base/errors.ts';
import type { Prepared } from '../../../campaign/prepare.ts';
import type { Graph } from '../../../graph/graph.ts';
import { idOf } from '../../../graph/ids.ts';
import { summarizeGraph } from '../../../graph/summary.ts';
import { type Measures, measureAll } from '../../../measure/measure-all.ts';
import { measureOffers } from '../../../measure/offers.ts';
import { arrivalWarnings } from '../../../report/arrival-text.ts';
import { cashOf } from '../../../report/cash.ts';
import { commandFor } from '../../../report/command.ts';
import { jsonFile, pageFile, type ResultFile } from '../../../report/files.ts';
import { ownProfitWarning } from '../../../report/offers.ts';
import { renderReportPage } from '../../../report/page/report-page.ts';
import { REPORT_FORMAT_VERSION, type Report } from '../../../report/schema.ts';
import { seedFiles, seedIds } from '../../../report/seed-files.ts';
import type { SamplerPool } from '../../../runtime/sampler-pool.ts';
import { chanceOf, feeOf } from '../../../solve/instance.ts';
import type { Outcome } from '../../outcome.ts';
import { changesOf } from './changes.ts';

const TOP_SEEDS = 20;

export interface PublishInput {
  graph: Graph;
  graphName: string;
  prepared: Prepared;
  outcome: Outcome;
  pool: SamplerPool;
  /** By `Date.now()`. */
  startedAt: number;
  previousSeeds?: readonly string[];
  /** Where they came from, if the command needs them to give the same result. */
  previousName?: string;
  /** For a reader who may see only totals: no id or cell of the data is in the report or the page. */
  hideIds?: boolean;
  /** In place of the campaign's own setting. */
  brief?: boolean;
  /** The share of the usual samples that the report's figures get. */
  sampleShare?: number;
  allocation?: Report['allocation'];
  /** Called late, so that it counts the report's own work. */
  cloudCost?: () => Report['cloudCost'];
  /** What a top-up or a holdout adds. */
  running?: { amend(report: Report): Report; files: ResultFile[] };
  signal?: AbortSignal;
}

export interface OptimizeResult {
  report: Report;
  /** The ids of the users to seed, best first. */
  readonly seeds: string[];
  /** seeds.txt, seeds.csv, report.html and report.json, and any holdout.csv and offered.csv. */
  files: ResultFile[];
}

export async function publish(input: PublishInput): Promise<OptimizeResult> {
  const { ids } = input.graph;
  const { instance } = input.prepared;
  const measures = await measureAll(input.graph, input.prepared, input.outcome, input);
  const { nodes, contributions } = measures.ranked;
  const lists = seedFiles(ids, nodes, {
    contribution: (rank) => contributions[rank],
    fee: (rank) => feeOf(instance, nodes[rank]),
    chance: (rank) => chanceOf(instance, nodes[rank]),
  });
  const report = reportOf(input, measures);
  let seeds: string[] | undefined;
  return {
    report,
    // Millions of strings are made only for a caller who wants them.
    get seeds() {
      seeds ??= seedIds(lists);
      return seeds;
    },
    files: [
      ...lists,
      pageFile('report.html', renderReportPage(report)),
      jsonFile('report.json', report),
      ...(input.running?.files ?? []),
    ],
  };
}

function reportOf(
  input: PublishInput,
  { totals, ranked, curve, baselines, spread, scenarios, arrival }: Measures,
): Report {
  const { graph, graphName, prepared, outcome, previousSeeds, hideIds } = input;
  const { campaign, instance } = prepared;
  const { reach, seeded, ...money } = totals;
  const { estimate, lower, upper } = outcome.profit;
  const profit = { estimate, lower, upper, ...money };
  const shown = (notice: Notice): Notice => (hideIds ? { text: notice.text } : notice);
  const reading = { ...graph.reading, warnings: graph.reading.warnings.map(shown) };
  const changes = previousSeeds && {
    ...changesOf(graph.ids, ranked.nodes, previousSeeds),
    ...(hideIds && { addedIds: undefined, removedIds: undefined }),
    keptPrevious: outcome.keptCandidate,
  };
  // Seeds that were kept are this result's own, so its list can stand in for the earlier one.
  const previousName = input.previousName ?? (outcome.keptCandidate ? 'seeds.txt' : undefined);
  const top = Array.from(ranked.nodes.subarray(0, TOP_SEEDS), (node, rank) => ({
    id: hideIds ? undefined : idOf(graph.ids, node),
    contribution: ranked.contributions[rank],
    margin: ranked.marginOf(node),
    ...(instance.acceptance && !hideIds && { fee: feeOf(instance, node), chance: chanceOf(instance, node) }),
  }));
  const report: Report = {
    formatVersion: REPORT_FORMAT_VERSION,
    method: campaign.method,
    termination: outcome.termination,
    explanation: outcome.explanation,
    shortfall: outcome.shortfall,
    guarantee: outcome.guarantee,
    confidence: outcome.confidence,
    profit,
    optimum: { upper: outcome.optimumUpper },
    allocation: input.allocation,
    reach,
    seeded,
    offers: measureOffers(instance, ranked.nodes, campaign.randomSeed),
    present: graph.userColumns?.presence.reduce((sum, chance) => sum + chance, 0),
    seeds: { count: ranked.nodes.length, top },
    probabilities: { source: sourceOf(graph, prepared), scenarios },
    excluded: prepared.excluded,
    changes,
    curve,
    baselines,
    spread,
    arrival,
    pruning: outcome.pruning,
    rounds: outcome.rounds,
    samples: outcome.samples,
    graph: { name: graphName, ...summarizeGraph({ ...graph, reading }) },
    users: prepared.users,
    warnings: [
      ...reading.warnings,
      ...prepared.warnings.map(shown),
      ...arrivalWarnings(arrival, campaign, cashOf({ profit, campaign })),
    ].map(noticeText),
    campaign,
    command:
      instance.diffusion.triggering || input.allocation
        ? undefined
        : commandFor(graphName, campaign, previousName),
    createdAt: new Date().toISOString(),
    seconds: (Date.now() - input.startedAt) / 1000,
    cloudCost: input.cloudCost?.(),
  };
  const warning = ownProfitWarning(report);
  if (warning) report.warnings.push(warning);
  // A caller gets exactly what the file holds.
  return JSON.parse(JSON.stringify(input.running?.amend(report) ?? report));
}

/** A rule that looks at nothing but the graph is a guess, whether or not it was asked for by name. */
export function sourceOf(
  { reading }: Graph,
  { campaign, instance }: Prepared,
): 'guessed' | 'given' | 'learnt' {
  const { probability, topics } = campaign;
  if (instance.diffusion.triggering) return 'given';
  if (probability === 'weighted-cascade' || probability === 'trivalency') return 'guessed';
  return reading.learnt && (topics || probability === 'column') ? 'learnt' : 'given';
}
