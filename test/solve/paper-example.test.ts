/** Example 2 of the paper. Its four users are nodes 0 to 3 here. */
import { describe, expect, it } from 'vitest';
import { solveLocally } from '../../lib/pipeline/local-driver.ts';
import { leastGain, mostGain, pruneOnce } from '../../lib/solve/prune.ts';
import { community, exactInstance, exactSets, membersOfMask } from '../helpers/exact-profit.ts';
import { sampledProblem, tallyOf } from '../helpers/sampled.ts';
import { oneThread, settingsOf } from '../helpers/solver.ts';

const incoming = [
  [],
  [[0, 0.3]],
  [],
  [
    [0, 0.4],
    [1, 0.2],
    [2, 0.3],
  ],
];
const benefit = [1.5, 2, 3, 2];
const cost = [1, 1, 1, 5];
const example = community({ incoming, benefit, cost });
const near = (values) => values.map((value) => expect.closeTo(value, 9));

describe("the paper's Example 2", () => {
  it('has the probabilities and profits of its text', () => {
    const reaching = [...exactSets(incoming, 'ic')[3]].filter(([mask]) => mask & 0b0101);
    expect(reaching.reduce((sum, [, probability]) => sum + probability, 0)).toBeCloseTo(0.6052, 9);
    expect([0b1010, 0b1110, 0b0110].map((seeds) => example.profits[seeds])).toEqual(near([-2, 0, 1.68]));
    expect(Math.max(...example.profits)).toBe(example.profits[0b0110]);
  });

  it('is pruned as in its text, iteration by iteration', () => {
    // Every probability times every weight is a whole number of these, so the "sample" is exact.
    const perSet = 0.00005;
    const sets = [benefit, cost].map((weights) =>
      exactSets(incoming, 'ic').flatMap((probabilities, root) =>
        [...probabilities].flatMap(([mask, probability]) =>
          Array(Math.round((probability * weights[root]) / perSet)).fill(membersOfMask(mask)),
        ),
      ),
    );
    const problem = sampledProblem(sets, [0, 0, 0, 0], [perSet, perSet]);
    const status = new Uint8Array(4);
    const iterate = (nodes) => {
      const tally = tallyOf(problem, status);
      const gains = [leastGain, mostGain].map((gain) =>
        nodes.map((node) => gain(tally, problem.weights, node)),
      );
      return [...gains, pruneOnce(status, tally, problem.weights, false)];
    };
    expect(iterate([0, 1, 2, 3])).toEqual([
      near([-1.98, -0.6, 0.5, -4.328]),
      near([1.972, 1.7, 2.6, 0.32]),
      1,
    ]);
    expect(iterate([0, 1, 3])).toEqual([near([-1.326, -0.3, -2.828]), near([1.7104, 1.58, -0.28]), 1]);
    expect(iterate([0, 1])).toEqual([near([-0.878, -0.1824]), near([0.5904, 1.286]), 0]);
    expect([...status]).toEqual([0, 0, 1, 2]);
  });

  it.each(['tight', 'paper'])('is solved by the method %s', async (method) => {
    const settings = settingsOf({ method, samples: 400_000, normalize: false });
    const outcome = await solveLocally(exactInstance([example]).instance, settings, { pool: oneThread });
    expect([...outcome.isSeed]).toEqual([0, 1, 1, 0]);
    expect(outcome.profit.lower).toBeLessThan(1.68);
    expect(outcome.optimumUpper).toBeGreaterThan(1.68);
    expect(outcome.profit.estimate).toBeCloseTo(1.68, 1);
  });
});
