import { expect, it } from 'vitest';
import { nextGroup } from '../../lib/quote/budgets.ts';

/** The budgets tried after one of 1,000, where one seed with this fee reaches 100 users. */
function probesFor(fee, reach, { hidesFees, forced = 0 } = {}) {
  const claims = { forced, cheapest: 1, dearest: 50 };
  const brief = { budgets: [1000], ceiling: null, reach, hidesFees, claims };
  const findings = [];
  for (let [budget] = brief.budgets; budget !== undefined; [budget] = nextGroup(brief, findings))
    findings.push(budget >= fee ? { budget, spend: fee, audience: 100 } : { budget, spend: 0, audience: 0 });
  return findings.slice(1).map(({ budget }) => budget);
}

it('tries what the seeds take once a smaller budget falls short', () => {
  expect(probesFor(3.37, 97)).toContain(3.4);
});

it('picks the same budgets for two hidden fees that buy the same at each', () => {
  const hidden = (fee, reach, forced) => probesFor(fee, reach, { hidesFees: true, forced });
  expect([hidden(3.37, 100), hidden(4.41, 100)]).toEqual([[5], [5]]);
  expect([hidden(3.37, 1, 3.37), hidden(4.41, 1, 4.41)]).toEqual([[5], [5]]);
});
