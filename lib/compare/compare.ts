/** The paper's evaluation (Section VI), on the user's own graph and campaign. */

import { InputError } from '../base/errors.ts';
import { costsOf } from '../campaign/money.ts';
import { parseCampaign } from '../campaign/parse-campaign.ts';
import { parseSettings } from '../campaign/parse-settings.ts';
import type { Prepared } from '../campaign/prepare.ts';
import { type Campaign, type CampaignInput, spellingOf } from '../campaign/schema.ts';
import { ProfitEstimator } from '../evaluate/profit-estimator.ts';
import {
  type GraphInput,
  type Session,
  type SessionOptions,
  sessionFacts,
  withSession,
} from '../pipeline/session.ts';
import { runBaseline, type SweepPoint } from './baselines.ts';
import { type Entrant, entrantsOf } from './entrants.ts';
import {
  COMPARISON_FORMAT_VERSION,
  type Comparison,
  type ComparisonPoint,
  type ComparisonRow,
} from './schema.ts';
import { type Algorithm, type CompareSettings, compareShape } from './settings.ts';
import { runSolver } from './solvers.ts';

export interface CompareOptions extends SessionOptions {
  /** Repeat the comparison with each of these numbers of samples, or else with each of these cost ratios. */
  sweepSamples?: readonly number[];
  sweepCostRatio?: readonly number[];
  /** By default, all that the campaign's limits allow. */
  algorithms?: readonly Algorithm[];
  /** Called as each algorithm ends. */
  onRow?: (progress: { label: string; profit: number; done: number; total: number }) => void;
}

/** What an algorithm gets by default, unless drawing them all would take more than a share of the time limit. */
const DEFAULT_SETS = { aUser: 10, least: 100_000, shareOfTime: 0.05 };
/** Shared among a point's rows, this puts most profits within the paper's 1%. A tiny graph needs fewer. */
const ESTIMATOR_SETS = { aPoint: 4_000_000, aUser: 500 };
/** The estimator's share of the time limit. */
const ESTIMATOR_SHARE = 0.1;

/** Runs the paper's baselines and searches, and `tight`, and judges the seeds of each on fresh samples. */
export async function compare(
  graph: GraphInput,
  campaign: CampaignInput = {},
  options: CompareOptions = {},
): Promise<Comparison> {
  const { sweepSamples, sweepCostRatio, algorithms } = options;
  const settings = parseSettings(
    compareShape,
    { sweepSamples, sweepCostRatio, algorithms },
    spellingOf(campaign),
  );
  const swept = withSweep(parseCampaign(campaign), settings);
  const { entrants, warnings } = entrantsOf(swept, settings.algorithms);
  return withSession(graph, swept, options, async (session) => {
    const points = await runSweep(session, entrants, { ...options, ...settings });
    if (points.some(({ rows }) => rows.some(({ cutShort }) => cutShort))) {
      const limits = (['timeLimit', 'memory'] as const).map(spellingOf(swept)).join(' or ');
      warnings.push({ text: `Some algorithms were cut short, and may do better with a higher ${limits}.` });
    }
    const comparison: Comparison = {
      formatVersion: COMPARISON_FORMAT_VERSION,
      sweep: sweepCostRatio ? 'costRatio' : 'samples',
      points,
      confidence: 1 - 2 * swept.delta,
      ...sessionFacts(session, warnings),
    };
    // A caller gets exactly what `--json` prints.
    return JSON.parse(JSON.stringify(comparison));
  });
}

/** A sweep overrides the setting that it varies. */
function withSweep(campaign: Campaign, { sweepSamples, sweepCostRatio }: CompareSettings): Campaign {
  if (!sweepCostRatio) return campaign;
  const name = spellingOf(campaign);
  if (sweepSamples) {
    throw new InputError(`Give ${name('sweepSamples')} or ${name('sweepCostRatio')}, but not both.`);
  }
  const swept = { ...campaign, costRatio: sweepCostRatio[0] };
  return parseCampaign(swept, (key) => name(key === 'costRatio' ? 'sweepCostRatio' : key));
}

