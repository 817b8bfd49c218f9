/** The report's figures for a seed set of our choosing, against exact enumeration. */

import { describe, expect, it } from 'vitest';
import { summaryOf } from '../../lib/cli/summary.ts';
import { memorySource } from '../../lib/formats/source.ts';
import { simulateProfits, simulateSpread } from '../../lib/measure/simulation.ts';
import { optimize } from '../../lib/optimize/optimize.ts';
import { publish } from '../../lib/pipeline/steps/publish/publish.ts';
import { reportSchema } from '../../lib/report/schema.ts';
import { SamplerPool } from '../../lib/runtime/sampler-pool.ts';
import { isSeedOf } from '../../lib/solve/limits.ts';
import { numberedGraph, prepared, skewedArcs } from '../helpers/campaigns.ts';
import { cascadeChoices, exactReach, thresholdChoices } from '../helpers/reference-models.ts';

const ARCS = [
  [0, 1, 0.5],
  [0, 2, 0.4],
  [0, 3, 0.3],
  [1, 2, 0.5],
  [1, 4, 0.6],
  [2, 5, 0.7],
  [3, 4, 0.3],
  [4, 0, 0.4],
  [5, 6, 0.8],
];
const BENEFIT = [1, 3, 2, 5, 0, 4, 1];
const COST = [2, 1, 0.5, 1, 3, 0, 2.5];
const INCENTIVE = 0.25;
const USERS = `id,benefit,cost\n${BENEFIT.map((benefit, node) => `u${node},${benefit},${COST[node]}`).join('\n')}`;
const SEEDS = [0, 1, 3];

function exact(model, seeds, hops) {
  const choices = BENEFIT.map((_, node) =>
    (model === 'lt' ? thresholdChoices : cascadeChoices)(
      ARCS.filter(([, target]) => target === node).map(([source, , probability]) => [source, probability]),
    ),
  );
  const reach = exactReach(choices, seeds, hops);
  const total = (weight) => reach.reduce((sum, probability, node) => sum + probability * weight(node), 0);
  const [benefit, cost] = [total((node) => BENEFIT[node]), total((node) => COST[node])];
  const gain = total((node) => Math.max(0, BENEFIT[node] - COST[node]));
  const profit = benefit - cost - INCENTIVE * seeds.length;
  return { benefit, cost, gain, loss: gain - benefit + cost, profit, reach: total(() => 1) };
}

async function published(
  graph,
  settings,
  seeds,
  { gain, loss, profit },
  { threads = 1, wholeSetSize = 3, ...rest } = {},
) {
  const outcome = {
    isSeed: isSeedOf(Uint32Array.from(seeds), graph.nodeCount),
    termination: 'target-reached',
    profit: {
      estimate: profit,
      standardError: 0,
      lower: profit,
      upper: profit,
      gain,
      loss,
      normalized: true,
      sets: 0,
    },
    optimumUpper: profit,
    guarantee: 1,
    confidence: 0.99,
    pruning: { in: 0, out: 0, open: graph.nodeCount },
    rounds: [],
    samples: { sets: 1000, members: 3000, validationSets: 0, meanSetSize: 3 },
    wholeSetSize,
    keptCandidate: false,
  };
  const campaign = await prepared(graph, settings, { files: { 'users.csv': `${USERS}\nstranger,1,1` } });
  const pool = new SamplerPool(threads);
  const input = { graph, graphName: 'g', prepared: campaign, outcome, pool, startedAt: Date.now(), ...rest };
  return publish(input).finally(() => pool.close());
}

const small = (settings, options) =>
  published(
    numberedGraph(7, ARCS),
    { users: 'users.csv', seedCost: INCENTIVE, ...settings },
    SEEDS,
    exact(settings.model, SEEDS),
    options,
  );
const nodeOf = (id) => Number(id.slice(1));
const textOf = (files, name) => Buffer.concat(files.find((file) => file.name === name).pieces).toString();

function expectWithin(actual, expected, margin) {
  expect(margin).toBeLessThan(0.3);
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(2 * margin + 1e-6);
}

