import { describe, expect, it } from 'vitest';
import { InputError } from '../../lib/base/errors.ts';
import { FIXED_IN, FIXED_OUT, OPEN } from '../../lib/solve/problem.ts';
import { numberedGraph, prepared } from '../helpers/campaigns.ts';

// The out-degrees are 3, 1, 0 and 0.
const graph = numberedGraph(4, [
  [0, 1],
  [0, 2],
  [0, 3],
  [1, 2],
]);
const files = {
  'plain.csv': 'id,benefit,cost\nu0,4,1\nu1,3,0\nu2,2,5\nu3,1,0.5\n',
  'crm.csv': 'id,views,fee,country,opted in\nu0,1000,50,DE,yes\nu1,200,,FR,yes\nu2,,5,AT,no\nu9,7,1,DE,yes\n',
  'negative.csv': 'id,benefit\nu0,1\nu1,-2\n',
  'people.txt': 'u1\nu3\n',
  'saved.csv': '"","x"\n"1","u1"\n"2","u2"\n',
  'typed.txt': 'u0\n@U1\nu2 (asked by phone)\n',
  'no-header.csv': 'U1,spam\nu2,spam\n',
  'cut.txt': "['u1', ..., 'u3']",
  'rounded.txt': 'u1\n1.23E+17\n',
  'stale.txt': 'u1\nleft-last-year\n',
};
const crm = { users: 'crm.csv' };
const prepare = (settings) => prepared(graph, settings, { files });
const rounded = (values) => [...values].map((value) => Number(value.toPrecision(12)));
const texts = ({ warnings }) => warnings.map(({ text }) => text).join('\n');

describe('money', () => {
  it.each([
    [{}, [1, 1, 1, 1], [3, 1, 0, 0]],
    [{ costRatio: 0.5, benefit: 4 }, [4, 4, 4, 4], [6, 2, 0, 0]],
    [{ benefit: 0.4, costPerArc: 0.002 }, [0.4, 0.4, 0.4, 0.4], [0.006, 0.002, 0, 0]],
    [{ benefitPerArc: 2, cost: 1, costPerArc: 1 }, [6, 2, 0, 0], [4, 2, 1, 1]],
    [{ users: 'plain.csv' }, [4, 3, 2, 1], [1, 0, 5, 0.5]],
    [{ users: 'plain.csv', costRatio: 2 }, [4, 3, 2, 1], [15, 5, 0, 0]],
    [{ users: 'plain.csv', costFactor: 2, cost: 1 }, [4, 3, 2, 1], [3, 1, 11, 2]],
    [{ ...crm, benefitColumn: 'views', benefitFactor: 0.01 }, [10, 2, 0, 0], [9, 3, 0, 0]],
    [{ ...crm, benefitColumn: 'views', missingBenefit: 5, cost: 0 }, [1000, 200, 5, 5], [0, 0, 0, 0]],
    [{ audience: 'people.txt', costPerArc: 1 }, [0, 1, 0, 1], [3, 1, 0, 0]],
    [{ audience: ['u2'] }, [0, 0, 1, 0], [0.75, 0.25, 0, 0]],
    [{ ...crm, audienceColumn: 'opted in', cost: 0 }, [1, 1, 0, 0], [0, 0, 0, 0]],
    [
      { ...crm, audienceColumn: 'country', audienceValues: ['DE', 'AT'], cost: 0 },
      [1, 0, 1, 0],
      [0, 0, 0, 0],
    ],
  ])('%j', async (settings, benefit, cost) => {
    const { instance, campaign } = await prepare(settings);
    expect(rounded(instance.benefit)).toEqual(benefit);
    expect(rounded(instance.cost)).toEqual(cost);
    // A report repeats the filled campaign, which must reproduce the run.
    expect((await prepare(JSON.parse(JSON.stringify(campaign)))).instance).toEqual(instance);
  });

  it('says how many users have no value, and what they count as', async () => {
    const result = await prepare({ ...crm, benefitColumn: 'views' });
    expect(texts(result)).toContain(`no "views" for 2 of the graph's users. They count as 0`);
    expect(result.users).toEqual({ rows: 4, matched: 3, unknown: 1, missing: 1 });
  });

  it('costs nothing on a graph with no arcs', async () => {
    expect([...(await prepared(numberedGraph(2, []), {})).instance.cost]).toEqual([0, 0]);
  });
});

