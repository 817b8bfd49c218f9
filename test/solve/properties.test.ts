/** Every part of the solver against enumeration, on seeded random problems. */
import { describe, expect, it } from 'vitest';
import { Random } from '../../lib/sampling/random.ts';
import { brokenLimits } from '../../lib/solve/limits.ts';
import { modModStep } from '../../lib/solve/paper/modmod.ts';
import { muBound } from '../../lib/solve/paper/modular-bounds.ts';
import { latticeSize } from '../../lib/solve/problem.ts';
import { sampledValue } from '../../lib/solve/reduced-problem.ts';
import { remainingLimits } from '../../lib/solve/remaining-limits.ts';
import { IncrementalEvaluator } from '../../lib/solve/search/incremental-evaluator.ts';
import { Searches } from '../../lib/solve/search/searches.ts';
import { narrowedStatus } from '../../lib/solve/search/undecided.ts';
import {
  enumeratedOptimum,
  everySeedSet,
  pruned,
  randomProblem,
  reducedProblemOf,
  relaxed,
  tallyOf,
  valueByDefinition,
} from '../helpers/sampled.ts';

const SEEDS = [...Array(60).keys()];
const ROUNDING = 1e-9;
const flipped = (isSeed, node) => isSeed.map((is, at) => (at === node ? 1 - is : is));

describe.each([false, true])('with limits: %s', (limited) => {
  const cases = SEEDS.map((seed) => randomProblem(seed, { limited })).map((problem) => ({
    problem,
    status: pruned(problem),
    optimum: enumeratedOptimum(problem),
  }));

  it('pruning keeps an optimum', () => {
    for (const { problem, status, optimum } of cases)
      expect(enumeratedOptimum(problem, status)).toBeCloseTo(optimum, 9);
    expect(cases.filter(({ status }) => latticeSize(status).open < 7).length).toBeGreaterThan(10);
  });

  it('the dual bound is at least the optimum, pruned or not', () => {
    for (const { problem, status, optimum } of cases) {
      expect(relaxed(problem, status, 0).bound).toBeGreaterThan(optimum - ROUNDING);
      expect(relaxed(problem, problem.limits.status, 1).bound).toBeGreaterThan(optimum - ROUNDING);
    }
  });

  it('the dual bound holds for multipliers that are out of range, or nonsense', () => {
    const random = new Random([1]);
    const wild = [Number.NaN, Number.POSITIVE_INFINITY, -3, 0.3, 50];
    const spoil = (bytes, side) => {
      const values = new Float32Array(bytes.buffer);
      // A cost shard's multipliers are pairs of a place and a value.
      for (let at = side; at < values.length; at += 1 + side)
        if (random.unit() < 0.3) values[at] = wild[random.below(5)];
      const places = new Uint32Array(bytes.buffer);
      if (side === 1) places[2 * random.below(places.length / 2)] = random.below(40);
      return bytes;
    };
    for (const { problem, status, optimum } of cases)
      expect(relaxed(problem, status, 0, spoil).bound).toBeGreaterThan(optimum - ROUNDING);
  });

  it('every attempt obeys the limits on any reduced problem, and on a whole one the best is nearly always optimal', () => {
    let optimal = 0;
    for (const { problem, status, optimum } of cases) {
      const { reducedCosts } = relaxed(problem, status, 1);
      for (const count of [0, 3, 9]) {
        const lattice = { status, shared: tallyOf(problem, status).shared };
        const narrowed = narrowedStatus(
          lattice,
          reducedCosts,
          remainingLimits(status, problem.limits),
          count,
        );
        const { reduced, expand } = reducedProblemOf(problem, narrowed);
        let best = new Uint8Array(reduced.nodes.length);
        for (const attempt of new Searches(reduced, remainingLimits(narrowed, problem.limits)).tight(
          reducedCosts,
          1,
          1,
          [1],
        )) {
          const chosen = attempt(best);
          expect(brokenLimits(expand(chosen), problem.limits)).toEqual([]);
          expect(sampledValue(reduced, chosen)).toBeCloseTo(valueByDefinition(problem, expand(chosen)), 9);
          if (sampledValue(reduced, chosen) > sampledValue(reduced, best)) best = chosen;
        }
        if (count === 9 && sampledValue(reduced, best) > optimum - ROUNDING) optimal++;
      }
    }
    expect(optimal).toBeGreaterThanOrEqual(0.95 * cases.length);
  });
});

describe("the paper's searches and bounds", () => {
  it('μ₃ and μ₄ are at least the optimum, at any seed set', () => {
    for (const problem of SEEDS.map((seed) => randomProblem(seed, { nodes: 7 }))) {
      const { reduced } = reducedProblemOf(problem, pruned(problem));
      const bounds = everySeedSet(reduced.nodes.length).flatMap((isSeed) => [
        muBound(reduced, isSeed, 3),
        muBound(reduced, isSeed, 4),
      ]);
      expect(Math.min(...bounds)).toBeGreaterThan(enumeratedOptimum(problem) - ROUNDING);
    }
  });

  it.each([3, 4])('a step of ModMod with m%i never goes down, and often goes up', (kind) => {
    const changes = SEEDS.flatMap((seed) => {
      const problem = randomProblem(seed, { nodes: 6 });
      const { reduced } = reducedProblemOf(problem);
      return everySeedSet(6).map(
        (isSeed) =>
          valueByDefinition(problem, modModStep(reduced, isSeed, kind)) - valueByDefinition(problem, isSeed),
      );
    });
    expect(Math.min(...changes)).toBeGreaterThan(-ROUNDING);
    expect(changes.filter((change) => change > 0).length).toBeGreaterThan(changes.length / 2);
  });

  it.each([Number.POSITIVE_INFINITY, 6])(
    'Greedy matches a naive Greedy, with remaining for %d seeds',
    (maxSeeds) => {
      for (const problem of SEEDS.map((seed) => randomProblem(seed, { nodes: 30, sets: 60 }))) {
        let naive = new Uint8Array(30);
        for (let count = 0; count < maxSeeds; count++) {
          const options = [
            naive,
            ...[...naive.keys()].filter((node) => !naive[node]).map((node) => flipped(naive, node)),
          ];
          const values = options.map((isSeed) => valueByDefinition(problem, isSeed));
          const best = options[values.indexOf(Math.max(...values))];
          if (best === naive) break;
          naive = best;
        }
        const remaining = remainingLimits(problem.limits.status, { ...problem.limits, maxSeeds });
        expect(
          new Searches(reducedProblemOf(problem).reduced, remaining).paper('greedy', () => false)(),
        ).toEqual(naive);
      }
    },
  );
});

it('an evaluator knows the worth of every flip, after any flips', () => {
  const random = new Random([2]);
  const problem = randomProblem(1, { nodes: 12, sets: 40 });
  const evaluator = new IncrementalEvaluator(reducedProblemOf(problem).reduced);
  evaluator.reset(Uint8Array.from({ length: 12 }, () => random.below(2)));
  for (let step = 0; step < 100; step++) {
    const { isSeed } = evaluator;
    for (const node of isSeed.keys()) {
      expect(evaluator.change(node)).toBeCloseTo(
        valueByDefinition(problem, flipped(isSeed, node)) - valueByDefinition(problem, isSeed),
        9,
      );
    }
    evaluator.flip(random.below(12));
  }
});
