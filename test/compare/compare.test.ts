import { beforeAll, describe, expect, it } from 'vitest';
import { comparisonSchema } from '../../lib/compare/schema.ts';
import { compare, evaluate } from '../../lib/index.ts';
import { numberedGraph, skewedArcs } from '../helpers/campaigns.ts';

const NODES = 64;
const graph = numberedGraph(NODES, skewedArcs(NODES, 3));
const options = { threads: 1 };
const byLabel = ({ rows }) => Object.fromEntries(rows.map((row) => [row.label, row]));

describe("the paper's experiments", () => {
  let comparison = {};
  let rows = {};
  const ended = [];
  beforeAll(async () => {
    comparison = await compare(graph, { samples: 10_000 }, { ...options, onRow: (row) => ended.push(row) });
    rows = byLabel(comparison.points[0]);
  });

  it('have a row for each baseline, each search with each switch, and tight', () => {
    expect(comparisonSchema.parse(comparison)).toEqual(comparison);
    expect(Object.keys(rows)).toHaveLength(3 + 3 * 4 + 1);
    expect(ended.at(-1)).toMatchObject({ label: 'tight', done: 16, total: 16 });
    expect(Object.values(rows).filter(({ cutShort }) => cutShort)).toEqual([]);
  });

  it('really switch pruning and normalisation off', () => {
    expect(rows['Greedy, no pruning'].pruning).toBeUndefined();
    expect(rows['Greedy, no normalisation'].pruning.open).toBeGreaterThan(rows.Greedy.pruning.open);
  });

  it('put tight ahead of the baselines, and nothing above its bound', () => {
    for (const { profit, shareOfBest } of Object.values(rows)) {
      expect(profit.lower).toBeLessThan(comparison.points[0].optimumUpper);
      expect(shareOfBest).toBe(profit.lower > 0 ? profit.lower / comparison.points[0].optimumUpper : null);
    }
    for (const { profit } of [rows.Random, rows.HighDegree, rows.BenefitMax]) {
      expect(profit.upper).toBeLessThan(rows.tight.profit.lower);
    }
    expect(rows.tight.guarantee).toBeGreaterThan(rows.Greedy.guarantee);
  });

  it('try a baseline at each halving of the network, and report its best', () => {
    const { sizes, seeds } = rows.Random;
    expect(sizes.map((size) => size.seeds)).toEqual([1, 2, 4, 8, 16, 32, 64]);
    expect(seeds).toBe(sizes.toSorted((a, b) => b.profit - a.profit)[0].seeds);
    // At a cost ratio of 1, seeding everybody breaks even.
    expect(sizes.at(-1).profit).toBeCloseTo(0, 9);
  });
});

describe('compare', () => {
  it('gives HighDegree the profit that simulation gives the best-connected users', async () => {
    const campaign = { costRatio: 0.3, maxSeeds: 4 };
    const { points } = await compare(graph, campaign, { ...options, algorithms: ['high-degree'] });
    const [{ seeds, profit }] = points[0].rows;
    const ids = [...graph.outDegrees.keys()]
      .sort((a, b) => graph.outDegrees[b] - graph.outDegrees[a])
      .map((node) => `u${node}`);
    const asked = { ...options, forward: 5000, guarantee: false };
    const { forward } = await evaluate(graph, ids.slice(0, seeds), { ...campaign, samples: 100 }, asked);
    expect(Math.abs(profit.estimate - forward.profit)).toBeLessThan(0.03 * forward.profit);
  });

  it('has BenefitMax follow the benefit, not the number of users', async () => {
    const stars = numberedGraph(7, [
      [0, 1],
      [0, 2],
      [0, 3],
      [4, 5],
      [4, 6],
    ]);
    const campaign = { audience: ['u1', 'u5', 'u6'], cost: 0, maxSeeds: 1, samples: 1000 };
    const { points } = await compare(stars, campaign, {
      ...options,
      algorithms: ['high-degree', 'benefit-max'],
    });
    const [highDegree, benefitMax] = points[0].rows.map(({ profit }) => profit.estimate);
    expect(highDegree).toBeCloseTo(1, 1);
    expect(benefitMax).toBeCloseTo(2, 1);
  });

  it('sweeps the cost ratio', async () => {
    const asked = { ...options, sweepCostRatio: [0, 0.5], algorithms: ['high-degree', 'tight'] };
    const { sweep, points } = await compare(graph, { samples: 2000, costRatio: 3 }, asked);
    expect([sweep, ...points.map(({ costRatio }) => costRatio)]).toEqual(['costRatio', 0, 0.5]);
    expect(points.map(({ rows }) => rows[0].sizes.at(-1).profit)).toEqual([64, expect.closeTo(32, 9)]);
  });

  it('sweeps the samples, and more of them prove more', async () => {
    const { points } = await compare(
      graph,
      {},
      { ...options, sweepSamples: [1000, 30_000], algorithms: ['tight'] },
    );
    expect(points.map(({ samples }) => samples)).toEqual([1000, 30_000]);
    expect(points[1].rows[0].guarantee).toBeGreaterThan(points[0].rows[0].guarantee + 0.05);
  });

  it("holds every row to the limits, and leaves out the paper's searches under a cap", async () => {
    const campaign = { costRatio: 0, seedCost: 0.01, budget: 0.05, mustSeed: ['u60', 'u61'], samples: 2000 };
    const { points, warnings } = await compare(graph, campaign, options);
    const { rows } = points[0];
    expect(rows.map(({ algorithm, seeds }) => [algorithm, seeds])).toEqual(
      ['random', 'high-degree', 'benefit-max', 'tight'].map((algorithm) => [algorithm, 5]),
    );
    expect(rows[0].sizes.map(({ seeds }) => seeds)).toEqual([2, 3, 5]);
    expect(warnings).toEqual([expect.stringContaining('ModMod-2 are left out')]);
  });

  it.each([
    [{}, { sweepSamples: [100], sweepCostRatio: [1] }, 'but not both'],
    [{ costPerArc: 1 }, { sweepCostRatio: [1] }, '"sweepCostRatio" and "costPerArc" contradict'],
    [{ maxSeeds: 3 }, { algorithms: ['greedy'] }, 'greedy cannot be used with "maxSeeds"'],
    [{}, { algorithms: ['celf'] }, '"algorithms" must be one of random'],
    [{}, { sweepSamples: [] }, '"sweepSamples" must hold something'],
  ])('refuses %j with %j', async (campaign, asked, message) => {
    await expect(compare(graph, campaign, asked)).rejects.toThrow(message);
  });
});
