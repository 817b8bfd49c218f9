/** The dual bound and the search against HiGHS, on problems too large to enumerate. */
import loadHighs from 'highs';
import { expect, it } from 'vitest';
import { sampledValue } from '../../lib/solve/reduced-problem.ts';
import { remainingLimits } from '../../lib/solve/remaining-limits.ts';
import { Searches } from '../../lib/solve/search/searches.ts';
import { pruned, randomProblem, reducedProblemOf, relaxed } from '../helpers/sampled.ts';

const highs = await loadHighs();
const sum = (terms) =>
  terms
    .map(([factor, name]) => `${factor < 0 ? '-' : '+'} ${Math.abs(factor).toFixed(12)} ${name}`)
    .join('\n');

/** A benefit set counts no more than its members' x together, and a cost set no less than any one. */
function optimumOf({ sets: [benefit, cost], weights, limits }, status, integer) {
  const x = [...status.keys()].map((node) => `x${node}`);
  const rows = [
    ...benefit.map((set, at) => `${sum([[1, `b${at}`], ...set.map((node) => [-1, x[node]])])} <= 0`),
    ...cost.flatMap((set, at) => set.map((node) => `${x[node]} - c${at} <= 0`)),
    `${sum(x.map((name) => [1, name]))} <= ${limits.maxSeeds ?? 1e6}`,
    `${sum(x.map((name, node) => [limits.seedCost[node], name]))} <= ${limits.budget ?? 1e6}`,
  ];
  const objective = [
    ...x.map((name, node) => [weights.linear[node], name]),
    ...benefit.map((_, at) => [weights.perSet[0], `b${at}`]),
    ...cost.map((_, at) => [-weights.perSet[1], `c${at}`]),
  ];
  const bounds = objective.map(
    ([, name], node) => `${Number(status[node] === 1)} <= ${name} <= ${Number(status[node] !== 2)}`,
  );
  const text = [
    'Maximize',
    `profit: ${sum(objective)}`,
    'Subject To',
    ...rows.map((row, at) => `r${at}: ${row}`),
    'Bounds',
    ...bounds,
  ];
  const solution = highs.solve([...text, ...(integer ? ['General', ...x] : []), 'End'].join('\n'), {
    mip_rel_gap: 1e-7,
  });
  expect(solution.Status).toBe('Optimal');
  return solution.ObjectiveValue;
}

it.each([false, true].flatMap((limited) => [0, 1, 2, 4].map((seed) => ({ seed, limited }))))(
  'comes near to the LP and integer optima: %o',
  ({ seed, limited }) => {
    const problem = randomProblem(seed, { nodes: 60, sets: 80, largest: 4, limited });
    const status = pruned(problem);
    const optimum = optimumOf(problem, problem.limits.status, true);
    const relaxedOptimum = optimumOf(problem, status, false);
    const { bound, reducedCosts } = relaxed(problem, status, 1);
    expect(relaxedOptimum).toBeGreaterThan(optimum - 1e-5);
    expect(bound).toBeGreaterThan(relaxedOptimum - 1e-5);
    expect(bound).toBeLessThan(1.01 * relaxedOptimum);

    const { reduced } = reducedProblemOf(problem, status);
    const best = new Searches(reduced, remainingLimits(status, problem.limits))
      .tight(reducedCosts, 1, 1, [seed])
      .reduce((before, attempt) => {
        const chosen = attempt(before);
        return sampledValue(reduced, chosen) > sampledValue(reduced, before) ? chosen : before;
      }, new Uint8Array(reduced.nodes.length));
    expect(sampledValue(reduced, best)).toBeLessThan(optimum + 1e-5);
    expect(sampledValue(reduced, best)).toBeGreaterThan(0.98 * optimum);
  },
);
