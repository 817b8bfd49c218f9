import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { graphFromArcs, memorySource, optimize, quote, quoteFiles } from '../../lib/index.ts';
import { quoteSchema } from '../../lib/quote/schema.ts';
import { wordingOf } from '../../lib/quote/text.ts';
import { filesIn, folderWith, seedwise } from '../helpers/command.ts';

/** Hubs with 16, 8, 4 and 2 followers, who all adopt. At a fee of 3, they earn 9.75, 3.75, 0.75 and −0.75. */
const stars = graphFromArcs(
  [16, 8, 4, 2].flatMap((size) =>
    Array.from({ length: size }, (_, at) => [`hub${size}`, `${size}-${at}`, 1]),
  ),
);
const campaign = { benefit: 1, cost: 0.25, seedCost: 3, currency: 'EUR' };
const quoted = (options, more) => quote(stars, { ...campaign, ...more }, { threads: 1, ...options });
const near = (value) => expect.closeTo(value, 3);

describe('quote', () => {
  it('gives what each budget buys, what the next unit brings, and where each breaks even', async () => {
    const result = await quoted({ budgets: [6, 0, '3', 30, 6] });
    expect(quoteSchema.parse(result)).toEqual(result);
    expect(result.points).toMatchObject([
      { budget: 0, reach: 0, guarantee: null, breakEven: null, nextUnit: { profit: near(9.75 / 3) } },
      { budget: 3, profit: { estimate: near(9.75) }, reach: near(17), nextUnit: { reach: near(3) } },
      {
        budget: 6,
        optimum: { upper: near(13.5) },
        breakEven: { commission: expect.closeTo(0.25 + 6 / 26, 2) },
      },
      { budget: 30, seeds: 3, spend: 9, guarantee: near(1), nextUnit: { profit: 0 } },
    ]);
    expect(result.plateau).toEqual({ budget: 30, upTo: 30, mostMore: near(0) });
  });

  it('breaks even at the commission that it names', async () => {
    const [{ breakEven }] = (await quoted({ budgets: [6] })).points;
    const same = {
      ...campaign,
      benefit: breakEven.commission,
      mustSeed: ['hub16', 'hub8'],
      budget: 6,
      samples: 20_000,
    };
    expect((await optimize(stars, same, { threads: 1 })).report.profit.estimate).toBeCloseTo(0, 1);
  });

  it('claims no plateau where budgets are only too close, or too small, to differ', async () => {
    for (const budgets of [
      [3, 4],
      [1, 2],
    ])
      expect((await quoted({ budgets })).plateau).toBeNull();
  });

  it('claims no plateau beyond the budgets quoted, or for runs that ran out of time', async () => {
    const listed = await quoted({ budgets: [0, 9, 30] });
    expect(wordingOf(listed).answers[0]).toMatch(/^Up to 30 EUR, more stops paying at a budget of about 9/);
    expect(listed.points[0].explanation).toBeUndefined();
    const late = { reverse: true, seedCost: 2, costRatio: 0.1, timeLimit: 1e-6 };
    expect(await quote('examples/network.csv', late, { budgets: [40], threads: 1 })).toMatchObject({
      points: [{ seeds: 0, termination: 'time-limit', nextUnit: null }],
      plateau: null,
    });
  });

  it('says when its budgets hold only on average', async () => {
    const notesWith = async (limit) =>
      wordingOf(await quoted({}, { acceptance: 0.5, ...limit })).notes.join();
    expect(await notesWith({ expectedBudget: 3 })).toContain('limits the expected spend');
    expect(await notesWith({ budget: 3 })).not.toContain('expected spend');
  });

  it('does not say that more stops paying where the bound leaves room for much more', async () => {
    const result = await quoted();
    const leadWith = (mostMore) =>
      wordingOf({ ...result, plateau: { ...result.plateau, mostMore } }).answers[0];
    expect([leadWith(1), leadWith(5)]).toEqual([
      expect.stringMatching(/^More stops paying/),
      expect.stringContaining('the bound is loose'),
    ]);
  });

  it("picks budgets up to where more stops paying, or up to the campaign's own", async () => {
    const budgetsOf = ({ points }) => points.map(({ budget }) => budget);
    const open = await quoted();
    expect([budgetsOf(open), open.plateau]).toEqual([[5, 10], { budget: 10, upTo: null, mostMore: near(0) }]);
    expect(budgetsOf(await quoted({}, { budget: 7 }))).toEqual([5, 7]);
    expect(budgetsOf(await quoted({}, { seedCost: 99 }))).toEqual([0]);
  });

  it('finds the least budget for a reach, beyond the list if need be', async () => {
    const { points, target } = await quoted({ budgets: [3], reach: 20 });
    expect(points).toHaveLength(1);
    expect(target.point.audience).toBeCloseTo(26);
    expect([target.short.budget, target.point.budget]).toEqual([3, 6]);
    expect((await quoted({ reach: 40 })).target).toMatchObject({
      point: null,
      short: { audience: near(31) },
    });
    expect((await quoted({ reach: 30 }, { budget: 7 })).target.point).toBeNull();
  });

  it('counts the audience apart, whatever each of them brings', async () => {
    const rows = Array.from({ length: 10 }, (_, at) => `16-${at},${1 + at}\n`).join('');
    const open = async (name) => [memorySource(name, Buffer.from(`id,benefit\n${rows}`))];
    const priced = await quoted({ budgets: [3], open }, { benefit: undefined, users: 'users.csv' });
    const listed = await quoted({ budgets: [3] }, { benefit: 9, audience: ['16-0', '16-1'] });
    expect([priced, listed].map(({ points: [{ audience, reach }] }) => [audience, reach])).toEqual([
      [expect.closeTo(10, 1), expect.closeTo(17, 1)],
      [expect.closeTo(2, 1), expect.closeTo(17, 1)],
    ]);
  });

  it.each([
    [{ budgets: [] }, {}, '"budgets" must hold something'],
    [{ budgets: [-1] }, {}, '"budgets" must be at least 0'],
    [{ reach: 0 }, {}, '"reach" must be above 0'],
    [{}, { seedCost: undefined }, 'Give "seedCost" or "seedCostColumn"'],
    [{}, { method: 'paper' }, '"method" paper cannot give a quote'],
    [{ budgets: [5] }, { mustSeed: ['hub2', 'hub4'] }, 'add up to 6, which the budget of 5 does not cover'],
  ])('refuses %j with %j', (options, more, message) =>
    expect(quoted(options, more)).rejects.toThrow(message),
  );

  it("keeps users' text as text on its page", async () => {
    const [page] = quoteFiles(await quoted({}, { currency: '<b>' }));
    expect(Buffer.concat(page.pieces).toString()).not.toMatch(/<b>|>[^<]*\b(undefined|NaN)\b/);
  });
});

