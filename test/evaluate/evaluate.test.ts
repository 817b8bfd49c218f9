import { describe, expect, it } from 'vitest';
import { evaluationSchema } from '../../lib/evaluate/schema.ts';
import { evaluate, InputError, optimize } from '../../lib/index.ts';
import { numberedGraph, skewedArcs } from '../helpers/campaigns.ts';
import {
  cascadeChoices,
  exactReach,
  exactTimedReach,
  thresholdChoices,
} from '../helpers/reference-models.ts';

const ARCS = [
  [0, 1, 0.6],
  [0, 2, 0.3],
  [1, 2, 0.5],
  [2, 3, 0.9],
  [3, 4, 0.7],
  [4, 0, 0.4],
  [1, 4, 0.2],
];
const USERS = [0, 1, 2, 3, 4];
const graph = numberedGraph(USERS.length, ARCS);
const incoming = USERS.map((user) =>
  ARCS.filter(([, target]) => target === user).map(([source, , probability]) => [source, probability]),
);
const MONEY = { benefit: 3, costPerArc: 1.6, seedCost: 0.25 };
const options = { threads: 1 };

const cascade = (seeds, hops) => exactReach(incoming.map(cascadeChoices), seeds, hops);

function exactFigures(seeds, reachOf = cascade) {
  const probabilities = reachOf(seeds);
  const reach = probabilities.reduce((sum, probability) => sum + probability);
  const cost = ARCS.reduce((sum, [source]) => sum + MONEY.costPerArc * probabilities[source], 0);
  const benefit = MONEY.benefit * reach;
  return { reach, benefit, cost, profit: benefit - cost - MONEY.seedCost * seeds.length };
}

function exactOptimum(allowed, reachOf) {
  const lists = USERS.reduce((all, user) => all.flatMap((list) => [list, [...list, user]]), [[]]);
  return Math.max(...lists.filter(allowed).map((seeds) => exactFigures(seeds, reachOf).profit));
}

