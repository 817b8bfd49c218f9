/** Whole capped runs on generated networks: the run picks a method that suits, and says what is in the way. */
import { describe, expect, it } from 'vitest';
import { evaluate, optimize } from '../../lib/index.ts';
import { verdictOf } from '../../lib/report/verdict.ts';
import { numberedGraph, skewedArcs } from '../helpers/campaigns.ts';

const graph = numberedGraph(
  3000,
  skewedArcs(3000, 4).flatMap(([source, target]) => [
    [source, target],
    [target, source],
  ]),
);
const options = { threads: 1 };

/** The run, checked against an estimate by plain forward simulation. */
async function checked(campaign) {
  const { report, seeds } = await optimize(graph, campaign, options);
  const { forward } = await evaluate(
    graph,
    seeds,
    { ...campaign, samples: 100 },
    { ...options, guarantee: false, forward: 3000 },
  );
  expect(report.profit.lower).toBeLessThan(forward.profit + 4 * forward.standardError + 1e-9);
  expect(report.profit.upper).toBeGreaterThan(
    forward.profit - 4 * forward.standardError - 0.01 * forward.profit,
  );
  expect(report.optimum.upper).toBeGreaterThan(forward.profit - 4 * forward.standardError);
  return { report, seeds };
}

describe.each([
  ['a cap', { maxSeeds: 20 }],
  [
    'a budget, with forced and forbidden seeds',
    { seedCost: 0.05, budget: 1, mustSeed: ['u2999'], neverSeed: ['u0', 'u1'] },
  ],
])('under %s', (_, limits) => {
  it('sets off a giant cascade that earns, and proves it from few samples', async () => {
    const { report } = await checked({ ...limits, probability: 0.15, costRatio: 0.1, target: 0.9 });
    expect(report.reach).toBeGreaterThan(1000);
    expect(report.guarantee).toBeGreaterThan(0.9);
    expect(report.samples.meanSetSize).toBeLessThan(100);
  });

  it('proves a cost that the plain relaxation would dodge', async () => {
    const campaign = { ...limits, model: 'lt', costRatio: 0.85, target: 0.6 };
    const plain = await optimize(graph, { ...campaign, samples: 40_000 }, options);
    const { report } = await checked(campaign);
    expect(report.optimum.upper).toBeLessThan(0.85 * plain.report.optimum.upper);
  });
});

it('avoids a giant cascade that loses, and says so without asking for more time', async () => {
  const { report } = await checked({ maxSeeds: 20, probability: 0.12, costRatio: 1.2, target: 0.99 });
  expect(report.profit.lower).toBeGreaterThan(0);
  expect(report.reach).toBeLessThan(100);
  expect(report.explanation).toMatch(
    /One cascade takes in about [\d,]+ users and loses about [\d,]+, so the seeds were chosen to avoid it/,
  );
  expect(verdictOf(report).advice.join()).not.toMatch(/time-limit|--memory|Loosen/);
});

describe('a brief run', () => {
  it.each([
    ['sets', { maxSeeds: 20, costRatio: 0.2 }],
    ['simulation', { maxSeeds: 20, costRatio: 0, probability: 0.2 }],
  ])('has the seeds and bounds of a full one that is measured by %s', async (_, campaign) => {
    const full = await optimize(graph, campaign, options);
    const brief = await optimize(graph, { ...campaign, brief: true }, options);
    expect(brief.seeds).toEqual(full.seeds);
    for (const key of ['profit', 'optimum', 'guarantee', 'reach', 'seeds'])
      expect(brief.report[key]).toEqual(full.report[key]);
    const extras = ({ curve, baselines, probabilities, spread }) =>
      [curve[0], baselines[0], probabilities.scenarios[0], spread].filter(Boolean).length;
    expect([extras(full.report), extras(brief.report)]).toEqual([4, 0]);
  });
});