describe('seedwise quote', () => {
  const flags = [resolve('examples/network.csv'), '--reverse', '--seed-cost', '2', '--cost-ratio', '0.1'];

  it('prints a table, writes its files, and gives the same on any number of threads', async () => {
    const cwd = folderWith();
    const asked = ['quote', ...flags, '--budgets', '5,40', '--scratch', 'scratch', '--quiet'];
    const { status, stdout } = await seedwise([...asked, '--threads', '2'], { cwd });
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Budget +Seeds +Reach +Profit.*\n5 +2 .*9\d(\.\d)?%.*\n40 +20 /);
    expect(Object.keys(filesIn(join(cwd, 'seedwise-out')))).toEqual(['quote.html', 'quote.json']);
    const written = JSON.parse(readFileSync(join(cwd, 'seedwise-out/quote.json'), 'utf8'));
    const again = JSON.parse((await seedwise([...asked, '--threads', '1', '--json'], { cwd })).stdout);
    expect(again.points).toEqual(written.points);
    expect(written.samples.drawn).toBeLessThan(written.samples.used);
  });

  it.each([
    ['1,500', '1500'],
    ['$1,500,$9', '$1500'],
    ['500,2,500', '2500'],
    ['10,50,200', undefined],
  ])('warns if a comma in %s may mark thousands', async (budgets, meant) => {
    const asked = ['quote', 'g.txt', '--seed-cost', '1', '--budgets', budgets, '--threads', '1', '--quiet'];
    const { status, stderr } = await seedwise(asked, { cwd: folderWith({ 'g.txt': '1 2\n2 3\n' }) });
    expect([status, /For one, write (.*)\./.exec(stderr)?.[1]]).toEqual([0, meant]);
  });

  it.each([
    [['--budgets', '1,000'], 'write thousands without them'],
    [['--api', 'http://127.0.0.1:9'], '--api needs --remote'],
  ])('refuses %j', async (more, message) => {
    const refused = await seedwise(['quote', ...flags, ...more], { cwd: folderWith() });
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
