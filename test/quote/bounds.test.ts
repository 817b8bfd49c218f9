/** A quote's bounds against enumeration, and the independence that their proof needs. */
import { describe, expect, it } from 'vitest';
import { outcomeOf } from '../../lib/pipeline/steps/index.ts';
import { mostRuns } from '../../lib/quote/budgets.ts';
import { answersOf } from '../../lib/quote/curve.ts';
import { storeOfRun } from '../../lib/quote/run-store.ts';
import { isQuoted, startQuote, stepQuote } from '../../lib/quote/steps.ts';
import { PURPOSE } from '../../lib/sampling/streams.ts';
import { community, exactInstance, randomCommunity, randomOffers } from '../helpers/exact-profit.ts';
import { contextFor, oneThread, settingsOf } from '../helpers/solver.ts';

const partsOf = (make, seed) => [0, 1, 2, 3].map((at) => make(10 * seed + at, { incentives: true }));

const flatFees = (seed) => community({ ...randomCommunity(seed), seedCost: Array(7).fill(0.25) });

/** As on AWS, the state goes through JSON. `profits` has the true profit of each run's seeds. */
async function quoted({ instance, profitOf }, settings, asked, more = {}) {
  const context = contextFor(instance, more);
  const profits = new Map();
  let state = startQuote(instance, settingsOf(settings), asked);
  while (!isQuoted(state)) {
    const { run, findings, group } = state;
    if (run?.state.activity.name === 'done') {
      const limits = { ...instance.limits, budget: group[0] ?? undefined };
      const store = storeOfRun(context.store, findings.length, run.state);
      const { isSeed, profit } = await outcomeOf(run.state, {
        ...contextFor({ ...instance, limits }),
        store,
      });
      profits.set(profit.lower, profitOf(isSeed));
    }
    more.watch?.(state);
    state = JSON.parse(JSON.stringify(await stepQuote(state, context, { alwaysSample: true })));
  }
  return { ...answersOf(state.brief, state.findings), state, profits };
}

function falseClaims({ points, target, plateau, profits }, parts, limits) {
  const optimumAt = (budget) => exactInstance(parts, { ...limits, budget: budget ?? undefined }).optimum;
  const claims = [...points, ...(target?.point ? [target.point] : [])].flatMap(
    ({ budget, profit, optimum }) => [
      [`lower at ${budget}`, profit.lower <= profits.get(profit.lower) + 1e-9],
      [`feasible at ${budget}`, profits.get(profit.lower) <= optimumAt(budget) + 1e-9],
      [`upper at ${budget}`, optimum.upper >= optimumAt(budget) - 1e-9],
    ],
  );
  if (plateau) {
    const { profit } = points.find(({ budget }) => budget === plateau.budget);
    claims.push(['plateau', optimumAt(plateau.upTo) - profits.get(profit.lower) <= plateau.mostMore + 1e-9]);
  }
  return claims.filter(([, holds]) => !holds).map(([name]) => name);
}

describe("a quote's bounds", () => {
  it.each([
    ['a list', randomCommunity, {}, { budgets: [0.125, 0.25, 0.5, 0.625, 8] }],
    ['its own budgets and a reach', randomCommunity, {}, { reach: 15 }],
    ['one fee for all', flatFees, { mustSeed: [2] }, { budgets: [0.875, 1, 1.375], reach: 14 }],
    ['offers', randomOffers, { neverSeed: [0, 4] }, { budgets: [0.125, 0.375, 1], reach: 9 }],
    ['all limits', randomCommunity, { maxSeeds: 6, mustSeed: [2], budget: 1.5 }, { budgets: [0.75, 1, 1.5] }],
  ])('hold and rise with %s', async (_, make, limits, asked) => {
    const parts = partsOf(make, 1);
    const result = await quoted(exactInstance(parts, limits), { target: 0.9 }, asked);
    expect(falseClaims(result, parts, limits)).toEqual([]);
    const { points, state } = result;
    expect(points.length).toBeGreaterThan(2);
    expect(state.findings.length).toBeLessThanOrEqual(mostRuns(state.brief));
    for (const point of points) expect(point.guarantee).toBeGreaterThan(0.85);
    for (const figureOf of [(p) => p.profit.lower, (p) => p.profit.estimate, (p) => p.optimum.upper])
      expect(points.map(figureOf)).toEqual(points.map(figureOf).sort((a, b) => a - b));
  });

  it('hold together as often as is stated, on small samples', async () => {
    const parts = partsOf(randomCommunity, 2).slice(0, 2);
    const [delta, trials] = [0.05, 20];
    let failures = 0;
    for (let randomSeed = 0; randomSeed < trials; randomSeed++) {
      const settings = { delta, samples: 200, randomSeed };
      const result = await quoted(exactInstance(parts), settings, { budgets: [0.125, 0.25, 0.5] });
      expect(result.state.settings.delta).toBe(delta / 3);
      if (falseClaims(result, parts, {}).length > 0) failures++;
    }
    expect(failures).toBeLessThanOrEqual(2 * delta * trials);
  });
});

describe("a quote's samples", () => {
  it('are drawn once for budgets that were chosen together, and afresh for any chosen later', async () => {
    const drawn = [];
    const used = [];
    let run = 0;
    const pool = {
      threads: 1,
      helpers: () => [],
      run(diffusion, job) {
        const purpose = job.stream?.[1] === PURPOSE.quote && job.stream[3];
        if (purpose === PURPOSE.training || purpose === PURPOSE.validation)
          drawn.push({ run, purpose, key: `${job.stream} ${job.from}`, owner: job.stream[2] });
        return oneThread.run(diffusion, job);
      },
    };
    const watch = ({ findings, run: now }) => {
      run = findings.length;
      if (now?.state.activity.name === 'validating')
        used[run] ??= (now.state.sample.stream ?? now.state.plan.stream).at(-1);
    };
    const exact = exactInstance(partsOf(randomCommunity, 1));
    const { state } = await quoted(
      exact,
      { target: 0.9 },
      { budgets: [0.25, 0.5, 0.75], reach: 99 },
      { pool, watch },
    );
    expect(state.findings.map(({ budget }) => budget)).toEqual([0.75, 0.5, 0.25, null]);
    expect(used).toEqual([0, 0, 0, 3]);
    expect(state.findings.map(({ sharedSets }) => sharedSets > 0)).toEqual([false, true, true, false]);
    expect(new Set(drawn.map(({ key }) => key)).size).toBe(drawn.length);
    const validations = drawn.filter(({ purpose }) => purpose === PURPOSE.validation);
    expect(new Set(validations.map(({ run }) => run)).size).toBe(4);
    expect(validations.filter(({ run, owner }) => run !== owner)).toEqual([]);
  });
});
