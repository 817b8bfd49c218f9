/** Quotes and the list of graphs, on a graph with no terms. terms.test.ts has those under terms. */
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { quoteRecordSchema } from '../../lib/cloud/quotes/quote-schema.ts';
import { memorySource, quote } from '../../lib/index.ts';
import { useCloud } from '../helpers/cloud.ts';
import { csrOf, edgeList } from '../helpers/cloud-data.ts';

const cloud = useCloud({ SEEDWISE_MAX_RUNS: '1' });
const CAMPAIGN = { seedCost: 1, costRatio: 0.1, samples: 6000 };
const ASKED = { ...CAMPAIGN, budgets: [2, 8] };

const ask = (settings = ASKED) => cloud.api('POST', 'acme/quotes', { graph: 'network', ...settings });
const grant = (fields) =>
  cloud.quietly(() => cloud.put('advertisers/acme.yaml', { graphs: ['*'], ...fields }));
const ledger = () => cloud.json(`usage/${new Date().toISOString().slice(0, 7)}/acme.json`);
const figuresOf = (record) => cloud.json(`quotes/acme/${record.quote}/quote.json`);
const localPoints = async (campaign, budgets) =>
  (await quote([memorySource('g.txt', Buffer.from(edgeList()))], campaign, { budgets, threads: 1 })).points;

beforeEach(() => grant({}));