// Where sets are giant, the figures come from forward simulation instead.
describe.each([
  ['ic', 3],
  ['lt', 3],
  ['ic', 300],
])('under %s, with sets of %d', async (model, wholeSetSize) => {
  const { report, seeds } = await small({ model }, { wholeSetSize });
  const truth = exact(model, SEEDS);

  it('has totals that are right, and add up to the certified estimate', () => {
    const { benefit, cost, incentives, estimate } = report.profit;
    expect(benefit - cost - incentives).toBeCloseTo(estimate, 10);
    expect(incentives).toBe(0.75);
    const margin = wholeSetSize > 3 ? 0.05 : 0.02;
    expectWithin(benefit, truth.benefit, margin);
    expectWithin(report.reach, truth.reach, margin);
    expect(reportSchema.parse(report)).toEqual(report);
  });

  it("gives each seed's contribution as the profit lost without it, best first", () => {
    expect(seeds).toEqual(report.seeds.top.map(({ id }) => id));
    expect(seeds).toEqual(['u3', 'u1', 'u0']);
    for (const { id, contribution, margin } of report.seeds.top) {
      const others = SEEDS.filter((seed) => seed !== nodeOf(id));
      expectWithin(contribution, truth.profit - exact(model, others).profit, margin);
    }
  });

  it('gives the profit of each beginning of the list, ending at the estimate', () => {
    expect(report.curve.map((point) => point.seeds)).toEqual([0, 1, 2, 3]);
    for (const point of report.curve) {
      expectWithin(point.profit, exact(model, seeds.slice(0, point.seeds).map(nodeOf)).profit, point.margin);
    }
    expect(report.curve.at(-1).profit).toBe(report.profit.estimate);
  });

  it('gives the profit of the simple rules', () => {
    const [connected, random, widest] = report.baselines;
    expect([connected.name, random.name, widest.name]).toEqual(['best-connected', 'random', 'widest-reach']);
    expectWithin(connected.profit, exact(model, [0, 1, 2]).profit, connected.margin);
    const greedy = [];
    while (greedy.length < 3) {
      const reach = BENEFIT.map((_, node) => exact(model, [...greedy, node]).reach);
      greedy.push(reach.indexOf(Math.max(...reach)));
    }
    // With giant sets, reach maximisation has too few of them to be sure of the same choice.
    if (wholeSetSize === 3) expectWithin(widest.profit, exact(model, greedy).profit, widest.margin);
    for (const { best, profit } of report.baselines) expect(best.profit).toBeGreaterThanOrEqual(profit);
  });

  it('simulates campaigns whose mean is the expected profit', () => {
    expectWithin(report.spread.mean, truth.profit, 0.12);
    expect(report.spread.histogram.reduce((sum, { runs }) => sum + runs, 0)).toBe(report.spread.runs);
  });
});

describe.each([0, Infinity])('simulation, where following the arcs would cost %d', (walkWork) => {
  it.each([
    ['ic', undefined],
    ['lt', undefined],
    ['ic', 1],
    ['lt', 2],
  ])('has the exact mean under %s, within %s hops', async (model, hops) => {
    const settings = { users: 'users.csv', seedCost: INCENTIVE, model, hops };
    const { instance } = await prepared(numberedGraph(7, ARCS), settings, { files: { 'users.csv': USERS } });
    const options = { pool: new SamplerPool(1), stream: [1], runs: 40_000, walkWork };
    const profits = await simulateProfits(instance, Uint32Array.of(0), options);
    const mean = profits.reduce((sum, profit) => sum + profit) / 40_000;
    expectWithin(mean, exact(model, [0], hops).profit, 0.03);
  });
});

it('counts the probability of a loss', async () => {
  // The seed earns 1, and in three campaigns of ten reaches a user who costs 3.
  const { report } = await published(
    numberedGraph(7, [[3, 4, 0.3]]),
    { users: 'users.csv', seedCost: 3 },
    [3],
    {
      gain: 4,
      loss: 0.9,
      profit: 0.1,
    },
  );
  expect(report.spread).toMatchObject({ lowest: -2, median: 1 });
  expect(report.spread.losses / report.spread.runs).toBeCloseTo(0.3, 1);
});

it("holds the simple rules to the campaign's limits", async () => {
  const { report } = await small({ maxSeeds: 3, mustSeed: ['u3'], neverSeed: ['u2'] });
  const [connected] = report.baselines;
  expectWithin(connected.profit, exact('ic', [3, 0, 1]).profit, connected.margin);
  for (const { best } of report.baselines) expect(best.seeds).toBeLessThanOrEqual(3);
});

it('gives the same figures on any number of threads', async () => {
  const graph = numberedGraph(3000, skewedArcs(3000, 5));
  const seeds = Array.from({ length: 500 }, (_, at) => 5 * at + 100);
  const [one, three] = await Promise.all(
    [1, 3].map((threads) => published(graph, {}, seeds, { gain: 9, loss: 4, profit: 5 }, { threads })),
  );
  const timeless = ({ report }) => ({ ...report, createdAt: 0, seconds: 0 });
  expect(timeless(three)).toEqual(timeless(one));
  expect(textOf(three.files, 'seeds.csv')).toBe(textOf(one.files, 'seeds.csv'));
});