describe('evaluate', () => {
  it('gives the figures of a list, and never more than its true share of the best', async () => {
    const campaign = { ...MONEY, maxSeeds: 2, target: 0.9 };
    const result = await evaluate(graph, ['u0', 'u3', 'u0'], campaign, { ...options, forward: 4000 });
    const exact = exactFigures([0, 3]);
    const optimum = exactOptimum((seeds) => seeds.length <= 2);
    expect(evaluationSchema.parse(result)).toEqual(result);
    expect(result.seeds.count).toBe(2);
    expect(result.profit.lower).toBeLessThan(exact.profit);
    expect(result.profit.upper).toBeGreaterThan(exact.profit);
    expect(result.profit.upper - result.profit.lower).toBeLessThan(0.03 * exact.profit);
    expect(result.profit.benefit).toBeCloseTo(exact.benefit, 1);
    expect(result.profit.cost).toBeCloseTo(exact.cost, 1);
    expect(result.profit.incentives).toBe(0.5);
    expect(result.reach).toBeCloseTo(exact.reach, 1);
    expect(result.optimum.upper).toBeGreaterThanOrEqual(optimum);
    expect(result.guarantee).toBeLessThan(exact.profit / optimum);
    expect(result.guarantee).toBeGreaterThan((0.8 * exact.profit) / optimum);
    expect(Math.abs(result.forward.profit - exact.profit)).toBeLessThan(4 * result.forward.standardError);
    expect(result.forward).toMatchObject({ runs: 4000, agrees: true });
    expect(result.forward.standardError).toBeLessThan(0.05);
  });

  it.each([
    [{ maxSeeds: 1 }, 'maxSeeds', 'It has 2 seeds, and the cap is 1.'],
    [{ budget: 0.4 }, 'budget', 'Its incentives add up to 0.5, and the budget is 0.4.'],
    [{ mustSeed: ['u1', 'u2'] }, 'mustSeed', 'It leaves out 1 user who must be seeded.'],
    [{ neverSeed: ['u2', 'u3'] }, 'neverSeed', 'It has 2 users who may not be seeded.'],
  ])('judges a list that breaks %j as it is, and gives it no ratio', async (limits, limit, text) => {
    const result = await evaluate(graph, ['u2', 'u3'], { ...MONEY, ...limits, samples: 4000 }, options);
    expect(result.brokenLimits).toEqual([{ limit, text }]);
    expect(result.guarantee).toBeNull();
    expect(result.profit.lower).toBeGreaterThan(0);
    expect(result.profit.estimate).toBeCloseTo(exactFigures([2, 3]).profit, 1);
  });

  it('gives no ratio to a list that earns nothing, or loses money', async () => {
    const empty = await evaluate(graph, [], { ...MONEY, samples: 1000 }, { ...options, forward: 10 });
    expect(empty).toMatchObject({ profit: { lower: 0, upper: 0 }, reach: 0, guarantee: null });
    const losing = await evaluate(graph, ['u0'], { cost: 2, samples: 1000 }, { ...options, forward: 10 });
    expect(losing).toMatchObject({ guarantee: null, forward: { losses: 10 } });
  });

  it('shows a list that breaks even as exactly that, whatever the rounding of its sums', async () => {
    const everybody = Array.from({ length: 3000 }, (_, user) => `u${user}`);
    const network = numberedGraph(everybody.length, skewedArcs(everybody.length, 3));
    const asked = { ...options, guarantee: false, forward: 2 };
    const { profit, forward } = await evaluate(network, everybody, { benefit: 1e7 / 3 }, asked);
    expect(profit).toMatchObject({ estimate: 0, lower: 0, upper: 0 });
    expect(forward.agrees).toBe(true);
  });

  it('can leave the bound out, and does not depend on the threads', async () => {
    const figures = async (threads) => {
      const asked = { threads, guarantee: false, forward: 100 };
      const { profit, forward, optimum } = await evaluate(
        graph,
        ['u1'],
        { ...MONEY, samples: 20_000 },
        asked,
      );
      return { profit, forward, optimum };
    };
    const alone = await figures(1);
    expect(alone.optimum).toBeUndefined();
    expect(await figures(2)).toEqual(alone);
  });

  it('warns of seeds who are not in the graph, and refuses a list of nothing else', async () => {
    const { seeds, warnings } = await evaluate(graph, ['u1', 'gone'], { samples: 100 }, options);
    expect(seeds.count).toBe(1);
    expect(warnings.join()).toContain('"gone"');
    await expect(evaluate(graph, ['gone'], {}, options)).rejects.toThrow(InputError);
    await expect(evaluate(graph, undefined, {}, options)).rejects.toThrow('"seeds" must be a list');
    await expect(evaluate(graph, ['u1'], {}, { forward: 1 })).rejects.toThrow('"forward" must be at least 2');
  });
});

describe('optimize, under each model and limit together', () => {
  const halfTheTime = (_user, influencers, random) => (random.unit() < 0.5 ? influencers : []);
  const allOrNone = incoming.map((arcs) => [
    { probability: 0.5, sources: arcs.map(([source]) => source) },
    { probability: 0.5, sources: [] },
  ]);

  it.each([
    [
      { model: 'lt', maxSeeds: 1 },
      (seeds) => exactReach(incoming.map(thresholdChoices), seeds),
      (seeds) => seeds.length <= 1,
    ],
    [{ hops: 1, budget: 0.6 }, (seeds) => cascade(seeds, 1), (seeds) => seeds.length <= 2],
    [
      { model: 'continuous', horizon: 1, neverSeed: ['u2'] },
      (seeds) => exactTimedReach(incoming, seeds, 1),
      (seeds) => !seeds.includes(2),
    ],
    [
      { mustSeed: ['u0'] },
      (seeds) => exactReach(allOrNone, seeds),
      (seeds) => seeds.includes(0),
      halfTheTime,
    ],
  ])('certifies the true constrained optimum of %j', async (settings, reachOf, allowed, triggering) => {
    const campaign = { ...MONEY, ...settings, samples: 40_000 };
    const { seeds, report } = await optimize(graph, campaign, { ...options, triggering });
    const chosen = USERS.filter((user) => seeds.includes(`u${user}`));
    const { profit } = exactFigures(chosen, reachOf);
    const optimum = exactOptimum(allowed, reachOf);
    expect(allowed(chosen)).toBe(true);
    expect(profit).toBeGreaterThan(0.97 * optimum);
    expect(report.profit.lower).toBeLessThanOrEqual(profit);
    expect(report.optimum.upper).toBeGreaterThanOrEqual(optimum);
  });
});