describe('a quote', () => {
  it("gives the library's figures for next month's campaign, is metered once, and reserves nobody", async () => {
    const startDate = new Date(Date.now() + 31 * 86_400_000).toISOString().slice(0, 10);
    await grant({ maxActiveCampaigns: 1 });
    await cloud.put('campaigns/acme/next.json', { graph: 'network', startDate, ...CAMPAIGN });
    await cloud.quietly(() => cloud.put('sharing/network.json', { perUser: 1 }));
    const flags = ['quote', '--remote', '--name', 'next', '--budgets', '2,8', '--json'];
    const first = await cloud.command(flags);
    expect(first).toMatchObject({ status: 0, stderr: expect.stringContaining('a quote reserves none') });
    expect(JSON.parse(first.stdout).points).toEqual(await localPoints(CAMPAIGN, [2, 8]));
    expect((await cloud.command(flags)).stdout).toBe(first.stdout);
    await cloud.rest();
    expect(cloud.announced).toMatchObject([{ type: 'Quote Finished', status: 'succeeded' }]);
    const { dollars } = cloud.announced[0].result.cost;
    expect(dollars).toBeGreaterThan(0);
    expect(await ledger()).toMatchObject({ runs: 1, dollars, open: [] });
    for (const prefix of ['results/', 'seeds/', 'allocations/', 'state/active/'])
      expect(await cloud.keysUnder(prefix)).toEqual([]);
    await cloud.quietly(() => cloud.bucket.removeUnder('sharing/'));
  });

  it('sends the files that it names, and quotes no id from them', async () => {
    const users = cloud.file('users.csv', 'id,fee\nmember0,1\nmember1,2\nstranger,3\n');
    const flags = ['--users', users, '--seed-cost-column', 'fee', '--cost-ratio', '0.1', '--samples', '6000'];
    const asked = await cloud.command([
      'quote',
      'network',
      '--remote',
      ...flags,
      '--start-date',
      '2999-01-01',
    ]);
    expect(asked).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/\n5 +2 .*cost about \$/s),
    });
    expect(readFileSync(`${cloud.folder}/seedwise-out/quote.json`, 'utf8')).not.toMatch(/stranger|member/);
  });

  it('goes on where it paused, and survives a lost call, with the same figures', async () => {
    const costs = [];
    cloud.functions.intercept = async (invocation, run) => {
      if (invocation.name !== 'quote') return run(invocation);
      const result = await run({ ...invocation, noticeMs: costs.length < 7 ? 1 : invocation.noticeMs });
      costs.push((await cloud.json(`quotes/acme/${invocation.event.job.quote}/status.json`)).meter.dollars);
      if (costs.length === 3) throw new Error('The answer was lost.');
      return result;
    };
    const record = await cloud.quoted(ASKED);
    expect(costs.length).toBeGreaterThan(6);
    expect(record.result.cost.dollars).toBeGreaterThan(costs.at(-2));
    expect((await figuresOf(record)).points).toEqual(await localPoints(CAMPAIGN, [2, 8]));
  });

  it('is not passed off as one on new inputs while it runs on the old', async () => {
    const settings = { ...ASKED, neverSeed: 'barred.txt' };
    const bar = (id) => cloud.put('users/acme/barred.txt', `id\n${id}\n`);
    await bar('member0');
    const answers = [];
    cloud.functions.intercept = async (invocation, run) => {
      if (invocation.name !== 'quote' || answers.length > 0) return run(invocation);
      const result = await run({ ...invocation, noticeMs: 1 });
      answers.push(await ask(settings));
      await bar('member1');
      answers.push(await ask(settings));
      return result;
    };
    await cloud.quoted(settings);
    expect(answers).toMatchObject([
      { status: 200 },
      { status: 409, body: { message: expect.stringContaining('earlier inputs') } },
    ]);
  });

  it("counts towards the grant's limits, even if it was asked for in time", async () => {
    await grant({ maxRunsPerDay: 1 });
    const { reached, release } = cloud.hold(({ name }) => name === 'quote');
    const first = cloud.quoted(ASKED);
    await reached;
    const refusal = expect.stringContaining('limit of 1 run a day');
    expect(await ask({ ...ASKED, budgets: [3] })).toEqual({ status: 409, body: { message: refusal } });
    await grant({});
    const { body: queued } = await ask({ ...ASKED, budgets: [3] });
    await grant({ maxRunsPerDay: 1 });
    release();
    await first;
    await cloud.rest();
    const { body } = await cloud.api('GET', `acme/quotes/${queued.quote}`);
    expect(body).toMatchObject({ status: 'failed', reason: { text: refusal } });
    expect(await ledger()).toMatchObject({ runs: 1, open: [] });
  });

  it('can be cancelled, and asked for again', async () => {
    const { reached, release } = cloud.hold(({ name }) => name === 'quote');
    const { status, body } = await ask();
    await reached;
    expect([status, (await ask()).status]).toEqual([202, 200]);
    expect((await cloud.api('POST', `acme/quotes/${body.quote}/cancel`)).body.status).toBe('cancelled');
    expect((await cloud.api('GET', `acme/quotes/${body.quote}/results`)).status).toBe(409);
    release();
    await cloud.rest();
    expect(await cloud.quoted(ASKED)).toMatchObject({ quote: body.quote, status: 'succeeded' });
    expect((await cloud.api('POST', `acme/quotes/${body.quote}/cancel`)).status).toBe(409);
    expect((await cloud.api('GET', `rival/quotes/${body.quote}`)).status).toBe(404);
    expect(await ledger()).toMatchObject({ runs: 2, open: [] });
  });

  it.each([
    [{ ...ASKED, graph: 'absent' }, 409, 'has not been uploaded'],
    [{ ...ASKED, graph: undefined }, 400, 'which graph'],
    [{ ...ASKED, budgets: 'many' }, 400, '"budgets" must be a list'],
    [{ ...ASKED, seedCost: undefined }, 400, 'Give "seedCost"'],
    [{ ...ASKED, users: '../rival/users.csv' }, 400, 'your own files'],
    [{ ...ASKED, timeLimit: 1e6 }, 400, 'in this deployment'],
    [{ campaign: 'none' }, 404, 'no campaign named'],
  ])('refuses %j', async (settings, status, text) => {
    expect(await ask(settings)).toEqual({ status, body: { message: expect.stringContaining(text) } });
  });

  it('fails on input that takes the graph to check, and names no user', async () => {
    const { status, reason } = await cloud.quoted({ ...ASKED, mustSeed: ['stranger'] });
    expect([status, reason.code, reason.detail]).toEqual(['failed', 'input', undefined]);
  });

  it('has a record of version 1 that still opens whole', () => {
    const stored = JSON.parse(readFileSync('test/fixtures/stored/quote-status-1.json', 'utf8'));
    expect(quoteRecordSchema.strip().parse(stored)).toEqual(stored);
  });
});

it("lists an advertiser's graphs by pages, and hints at no other", async () => {
  const file = await csrOf(edgeList());
  await cloud.quietly(() =>
    Promise.all(['a', 'hidden'].map((name) => cloud.put(`graphs/${name}.csr`, file))),
  );
  await grant({ graphs: ['a', 'network', 'absent'] });
  const { body: first } = await cloud.api('GET', 'acme/graphs?limit=1');
  const { body: second } = await cloud.api('GET', `acme/graphs?limit=1&next=${first.next}`);
  expect([first, second]).toEqual([
    { graphs: [{ graph: 'a', updatedAt: expect.any(String) }], next: Buffer.from('a').toString('base64url') },
    { graphs: [{ graph: 'network', updatedAt: expect.any(String) }] },
  ]);
  expect((await cloud.command(['graphs'])).stdout).toMatch(/^a: .*\nnetwork: .*\n$/);
  expect((await ask({ ...ASKED, graph: 'hidden' })).body.message).toContain('not been granted');
});