describe('limits', () => {
  const limitsOf = async (settings) => (await prepare(settings)).instance.limits;

  it('mark the users who must and may not be seeded', async () => {
    const { status } = await limitsOf({ mustSeed: ['u0', 'u0'], neverSeed: 'people.txt', maxSeeds: 1 });
    expect([...status]).toEqual([FIXED_IN, FIXED_OUT, OPEN, FIXED_OUT]);
    const eligible = await limitsOf({ ...crm, eligibleColumn: 'opted in' });
    expect([...eligible.status]).toEqual([OPEN, OPEN, FIXED_OUT, FIXED_OUT]);
  });

  it('never take a missing price as free', async () => {
    const { status } = await limitsOf({ ...crm, seedCostColumn: 'fee' });
    expect([...status]).toEqual([OPEN, FIXED_OUT, OPEN, FIXED_OUT]);
    const { seedCost } = await limitsOf({ ...crm, seedCostColumn: 'fee', missingSeedCost: 9, seedCost: 1 });
    expect([...seedCost]).toEqual([51, 10, 6, 10]);
  });

  it('let forced seeds spend the whole budget, whatever binary rounding says', async () => {
    const { status } = await limitsOf({ mustSeed: ['u0', 'u1', 'u2'], seedCost: 0.1, budget: 0.3 });
    expect([...status]).toEqual([FIXED_IN, FIXED_IN, FIXED_IN, OPEN]);
  });

  it.each([['stale.txt'], [['u1', 'left-last-year']]])(
    'pass over opt-outs who have left: %j',
    async (list) => {
      const { instance, warnings } = await prepare({ neverSeed: list });
      expect([...instance.limits.status]).toEqual([OPEN, FIXED_OUT, OPEN, OPEN]);
      expect(warnings).toHaveLength(1);
      expect(warnings[0].detail).toContain('left-last-year');
    },
  );

  it.each([
    ['typed.txt', [FIXED_OUT, FIXED_OUT, FIXED_OUT, OPEN]],
    [
      ['u3', 'https://example.org/@u1'],
      [OPEN, FIXED_OUT, OPEN, FIXED_OUT],
    ],
    ['no-header.csv', [OPEN, FIXED_OUT, FIXED_OUT, OPEN]],
    [
      ['[u0', 'u1', 'u2]'],
      [FIXED_OUT, FIXED_OUT, FIXED_OUT, OPEN],
    ],
  ])('hold for opt-outs in another spelling: %j', async (neverSeed, status) => {
    const result = await prepare({ neverSeed });
    expect([...result.instance.limits.status]).toEqual(status);
    expect(texts(result)).toContain('also excludes');
  });

  it('say how many users were excluded, and from which column', async () => {
    const settings = { ...crm, neverSeed: 'saved.csv', eligibleColumn: 'opted in', seedCostColumn: 'fee' };
    expect((await prepare(settings)).excluded).toStrictEqual({
      count: 3,
      sources: [
        { setting: 'neverSeed', count: 2, file: 'saved.csv', column: 'x' },
        { setting: 'eligibleColumn', count: 2, file: 'crm.csv', column: 'opted in' },
        { setting: 'seedCostColumn', count: 2, file: 'crm.csv', column: 'fee' },
      ],
    });
    expect((await prepare({ neverSeed: ['u1'] })).excluded?.sources).toStrictEqual([
      { setting: 'neverSeed', count: 1 },
    ]);
    expect((await prepare({ neverSeed: 'no-header.csv' })).excluded?.sources[0].column).toBe('column 1');
    expect((await prepare({})).excluded).toBeUndefined();
  });

  it('warn when they leave nobody to seed', async () => {
    expect(texts(await prepare({ seedCost: 5, budget: 4 }))).toContain('allow no user to be seeded');
  });
});

describe('a campaign that cannot be run', () => {
  it.each([
    [{ mustSeed: ['u1'], neverSeed: 'people.txt' }, '"mustSeed" lists a user whom "neverSeed" lists too'],
    [{ mustSeed: 'people.txt', maxSeeds: 1 }, '"mustSeed" lists 2 users, but "maxSeeds" is 1'],
    [{ mustSeed: 'people.txt', seedCost: 3, budget: 5 }, 'add up to 6, but "budget" is 5'],
    [{ ...crm, mustSeed: ['u2'], eligibleColumn: 'opted in' }, 'not eligible by "eligibleColumn"'],
    [{ ...crm, mustSeed: ['u1'], seedCostColumn: 'fee' }, 'has no incentive in "seedCostColumn"'],
    [{ mustSeed: ['u1', 'u7'] }, 'not in the graph'],
    [{ mustSeed: 'stale.txt' }, /^stale\.txt: .*ids/],
    [{ neverSeed: ['u7'] }, 'not in the graph'],
    [{ neverSeed: 'cut.txt' }, 'has lost some of its ids'],
    [{ neverSeed: 'rounded.txt' }, 'has lost some of its ids'],
    [{ audience: [] }, '"audience" matches none'],
    [{ ...crm, audienceColumn: 'country', audienceValues: ['JP'] }, /match/],
    [{ users: 'negative.csv' }, /negative\.csv.*(at least 0|negative)/],
    [{ ...crm, benefitColumn: 'likes' }, 'likes'],
    [crm, 'uses none of its columns'],
  ])('%j is refused, with ids only in the detail', async (settings, message) => {
    const error = await prepare(settings).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.notice.text).toMatch(message);
    expect(error.notice.text).not.toMatch(/u\d|left-last-year/);
  });
});