it('counts the changes, with seeds who have left the network', async () => {
  const { report } = await small({}, { previousSeeds: ['u1', 'u6', 'gone', 'u1'] });
  expect(report.changes).toEqual({
    previous: 3,
    kept: 1,
    added: 2,
    removed: 2,
    addedIds: ['u3', 'u0'],
    removedIds: ['u6', 'gone'],
    keptPrevious: false,
  });
});

it.each([
  [['u3', 'u1', 'u0'], 3],
  [['u0', 'u1', 'u3'], 3],
  [['u3', 'u1', 'u2'], 2],
])('finds that %j has %d of the same seeds', async (previousSeeds, kept) => {
  const { report } = await small({}, { previousSeeds });
  expect(report.changes).toMatchObject({ kept, added: 3 - kept, removed: 3 - kept });
});

it('shows no id to a reader who may see only totals', async () => {
  const ids = /\bu[0-6]\b|gone|stranger/;
  const previousSeeds = ['u1', 'gone'];
  const [open, hidden] = [
    await small({}, { previousSeeds }),
    await small({}, { previousSeeds, hideIds: true }),
  ];
  for (const name of ['report.json', 'report.html']) {
    for (const id of ['u3', 'gone', 'stranger']) expect(textOf(open.files, name)).toContain(id);
    expect(textOf(hidden.files, name)).not.toMatch(ids);
  }
  expect(hidden.report.profit).toEqual(open.report.profit);
});

it('keeps the page small, whatever the number of seeds and the length of their ids', async () => {
  const nodes = 100_000;
  const graph = numberedGraph(nodes, skewedArcs(nodes, 1));
  const all = Array.from({ length: nodes }, (_, node) => node);
  const previousSeeds = all.slice(0, 100).map((node) => String(node).padEnd(4000, '<'));
  const result = await published(graph, {}, all, { gain: 2, loss: 1, profit: 1 }, { previousSeeds });
  expect(textOf(result.files, 'report.html').length).toBeLessThan(100_000);
  expect(new Set(result.seeds).size).toBe(nodes);
  expect(textOf(result.files, 'seeds.csv').split('\n')).toHaveLength(nodes + 2);
});

it("gives the curve margins that hold the truth, where the run's own estimate is rough", async () => {
  const misses = [];
  for (let randomSeed = 0; randomSeed < 12; randomSeed++) {
    const campaign = { users: 'users.csv', seedCost: INCENTIVE, method: 'paper', samples: 400, randomSeed };
    const open = async (name) => [memorySource(name, Buffer.from(USERS))];
    const { report, seeds } = await optimize(numberedGraph(7, ARCS), campaign, { open, threads: 1 });
    for (const point of report.curve.slice(1)) {
      expect(point.margin).toBeGreaterThan(0);
      misses.push(
        Math.abs(point.profit - exact('ic', seeds.slice(0, point.seeds).map(nodeOf)).profit) > point.margin,
      );
    }
  }
  expect(misses.filter(Boolean).length).toBeLessThan(0.15 * misses.length);
});

it.each([
  ['guessed', {}, [0.5, 1]],
  ['given', { probability: 0.4 }, [0.2, 0.6]],
  ['given', { probability: 0.4, model: 'lt' }, [0.2, 0.6]],
])(
  'says that the probabilities were %s, and what other ones would earn: %j',
  async (source, settings, probabilities) => {
    const graph = numberedGraph(2, [[0, 1]]);
    const campaign = { ...settings, cost: 0, neverSeed: ['u1'] };
    const { report, files } = await optimize(graph, campaign, { threads: 1 });
    expect(report.probabilities.source).toBe(source);
    for (const [at, { profit, margin }] of report.probabilities.scenarios.entries()) {
      expectWithin(profit, 1 + probabilities[at], margin);
    }
    expect(report.probabilities.scenarios.map(({ readiness }) => readiness)).toEqual([0.5, 1.5]);
    for (const text of [textOf(files, 'report.html'), summaryOf(report, 'out')]) {
      expect(text).toContain(`The probabilities were ${source}`);
      expect(text).toContain('1 user may not be seeded: 1 listed in the campaign');
    }
  },
);

it('simulates a vast campaign only a few times, unless those come out unlike', async () => {
  const runsAt = async (probability) => {
    const { instance } = await prepared(
      numberedGraph(3, [
        [0, 1],
        [1, 2],
      ]),
      { probability, costRatio: 0 },
    );
    const options = { pool: new SamplerPool(1), stream: [1], runs: 2000, maxWork: 0, walkWork: 2 ** 21 };
    return (await simulateSpread(instance, Uint32Array.of(0), options)).length;
  };
  expect([await runsAt(1), await runsAt(0.5)]).toEqual([8, 20]);
});
