/** What else the campaign could have done: seed fewer of our users, or pick them by a simple rule. */

import type { ProfitEstimate } from '../certify/profit-estimate.ts';
import type { Baseline, SizedProfit } from '../report/schema.ts';
import { Random } from '../sampling/random.ts';
import type { Sets } from '../sampling/sets.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { byCoverage, byOutDegree, firstWithin, inRandomOrder } from '../solve/baselines.ts';
import type { Instance } from '../solve/instance.ts';
import { nodesWith } from '../solve/limits.ts';
import { FIXED_IN } from '../solve/problem.ts';
import type { Order } from './prefixes.ts';
import type { ReportingSamples } from './reporting-samples.ts';

const CURVE_STEPS = 20;

export type BaselineOrders = Record<Baseline['name'], Uint32Array>;

/** Each order is cut to the campaign's limits. Reach maximisation is given `sets` samples of its own. */
export async function baselineOrders(
  { limits }: Instance,
  outDegrees: Uint32Array,
  samples: ReportingSamples,
  sets: number,
): Promise<BaselineOrders> {
  const distribution = samples.distribution({});
  const drawn: Sets[][] = [];
  await samples.draw(
    { distribution, strata: sets, stream: [PURPOSE.widestReach] },
    (spec) => ({ kind: 'sets', ...spec }),
    (blocks, job) => {
      drawn[job] = blocks;
    },
  );
  // The sets leave out the probability that nobody can reach a user, in which case only seeding them does.
  const setsPerUser = distribution.mass > 0 ? sets / distribution.mass : 1;
  const own = (node: number): number => (1 - samples.reachable[node]) * setsPerUser;

  const needed = limits.budget === undefined ? limits.maxSeeds : undefined;
  const random = new Random([samples.options.randomSeed, PURPOSE.randomUsers]);
  const allowed = (order: Uint32Array): Uint32Array => firstWithin(order, order.length, limits);
  return {
    'best-connected': allowed(byOutDegree(outDegrees, limits, needed)),
    random: allowed(inRandomOrder(limits, random, needed)),
    'widest-reach': allowed(byCoverage(drawn.flat(), limits, own, needed)),
  };
}

export interface Chosen {
  /** Best first. */
  nodes: Uint32Array;
  profit: ProfitEstimate;
}

export async function measureAlternatives(
  instance: Instance,
  { ours, rules }: { ours: Chosen; rules: BaselineOrders },
  measure: (orders: Order[]) => Promise<SizedProfit[][]>,
): Promise<{ curve: SizedProfit[]; baselines: Baseline[] }> {
  const count = ours.nodes.length;
  const forced = nodesWith(instance.limits.status, FIXED_IN).length;
  const rivals = Object.entries(rules)
    .filter(([, nodes]) => nodes.length > 0)
    .map(([name, nodes]) => {
      const alike = Math.min(count, nodes.length);
      const sizes = rising([...growingTo(nodes.length), alike, forced], Math.max(1, forced));
      return { name: name as Baseline['name'], nodes, sizes, alike };
    });
  const even = Array.from({ length: CURVE_STEPS }, (_, step) =>
    Math.ceil((count * (step + 1)) / CURVE_STEPS),
  );
  const own = { nodes: ours.nodes, sizes: rising([...growingTo(even[0]), ...even], 1) };

  const [curve, ...figures] = await measure([own, ...rivals]);
  const nobody = { seeds: 0, profit: 0, margin: 0 };
  return {
    curve: count > 0 ? [nobody, ...endingAt(curve, ours.profit)] : [],
    baselines: rivals.map(({ name, alike }, rival) => ({
      name,
      ...(figures[rival].find(({ seeds }) => seeds === alike) ?? nobody),
      best: figures[rival].reduce((best, figure) => (figure.profit > best.profit ? figure : best)),
    })),
  };
}

function growingTo(last: number): number[] {
  const sizes = [last];
  for (let size = 1; size < last; size = Math.ceil(1.5 * size)) sizes.push(size);
  return sizes;
}

function rising(sizes: number[], least: number): number[] {
  return [...new Set(sizes)].filter((size) => size >= least).sort((a, b) => a - b);
}

/**
 * The curve ends at the run's own estimate, which is independent of it. Each earlier point shares its sets with the
 * last, so that estimate corrects it too, as a control variate, and by as much as the two errors warrant.
 */
function endingAt(curve: SizedProfit[], { estimate, standardError }: ProfitEstimate): SizedProfit[] {
  const last = curve[curve.length - 1];
  const spread = last.margin ** 2 + (2 * standardError) ** 2;
  return curve.map((point) => {
    if (point === last) return { ...point, profit: estimate, margin: 2 * standardError };
    const common = Math.min(point.margin, last.margin) ** 2;
    const share = spread > 0 ? common / spread : 0;
    const margin = Math.sqrt(Math.max(0, point.margin ** 2 - share * common));
    return { ...point, profit: point.profit + share * (estimate - last.profit), margin };
  });
}
