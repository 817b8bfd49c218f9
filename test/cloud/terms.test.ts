/** Each way for an advertiser under terms to seed a user who opted out, or to read a fee or the margin. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { parseCampaign } from '../../lib/campaign/parse-campaign.ts';
import { campaignShape } from '../../lib/campaign/schema.ts';
import { useCloud } from '../helpers/cloud.ts';
import { advertiserPolicy, edgeList, localSeeds, QUICK } from '../helpers/cloud-data.ts';
import { isAllowed, objectArn, policiesOf } from '../helpers/cloud-iam.ts';
import { LISTED, MEMBERS, putTerms, TERMS, UNWILLING, usersTable } from '../helpers/cloud-terms.ts';
import { filesIn } from '../helpers/command.ts';

const cloud = useCloud({ SEEDWISE_FAN_OUT: '1' });
const RUNS = 'acme/campaigns/spring/runs';
const OPT_OUTS = 'terms/network/secret-optouts.txt';
const PRIVATE =
  /secret|\.1731|7\.319|6137|profit|margin|contribution|guarantee|optimum|break-?even|"(lower|upper|command)"|\bfees?\b/i;

const textOf = (view) => (typeof view === 'string' ? view : JSON.stringify(view));
const submit = (settings = {}) => cloud.submit('spring', { samples: undefined, budget: 100, ...settings });
const grant = (fields) =>
  cloud.quietly(() => cloud.put('advertisers/acme.yaml', { graphs: ['*'], ...fields }));
const optOut = (id) => cloud.put(OPT_OUTS, [...LISTED, id].join('\n'));

beforeEach(async () => {
  await putTerms(cloud);
  await grant({ seesIds: true });
});

describe('a run under terms', () => {
  it('seeds nobody who opted out, and shows the margin to the provider alone', async () => {
    const wanted = await localSeeds(edgeList(), { benefit: 40, cost: 7.319, maxSeeds: 7, samples: 6000 });
    for (const group of [LISTED, UNWILLING]) expect(wanted.some((id) => group.includes(id))).toBe(true);
    const seen = [];
    // Before each step, so that every state of the run is seen.
    cloud.functions.intercept = async (invocation, run) => {
      if (['sample', 'solve', 'publish'].includes(invocation.name))
        seen.push(await cloud.api('GET', `${RUNS}/1`), await cloud.record('spring'));
      return run(invocation);
    };
    const flags = ['--budget', '100', '--audience-column', 'region', '--audience-values', 'north'];
    const submitted = await cloud.command(['submit', 'network', '--name', 'spring', ...flags, '--watch']);
    expect(submitted).toMatchObject({ status: 0, stdout: expect.stringMatching(/for a spend of .* EUR/) });
    const seeds = await cloud.seeds('spring');
    expect(seeds.length).toBeGreaterThan(3);
    expect(seeds.filter((id) => [...LISTED, ...UNWILLING].includes(id))).toEqual([]);
    expect(seeds).toEqual(seeds.toSorted());

    seen.push(
      submitted,
      await cloud.command(['results', 'spring', '--out', 'out', '--json']),
      cloud.announced,
    );
    for (const path of ['acme/campaigns', RUNS, `${RUNS}/latest`]) seen.push(await cloud.api('GET', path));
    for (const key of [...(await cloud.keysUnder('results/')), ...(await cloud.keysUnder('usage/'))])
      seen.push((await cloud.text(key)).replace(/<style>.*<\/style>/s, ''));
    expect(readdirSync(join(cloud.folder, 'out'))).toEqual(['report.html', 'report.json', 'seeds.txt']);
    expect(seen.map(({ body }) => body?.status === 'running' && body.progress.phase)).toContain('publish');
    for (const view of seen) expect(textOf(view)).not.toMatch(PRIVATE);

    const full = await cloud.json('seeds/acme/spring/1/report.json');
    const figure = {
      expected: expect.any(Number),
      range: { low: expect.any(Number), high: expect.any(Number) },
    };
    // Exactly, so that a new field has to be thought about here.
    expect(JSON.parse(readFileSync(join(cloud.folder, 'out/report.json'), 'utf8'))).toEqual({
      format: 'advertiser-report',
      formatVersion: 1,
      graph: { name: 'network' },
      choices: { budget: 100, audienceColumn: 'region', audienceValues: ['north'] },
      currency: 'EUR',
      adoptions: { ...figure, expected: Number((full.profit.benefit / 40).toPrecision(3)) },
      spend: { ...figure, expected: Number(full.profit.benefit.toPrecision(3)) },
      costPerAdoption: { expected: 40, range: { low: 40, high: 40 } },
      basis: 'guessed',
      createdAt: full.createdAt,
      seconds: full.seconds,
    });
    expect(full).toMatchObject({ excluded: { count: 6 }, campaign: { cost: 7.319, budget: 100 } });
    expect(await cloud.text('seeds/acme/spring/1/seeds.csv')).toContain('.1731,0.6137');
    expect(await cloud.text('seeds/acme/spring/1/report.html')).toContain('profit');
    expect((await cloud.json('usage/'.concat(full.createdAt.slice(0, 7), '/acme.json'))).dollars).toBe(
      full.cloudCost.dollars,
    );
  });

  it('tells nothing through its errors', async () => {
    await cloud.submit('loose', { samples: undefined, neverSeed: ['nobody'], mustSeed: LISTED });
    await cloud.submit('empty', { samples: undefined, audienceColumn: 'region', audienceValues: ['east'] });
    await cloud.submit('flag', { samples: undefined, audienceColumn: 'region' });
    await cloud.rest();
    await putTerms(cloud, { mustSeed: ['member9'] });
    await cloud.submit('poor', { samples: undefined, budget: 10 });
    await cloud.rest();
    await putTerms(cloud, {}, { 'terms/network/secret-users.csv': usersTable(() => -11.1731) });
    await cloud.submit('faulty', { samples: undefined });
    await cloud.rest();
    const { campaigns } = (await cloud.api('GET', 'acme/campaigns')).body;
    expect(
      Object.fromEntries(campaigns.map(({ campaign, lastRun }) => [campaign, lastRun.reason.text])),
    ).toEqual({
      loose: expect.stringContaining('leave out "neverSeed", "mustSeed"'),
      empty: "The audience has none of the graph's users.",
      flag: expect.stringContaining('may need "audienceValues"'),
      poor: expect.stringContaining('could not be applied'),
      faulty: expect.stringContaining('could not be applied'),
    });
    expect(JSON.stringify([campaigns, cloud.announced])).not.toMatch(/secret|1731|member|north|south/);
    expect(cloud.logs.join()).toContain('must be at least 0');
  });

  it("gives a totals-only advertiser no ids, and follows the grant's commission", async () => {
    await grant({});
    await submit();
    expect((await cloud.finished('spring')).forecast.files).toEqual(['report.html', 'report.json']);
    await cloud.put('advertisers/acme.yaml', { graphs: ['*'], terms: { network: { benefit: 55 } } });
    expect((await cloud.finished('spring', 2)).forecast.costPerAdoption.expected).toBe(55);
    expect((await cloud.api('GET', `${RUNS}/1/results`)).status).toBe(200);
    expect((await cloud.json('seeds/acme/spring/2/report.json')).seeds.top[0].id).toMatch(/^member/);
  });
});

describe('a quote under terms', () => {
  const ask = (settings) => cloud.api('POST', 'acme/quotes', { graph: 'network', ...settings });
  const fileOf = ({ quote }, name) => cloud.json(`quotes/acme/${quote}/${name}`);

  it('shows the margin to the provider alone', async () => {
    const seen = [await cloud.command(['graphs']), await cloud.api('GET', 'acme/graphs')];
    expect(seen[1].body.graphs[0].terms).toEqual({
      usable: true,
      audienceColumns: ['region'],
      budgetStep: 10,
      currency: 'EUR',
    });
    cloud.functions.intercept = async (invocation, run) => {
      if (invocation.name === 'quote')
        seen.push(await cloud.api('GET', `acme/quotes/${invocation.event.job.quote}`));
      return run(invocation);
    };
    const flags = [
      '--budgets',
      '20,100',
      '--reach',
      '12',
      '--audience-column',
      'region',
      '--audience-values',
      'north',
    ];
    const asked = await cloud.command(['quote', 'network', '--remote', ...flags, '--out', 'quoted']);
    expect(asked).toMatchObject({ status: 0, stdout: expect.stringMatching(/for a spend of .* EUR/) });
    await cloud.rest();
    const [event] = cloud.announced;
    expect(event).toMatchObject({ type: 'Quote Finished', status: 'succeeded' });
    const files = filesIn(join(cloud.folder, 'quoted'));
    expect(Object.keys(files)).toEqual(['quote.html', 'quote.json']);
    seen.push(asked, event, files['quote.json'], files['quote.html'].replace(/<style>.*<\/style>/s, ''));
    seen.push(await cloud.api('GET', `acme/quotes/${event.quote}`), await fileOf(event, 'status.json'));
    for (const view of seen) expect(textOf(view)).not.toMatch(PRIVATE);

    const full = await fileOf(event, 'full-quote.json');
    expect(full).toMatchObject({ campaign: { cost: 7.319 }, points: [{ breakEven: {} }, { breakEven: {} }] });
    const shown = ({ budget, benefit }) => ({
      budget,
      reach: Number((benefit / 40).toPrecision(3)),
      spend: Number(benefit.toPrecision(3)),
      costPerAdoption: 40,
    });
    // Exactly, so that a new field has to be thought about here.
    expect(JSON.parse(files['quote.json'])).toEqual({
      format: 'advertiser-quote',
      formatVersion: 1,
      points: full.points.map(shown),
      target: { reach: 12, point: shown(full.target.point) },
      isShared: false,
      graph: { name: 'network' },
      choices: { audienceColumn: 'region', audienceValues: ['north'] },
      currency: 'EUR',
      basis: 'guessed',
      createdAt: full.createdAt,
      seconds: full.seconds,
    });
    expect(full.target.point.budget % 10).toBe(0);
  });

  it('picks only budgets that a campaign could have, and counts on nobody who opted out', async () => {
    await putTerms(cloud, { budget: 70 });
    const budgetsOf = ({ points }) => points.map(({ budget }) => budget);
    const before = await fileOf(await cloud.quoted(), 'quote.json');
    expect(budgetsOf(before)).toEqual([20, 50, 70]);
    await cloud.quietly(() => cloud.put(OPT_OUTS, MEMBERS.join('\n')));
    const after = await fileOf(await cloud.quoted(), 'quote.json');
    expect(after.points.map(({ reach }) => reach)).toEqual(budgetsOf(after).map(() => 0));
  });

  it('refuses every setting but the choices, as a campaign does', async () => {
    const values = {
      ...parseCampaign({}),
      ...TERMS,
      mustSeed: LISTED,
      audience: LISTED,
      seedCost: 1,
      maxSeeds: 1,
    };
    for (const [key, value] of Object.entries(values).filter(([key]) => key in campaignShape)) {
      const message = expect.stringContaining(`leave out "${key}"`);
      expect(await ask({ [key]: value })).toEqual({ status: 400, body: { message } });
    }
    await cloud.quietly(() => submit({ mustSeed: LISTED, paused: true }));
    await putTerms(cloud, { budget: 200 });
    const refusals = [
      [{ campaign: 'spring' }, 'leave out "mustSeed"'],
      [{ budgets: [10, 11.17] }, 'must be a multiple of 10'],
      [{ budgets: [210] }, 'must be at most 200'],
      [{ budget: 15 }, 'must be a multiple of 10'],
      [{ audienceColumn: 'secret_fee', audienceValues: [11.1731] }, 'has opened to you: "region"'],
      [{ budgetStep: 0.01 }, 'There is no setting'],
    ];
    for (const [settings, text] of refusals)
      expect(await ask(settings)).toEqual({ status: 400, body: { message: expect.stringContaining(text) } });
    expect(await cloud.keysUnder('quotes/')).toEqual([]);
  });

  it('tells nothing through its errors, or its name', async () => {
    await putTerms(cloud, { mustSeed: ['member9'] });
    const poor = await cloud.quoted({ budgets: [10] });
    await putTerms(cloud, {}, { 'terms/network/secret-users.csv': usersTable(() => -11.1731) });
    const faulty = await cloud.quoted({ budgets: [10] });
    await putTerms(cloud, { cost: -7.319 });
    const [broken, { body: listed }] = [await ask({}), await cloud.api('GET', 'acme/graphs')];
    for (const text of [poor.reason.text, faulty.reason.text, broken.body.message])
      expect(text).toContain('could not be applied');
    expect(listed.graphs[0].terms).toEqual({ usable: false });
    expect(faulty.quote).toBe(poor.quote);
    expect(textOf([poor, faulty, broken, cloud.announced])).not.toMatch(/secret|1731|7\.319|member/);
  });

  it('is closed if it predates the terms, and not published if they come while it runs', async () => {
    await cloud.quietly(() => cloud.bucket.removeUnder('terms/'));
    const settings = { ...QUICK, seedCost: 1, budgets: [2] };
    const { quote } = await cloud.quoted(settings);
    expect((await cloud.api('GET', `acme/quotes/${quote}/results`)).status).toBe(200);
    const { reached, release } = cloud.hold(({ name }) => name === 'quote');
    const late = cloud.quoted({ ...settings, budgets: [3] });
    await reached;
    await putTerms(cloud);
    release();
    expect((await cloud.api('GET', `acme/quotes/${quote}/results`)).status).toBe(409);
    expect((await late).reason.text).toContain('The provider sets the terms');
  });
});

describe('a new opt-out', () => {
  it('closes the results that are not yet collected, and the seeds are not kept', async () => {
    await putTerms(cloud, { samples: undefined, target: 0.3 });
    await submit();
    const [leaver] = await cloud.seeds('spring');
    await cloud.quietly(() => optOut(leaver));
    expect(await cloud.api('GET', `${RUNS}/latest/results`)).toMatchObject({
      status: 409,
      body: { message: expect.stringContaining('terms have changed') },
    });

    const { reached, release } = cloud.hold(({ name }) => name === 'plan');
    await optOut(leaver);
    await reached;
    expect(await cloud.json('results/acme/spring/latest.json')).toMatchObject({ run: 1, outdated: true });
    release();
    expect(await cloud.seeds('spring', 2)).not.toContain(leaver);
    expect((await cloud.api('GET', `${RUNS}/latest/results`)).body.run).toBe(2);
    expect((await cloud.api('GET', RUNS)).body.runs.map(({ outdated }) => outdated)).toEqual([
      undefined,
      true,
    ]);
  });

  it('stops a run under way from publishing, even if its event is lost', async () => {
    const { reached, release } = cloud.hold(({ name }) => name === 'publish');
    await submit();
    await reached;
    await cloud.quietly(() => optOut('member6'));
    release();
    expect((await cloud.finished('spring')).reason.text).toContain('terms changed while it ran');
    expect(await cloud.keysUnder('results/')).toEqual(['results/acme/spring/1/status.json']);
    await cloud.nightly();
    expect(await cloud.seeds('spring', 2)).not.toContain('member6');
  });

  it('closes results from before there were terms', async () => {
    await cloud.quietly(() => cloud.bucket.removeUnder('terms/'));
    await grant({});
    await cloud.submit('spring');
    expect((await cloud.finished('spring')).result.profit).toBeGreaterThan(0);
    await putTerms(cloud);
    expect((await cloud.api('GET', `${RUNS}/1/results`)).status).toBe(409);
  });
});

describe("the provider's files", () => {
  it('cannot be named from a graph with no terms', async () => {
    await cloud.submit('up', { graph: 'other', users: '../../terms/network/secret-users.csv' });
    await cloud.submit('url', { graph: 'other', users: cloud.bucket.url('terms/network/secret-users.csv') });
    for (const name of ['up', 'url'])
      expect((await cloud.finished(name)).reason.text).toContain('your own files');
  });

  it('are read only by the roles that need them, and written by none', async () => {
    const roles = Object.fromEntries(
      cloud.template.functions().map(({ name }) => [name, policiesOf(cloud.template, name)]),
    );
    const allowed = async (action, key) => {
      const names = [];
      for (const [name, policies] of Object.entries({ ...roles, acme: [advertiserPolicy('acme')] }))
        if (await isAllowed(policies, { action: `s3:${action}`, resource: objectArn(key) })) names.push(name);
      return names.sort();
    };
    expect(await allowed('GetObject', 'terms/network.yaml')).toEqual([
      'allocate',
      'api',
      'coordinate',
      'plan',
      'publish',
      'quote',
    ]);
    expect(await allowed('GetObject', OPT_OUTS)).toEqual(['allocate', 'plan', 'quote']);
    expect(await allowed('GetObject', 'seeds/acme/spring/1/report.json')).toEqual(['allocate', 'plan']);
    for (const name of ['full-quote.json', 'full-quote.html'])
      expect(await allowed('GetObject', `quotes/acme/q/${name}`)).toEqual([]);
    for (const action of ['PutObject', 'DeleteObject']) expect(await allowed(action, OPT_OUTS)).toEqual([]);
  });
});
