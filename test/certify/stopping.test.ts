import { expect, it } from 'vitest';
import { hasUncappedStalled, hopesAfter } from '../../lib/certify/stopping.ts';

const round = (work, estimate, more = {}) => ({
  upper: 1000,
  lowest: 1000,
  estimate,
  lower: estimate - 10,
  relaxationGap: 480,
  overfit: 10,
  margin: 2,
  hasAlternative: true,
  prize: 2000,
  work,
  ...more,
});

it('forecasts what a costly round would bring, and tries a cheap one to see', () => {
  const stalls = (work, gain) => hasUncappedStalled(round(work, 500), round(work / 3, 500 - gain), 0.95);
  expect([stalls(2 ** 26, 15), stalls(2 ** 26, 60)]).toEqual([true, false]);
  expect([stalls(2 ** 24, 2), stalls(2 ** 24, 15)]).toEqual([true, false]);
});

it('keeps working on a bound that is near, or that no other formulation will replace', () => {
  const hopes = (more, found = 500) => hopesAfter(round(2 ** 24, 500, more), found, 0.95);
  expect(hopes({})).toEqual({ seeds: true, bound: false });
  expect(hopes({ hasAlternative: false }, 400)).toEqual({ seeds: false, bound: true });
  expect(hopes({ relaxationGap: 100 }).bound).toBe(true);
  expect(hopes({ relaxationGap: 1 })).toBeUndefined();
});
