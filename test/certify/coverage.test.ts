/** The whole certificate, with few samples, adaptive rounds and a large δ, against the exact truth. */
import { describe, expect, it } from 'vitest';
import { totalStrata } from '../../lib/pipeline/run-state.ts';
import { plainPerSet } from '../../lib/pipeline/sampled-problem.ts';
import { withBatch } from '../../lib/pipeline/schedule.ts';
import { outcomeOf, plan } from '../../lib/pipeline/steps/index.ts';
import { profitFrom } from '../../lib/pipeline/steps/validate/validation.ts';
import { loadSeeds } from '../../lib/runtime/work-files.ts';
import { brokenLimits } from '../../lib/solve/limits.ts';
import { exactInstance, limitCases, randomCommunity } from '../helpers/exact-profit.ts';
import { contextFor, drive, settingsOf } from '../helpers/solver.ts';

const DELTA = 0.1;
const RUNS = 40;
/** With a true rate of δ, more misses than this come up less than once in a hundred times. */
const ALLOWED = 9;

const network = (count, model, limits) =>
  exactInstance(
    Array.from({ length: count }, (_, seed) => randomCommunity(seed, { size: 4, model, incentives: true })),
    limits,
  );

/** A run whose first round is as small as a round can be. */
async function tinyStart(instance, settings) {
  const context = contextFor(instance);
  const planned = await plan(settingsOf({ delta: DELTA, ...settings }), context);
  return { context, state: withBatch({ ...planned, batches: [] }, 1) };
}

const CASES = [
  ...Object.entries(limitCases(96)).map(([name, limits]) => ({
    name,
    limits,
    method: 'tight',
    model: 'ic',
    target: 0.85,
  })),
  { name: 'no limit', method: 'tight', model: 'lt', target: 0.85 },
  { name: 'no limit', method: 'paper', model: 'ic', target: 0.35 },
  { name: 'no limit', method: 'paper', model: 'lt', target: 0.35 },
];

describe('coverage', () => {
  it.each(CASES)('holds for $method under $model with $name', async ({ limits, method, model, target }) => {
    const { instance, optimum, profitOf } = network(24, model, limits);
    const misses = { lower: 0, upper: 0, optimum: 0 };
    let rounds = 0;
    for (let randomSeed = 0; randomSeed < RUNS; randomSeed++) {
      const { context, state } = await tinyStart(instance, { method, target, randomSeed });
      const outcome = await outcomeOf(await drive(state, context), context);
      const profit = profitOf(outcome.isSeed);
      expect(brokenLimits(outcome.isSeed, instance.limits)).toEqual([]);
      expect(outcome.termination).toBe('target-reached');
      misses.lower += Number(outcome.profit.lower > profit + 1e-9);
      misses.upper += Number(outcome.profit.upper < profit - 1e-9);
      misses.optimum += Number(outcome.optimumUpper < optimum);
      rounds += outcome.rounds.length;
    }
    expect(Math.max(...Object.values(misses))).toBeLessThanOrEqual(ALLOWED);
    expect(rounds / RUNS).toBeGreaterThan(1.5);
  });

  it('fails if the lower bound reuses the training samples', async () => {
    const { instance, profitOf } = network(120, 'ic');
    const misses = { fresh: 0, reused: 0 };
    for (let randomSeed = 0; randomSeed < RUNS; randomSeed++) {
      const { context, state: first } = await tinyStart(instance, { randomSeed, samples: 300 });
      const state = await drive(first, context, { until: 'validate' });
      const { validation, masses, batches } = state;
      const onTraining = {
        ...validation,
        strata: totalStrata(batches),
        summary: { ...validation.summary, masses },
      };
      const hits = plainPerSet(state).map((weight, side) => validation.summary.reached[side] / weight);
      const tilt = Math.min(validation.tilt, 0.5 / Math.max(...plainPerSet(state)));
      const profit = profitOf(await loadSeeds(context.store, validation.key));
      misses.reused += Number(profitFrom({ ...onTraining, tilt }, hits).lower > profit);
      misses.fresh += Number((await drive(state, context)).best.profit.lower > profit);
    }
    expect(misses.fresh).toBeLessThanOrEqual(ALLOWED);
    expect(misses.reused).toBeGreaterThan(ALLOWED);
  });
});
