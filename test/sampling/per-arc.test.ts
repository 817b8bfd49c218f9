import { describe, expect, it } from 'vitest';
import { hazard } from '../../lib/sampling/diffusion.ts';
import { ArcFinder, arcUnder, perArcProbabilities } from '../../lib/sampling/per-arc.ts';
import { Random } from '../../lib/sampling/random.ts';

const DEGREES = [1, 2, 15, 0, 16, 17, 13, 32, 3, 700, 1, 40];
const inOffsets = Uint32Array.from([0, ...DEGREES], (_, at) =>
  DEGREES.slice(0, at).reduce((a, b) => a + b, 0),
);
const random = new Random([5]);

describe.each(['ic', 'lt'])('under %s, a point falls on the arc that a plain scan finds', (model) => {
  it.each([
    ['equal', () => 0.01],
    ['spread over thirty orders of magnitude', () => 10 ** (-30 * random.unit())],
    ['mostly 0', () => (random.unit() < 0.9 ? 0 : random.unit())],
    ['certain now and then', () => (random.unit() < 0.02 ? 1 : 1e-4)],
    ['rising', (arc) => (arc / 1000) ** 8],
    ['falling', (arc) => 1 / (1 + arc) ** 3],
  ])('where the probabilities are %s', (_, valueAt) => {
    const values = Float32Array.from({ length: inOffsets.at(-1) }, (_, arc) => valueAt(arc));
    const probabilities = perArcProbabilities(model, inOffsets, values);
    const finder = new ArcFinder(model, probabilities);
    for (const [node, total] of probabilities.totals.entries()) {
      if (total === 0) continue;
      const [start, end] = [inOffsets[node], inOffsets[node + 1]];
      let soFar = 0;
      const ends = [...values.subarray(start, end)].map((p) => (soFar += model === 'ic' ? hazard(p) : p));
      const points = [
        0,
        ...ends.flatMap((at) => [at * (1 - 2 ** -52), at, at * (1 + 2 ** -52)]),
        ...Array.from({ length: 500 }, () => total * random.unit()),
      ];
      expect(points.map((point) => finder.arcAt(start, end, total, point))).toEqual(
        points.map((point) => arcUnder(values, model === 'ic', start, end, 0, point)),
      );
    }
  });
});