async function runSweep(
  session: Session,
  entrants: Entrant[],
  options: CompareOptions,
): Promise<ComparisonPoint[]> {
  const { graph, pool, startedAt } = session;
  const { campaign } = session.prepared;
  const { sweepSamples = [campaign.samples], sweepCostRatio = [undefined] } = options;
  const total = entrants.length * sweepSamples.length * sweepCostRatio.length;
  const deadline = startedAt + 1000 * (1 - ESTIMATOR_SHARE) * campaign.timeLimit;
  let done = 0;
  const turns: Turns = {
    // The slowest algorithms take many times the mean, and the quickest leave nearly all of theirs.
    seconds: () => Math.max(0.01, ((deadline - Date.now()) / 1000) * Math.min(1, 3 / (total - done + 2))),
    end({ label, profit }) {
      done++;
      options.onRow?.({ label, profit: profit.estimate, done, total });
    },
  };

  const points: ComparisonPoint[] = [];
  for (const costRatio of sweepCostRatio) {
    const prepared = costRatio === undefined ? session.prepared : atCostRatio(session, costRatio);
    const estimator = await ProfitEstimator.of(prepared, pool, options.signal);
    const affordable = estimator.setsIn((ESTIMATOR_SHARE * campaign.timeLimit) / total);
    const estimatorSets = Math.min(
      Math.ceil(ESTIMATOR_SETS.aPoint / Math.max(4, entrants.length)),
      ESTIMATOR_SETS.aUser * graph.nodeCount,
      affordable,
    );
    // All points of a sweep of the cost ratio get the same number.
    const usual = points[0]?.samples ?? defaultSets(graph.nodeCount, estimator, campaign.timeLimit / total);
    for (const samples of sweepSamples) {
      const point = {
        prepared,
        outDegrees: graph.outDegrees,
        estimator,
        samples: samples ?? usual,
        estimatorSets,
      };
      points.push(await runPoint(point, entrants, turns, options));
    }
  }
  return points;
}

function defaultSets(nodeCount: number, estimator: ProfitEstimator, secondsEach: number): number {
  const { aUser, least, shareOfTime } = DEFAULT_SETS;
  const sets = Math.min(Math.max(least, aUser * nodeCount), estimator.setsIn(shareOfTime * secondsEach));
  return Number(sets.toPrecision(1));
}

function atCostRatio({ graph, prepared }: Session, costRatio: number): Prepared {
  const campaign = { ...prepared.campaign, costRatio };
  const cost = costsOf({ graph, campaign, table: undefined, warnings: [] }, prepared.instance.benefit);
  return { ...prepared, campaign, instance: { ...prepared.instance, cost } };
}

/** The algorithms share one time limit. */
interface Turns {
  /** The most that the next one may take. */
  seconds(): number;
  end(row: ComparisonRow): void;
}

async function runPoint(
  point: SweepPoint,
  entrants: readonly Entrant[],
  turns: Turns,
  options: SessionOptions,
): Promise<ComparisonPoint> {
  const rows: ComparisonRow[] = [];
  let optimumUpper: number | null = null;
  for (const { algorithm, label, variant } of entrants) {
    const { optimumUpper: bound, ...figures } = variant
      ? await runSolver(variant, point, turns.seconds(), options)
      : { ...(await runBaseline(algorithm, point, turns.seconds())), optimumUpper: null };
    if (algorithm === 'tight') optimumUpper = bound;
    rows.push({ algorithm, label, ...figures, shareOfBest: null });
    turns.end(rows[rows.length - 1]);
  }
  for (const row of rows) {
    const { lower } = row.profit;
    if (optimumUpper !== null && lower > 0) row.shareOfBest = lower / Math.max(lower, optimumUpper);
  }
  return { samples: point.samples, costRatio: point.prepared.campaign.costRatio, optimumUpper, rows };
}
