/** The paper's baselines (Section VI-A), each at the best of its sizes k = |V| / 2^i for i = 0 to 10. */
import type { Prepared } from '../campaign/prepare.ts';
import type { ProfitEstimator } from '../evaluate/profit-estimator.ts';
import { measurePrefixes, type Order } from '../measure/prefixes.ts';
import { netDistributions, signedSamples } from '../measure/reporting-samples.ts';
import { ORDERS } from '../sampling/counting-jobs.ts';
import { Random } from '../sampling/random.ts';
import type { Sets } from '../sampling/sets.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { byCoverage, byOutDegree, firstWithin, inRandomOrder } from '../solve/baselines.ts';
import { isSeedOf } from '../solve/limits.ts';
import { FIXED_IN } from '../solve/problem.ts';
import type { ComparisonRow } from './schema.ts';
import type { Baseline } from './settings.ts';

const RANDOM_RUNS = 10;
const HALVINGS = 10;
/** BenefitMax holds each member in its set and in an index, and has half of the memory for them. */
const BYTES_A_MEMBER = 16;

/** One point of the sweep. */
export interface SweepPoint {
  prepared: Prepared;
  outDegrees: Uint32Array;
  estimator: ProfitEstimator;
  /** The sets that an algorithm is given, and those that then judge its seeds. */
  samples: number;
  estimatorSets: number;
}

export type Figures = Omit<ComparisonRow, 'algorithm' | 'label' | 'shareOfBest'>;

interface Picked {
  orders: Uint32Array[];
  samplingSeconds?: number;
  cutShort?: boolean;
}

export async function runBaseline(baseline: Baseline, point: SweepPoint, seconds: number): Promise<Figures> {
  const { limits } = point.prepared.instance;
  const startedAt = performance.now();
  const { orders, samplingSeconds = 0, cutShort = false } = await pick(baseline, point, seconds);
  const taken = (performance.now() - startedAt) / 1000 / orders.length;

  const forced = limits.status.filter((status) => status === FIXED_IN).length;
  const tried = orders.map((order) => withSizes(firstWithin(order, order.length, limits), forced));
  const sizes = await meanProfits(tried, point);
  const best = sizes.reduce((top, size, step) => (size.profit > sizes[top].profit ? step : top), 0);
  const chosen = tried.map(({ nodes, sizes }) => nodes.subarray(0, sizes[best]));
  return {
    seeds: sizes[best].seeds,
    profit: await meanEstimate(chosen, point),
    seconds: taken,
    searchSeconds: taken - samplingSeconds,
    guarantee: null,
    cutShort,
    sizes: sizes.filter(
      ({ seeds }, step) => step === best || (seeds !== sizes[best].seeds && seeds !== sizes[step + 1]?.seeds),
    ),
  };
}

async function pick(baseline: Baseline, point: SweepPoint, seconds: number): Promise<Picked> {
  const { instance, campaign } = point.prepared;
  if (baseline === 'benefit-max') return maximizeBenefit(point, seconds);
  if (baseline === 'high-degree') return { orders: [byOutDegree(point.outDegrees, instance.limits)] };
  const random = new Random([campaign.randomSeed, PURPOSE.randomBaseline]);
  return { orders: Array.from({ length: RANDOM_RUNS }, () => inRandomOrder(instance.limits, random)) };
}

async function maximizeBenefit(
  { prepared, estimator, samples: wanted }: SweepPoint,
  seconds: number,
): Promise<Picked> {
  const { benefit, limits } = prepared.instance;
  const { samples } = estimator;
  const fitting = (prepared.campaign.memory * 2 ** 20) / BYTES_A_MEMBER / (samples.options.meanSetSize + 1);
  const strata = Math.min(wanted, Math.ceil(fitting), estimator.setsIn(seconds / 4));
  const startedAt = performance.now();
  const distribution = samples.distribution({ amounts: benefit });
  const drawn: Sets[][] = [];
  await samples.draw(
    { distribution, strata, stream: [PURPOSE.benefitMax] },
    (spec) => ({ kind: 'sets', ...spec }),
    (blocks, job) => {
      drawn[job] = blocks;
    },
  );
  const samplingSeconds = (performance.now() - startedAt) / 1000;
  // No set stands for the probability that a user has no live arc, when only seeding them brings their benefit.
  const setsPerUnit = distribution.mass > 0 ? strata / distribution.mass : 1;
  const own = (node: number): number => benefit[node] * (1 - samples.reachable[node]) * setsPerUnit;
  const picks = limits.budget === undefined ? limits.maxSeeds : undefined;
  return {
    orders: [byCoverage(drawn.flat(), limits, own, picks)],
    samplingSeconds,
    cutShort: strata < wanted,
  };
}

/** Under limits, the most seeds that they allow takes the place of |V|. Small graphs repeat some sizes. */
function withSizes(nodes: Uint32Array, forced: number): Order {
  const sizeAt = (step: number): number => Math.max(forced, Math.ceil(nodes.length / 2 ** (HALVINGS - step)));
  return { nodes, sizes: Array.from({ length: HALVINGS + 1 }, (_, step) => sizeAt(step)) };
}

async function meanProfits(
  orders: readonly Order[],
  { prepared: { instance }, estimator: { samples }, estimatorSets }: SweepPoint,
): Promise<{ seeds: number; profit: number }[]> {
  const sides = signedSamples(netDistributions(instance), estimatorSets);
  const curves: { seeds: number; profit: number }[][] = [];
  for (let first = 0; first < orders.length; first += ORDERS) {
    curves.push(...(await measurePrefixes(instance, orders.slice(first, first + ORDERS), samples, sides)));
  }
  return curves[0].map((_, step) => ({
    seeds: Math.round(mean(curves.map((curve) => curve[step].seeds))),
    profit: mean(curves.map((curve) => curve[step].profit)),
  }));
}

/** On other samples than those that chose the size. The lists share δ, so the mean's interval holds. */
async function meanEstimate(lists: readonly Uint32Array[], point: SweepPoint): Promise<Figures['profit']> {
  const { estimator, estimatorSets, outDegrees } = point;
  const share = 1 / lists.length;
  const sets = Math.ceil(estimatorSets / Math.sqrt(lists.length));
  const profits: Figures['profit'][] = [];
  for (const [run, nodes] of lists.entries()) {
    const isSeed = isSeedOf(nodes, outDegrees.length);
    profits.push(
      await estimator.estimate(isSeed, sets, { purpose: PURPOSE.baselineEvaluation + run, share }),
    );
  }
  const [estimate, lower, upper] = (['estimate', 'lower', 'upper'] as const).map((key) =>
    mean(profits.map((profit) => profit[key])),
  );
  return { estimate, lower, upper };
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
