import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { useCloud } from '../helpers/cloud.ts';
import { csrOf, edgeList } from '../helpers/cloud-data.ts';

const cloud = useCloud({
  SEEDWISE_FAN_OUT: '1',
  SEEDWISE_MAX_USERS_MB: '0.1',
  SEEDWISE_MAX_UPLOAD_MB: '0.1',
  SEEDWISE_MAX_TIME_LIMIT: '300',
  SEEDWISE_MAX_SAMPLES: '8000',
});
const USERS = 'id,benefit\nstranger1,1\nstranger2,2\n';

async function refusal(settings, advertiser = 'blind') {
  const name = `try ${(await cloud.keysUnder('campaigns/')).length}`;
  await cloud.submit(name, settings, advertiser);
  const { status, reason } = await cloud.finished(name, 1, advertiser);
  expect([status, reason?.code]).toEqual(['failed', 'input']);
  return reason;
}

beforeAll(async () => {
  await cloud.put('advertisers/blind.json', { graphs: ['network'] });
  await cloud.put('graphs/secret.csr', await csrOf(edgeList(2)));
  for (const advertiser of ['acme', 'blind', 'blind2'])
    await cloud.put(`users/${advertiser}/list.csv`, USERS);
});

describe('a campaign cannot', () => {
  it.each([
    ['users', '../acme/list.csv'],
    ['users', 'users/acme/list.csv'],
    ['users', 'users/blind2/list.csv'],
    ['users', 'users/blind/../acme/list.csv'],
    ['audience', 's3://seedwise-local/users/acme/list.csv'],
    ['mustSeed', 's3://another-bucket/users/blind/list.csv'],
    ['neverSeed', '/tmp/list.csv'],
    ['neverSeed', '../../graphs/secret.csr'],
  ])('give %s as %s', async (setting, name) => {
    expect((await refusal({ [setting]: name })).text).toBe(
      `"${setting}" must name one of your own files under users/blind/, as in "customers.csv".`,
    );
  });

  it('use a graph that it was not granted, or learn whether that exists', async () => {
    const [existing, absent] = [await refusal({ graph: 'secret' }), await refusal({ graph: 'absent' })];
    expect(existing.text).toContain('not been granted');
    expect(existing.text.replace('secret', 'absent')).toBe(absent.text);
    expect((await refusal({ graph: '../uploads/x' }, 'acme')).text).toContain('"graph" must be a name');
  });

  it('run for an advertiser whose settings are missing or invalid', async () => {
    await cloud.put('advertisers/typo.json', { graphs: ['network', 'secret'], seesId: true });
    for (const advertiser of ['unknown', 'typo'])
      expect((await refusal({}, advertiser)).text).toMatch(
        /^You have not been granted a graph named "network"/,
      );
  });

  it.each([
    ['samples', 1e11],
    ['timeLimit', 301],
    ['memory', 9000],
    ['disk', 1e6],
  ])('ask for too much %s', async (setting, value) => {
    expect((await refusal({ [setting]: value })).text).toMatch(`"${setting}" must be at most`);
  });

  it('draw more samples than the cap by asking for a high target', async () => {
    await cloud.submit('greedy', { samples: undefined, target: 0.9999 });
    const { result, progress } = await cloud.finished('greedy');
    expect(result.termination).toBe('sample-limit');
    expect(progress.sets).toBeLessThanOrEqual(8000);
  });

  it('bring files beyond the caps, packed or not', async () => {
    const large = `id,benefit\n${Array.from({ length: 20_000 }, (_, row) => `u${row},1\n`).join('')}`;
    await cloud.put('users/blind/large.csv', large);
    await cloud.put('users/blind/large.csv.gz', gzipSync(large));
    expect((await refusal({ users: 'large.csv' })).text).toContain('larger than the 0.1 MB');
    expect((await refusal({ users: 'large.csv.gz' })).text).toMatch(/unpack/);
    expect((await refusal({ mustSeed: Array(200_000).fill('user') })).text).toContain('larger than 1 MB');
    await cloud.put('uploads/large.csv', large);
    await cloud.rest();
    expect((await cloud.json('conversions/large.json')).reason.text).toContain('larger than the 0.1 MB');
  });
});

describe('ids', () => {
  it('stay out of all that an advertiser with totals only can get, and go to the provider', async () => {
    await cloud.put(
      'users/blind/some.csv',
      `id,benefit\n${Array.from({ length: 140 }, (_, node) => `member${node},2\n`).join('')}stranger,1\n`,
    );
    await cloud.submit('spring', { users: 'some.csv' }, 'blind');
    await cloud.finished('spring', 1, 'blind');
    await cloud.submit('spring', { users: 's3://seedwise-local/users/blind/some.csv', maxSeeds: 5 }, 'blind');
    expect((await cloud.finished('spring', 2, 'blind')).result.changes.removed).toBeGreaterThan(0);

    const { body: links } = await cloud.api('GET', 'blind/campaigns/spring/runs/latest/results');
    expect(links.files.map(({ name }) => name)).toEqual(['report.html', 'report.json']);
    const texts = await Promise.all([
      ...links.files.map(async ({ url }) => (await fetch(url)).text()),
      ...(await cloud.keysUnder('results/blind/')).map((key) => cloud.text(key)),
    ]);
    expect(JSON.parse(texts[1])).toMatchObject({ seeds: { count: 5 }, campaign: { timeLimit: 300 } });
    expect(JSON.stringify([texts, cloud.announced, await cloud.api('GET', 'blind/campaigns')])).not.toMatch(
      /member\d/,
    );
    expect(await cloud.text('seeds/blind/spring/2/seeds.txt')).toMatch(/^(member\d+\n){5}$/);
  });

  it('are quoted in an error only to those who may see them', async () => {
    expect(JSON.stringify(await refusal({ users: 'list.csv' }, 'acme'))).toMatch(/member\d/);
    expect(JSON.stringify([await refusal({ users: 'list.csv' }, 'blind'), cloud.announced])).not.toMatch(
      /member\d/,
    );
  });

  it('are withheld from earlier runs too, once the right is taken away', async () => {
    await cloud.put('advertisers/blind2.json', { graphs: ['network'], seesIds: true });
    await refusal({ users: 'list.csv' }, 'blind2');
    await cloud.submit('spring', {}, 'blind2');
    await cloud.finished('spring', 1, 'blind2');
    await cloud.put('advertisers/blind2.json', { graphs: ['network'] });
    expect((await cloud.api('GET', 'blind2/campaigns/spring/runs/1/results')).status).toBe(403);
    expect(JSON.stringify(await cloud.api('GET', 'blind2/campaigns'))).not.toMatch(/member\d/);
  });

  it('never come from the rows of a file that is not a graph file', async () => {
    await cloud.put('graphs/plain.csr', 'member1,member2\nmember3\n');
    expect(await refusal({ graph: 'plain' }, 'acme')).toEqual({
      code: 'input',
      text: 'graphs/plain.csr: this is not a seedwise graph file.',
    });
  });
});

describe('the API', () => {
  const pages = async (path, field) => {
    const items = [];
    for (let next = ''; next !== undefined; ) {
      const { body } = await cloud.api('GET', `${path}?limit=2${next && `&next=${next}`}`);
      items.push(body[field]);
      next = body.next;
    }
    return items;
  };

  it("pages through an advertiser's own campaigns and runs", async () => {
    for (const name of ['a', 'b +', 'c']) await cloud.submit(name, { target: 2 }, 'blind');
    await cloud.submit('theirs', { paused: true }, 'blind2');
    await cloud.rest();
    for (let run = 2; run <= 5; run++)
      expect(await cloud.api('POST', 'blind/campaigns/a/runs')).toMatchObject({
        status: 202,
        body: { run, trigger: 'request' },
      });
    expect(await cloud.api('POST', 'blind/campaigns/a/runs', { ifChanged: true })).toMatchObject({
      status: 200,
      body: { run: 5 },
    });

    expect(
      (await pages('blind/campaigns', 'campaigns')).map((page) => page.map(({ campaign }) => campaign)),
    ).toEqual([['a', 'b +'], ['c']]);
    expect((await pages('blind/campaigns/a/runs', 'runs')).map((page) => page.map(({ run }) => run))).toEqual(
      [[5, 4], [3, 2], [1]],
    );
    const forged = Buffer.from('../blind2/').toString('base64url');
    expect(JSON.stringify(await cloud.api('GET', `blind/campaigns?next=${forged}`))).not.toContain('theirs');
  });

  it("shows a run's phase, round and bounds, and starts no second one beside it", async () => {
    const { reached, release } = cloud.hold(({ name }) => name === 'publish');
    await cloud.submit('spring');
    await reached;
    const { status, body } = await cloud.api('POST', 'acme/campaigns/spring/runs');
    expect([status, body]).toMatchObject([
      200,
      { run: 1, status: 'running', progress: { phase: 'publish', round: 1 } },
    ]);
    expect(body.progress.lower).toBeLessThan(body.progress.upper);
    expect((await cloud.api('GET', 'acme/campaigns/spring/runs/1/results')).status).toBe(409);
    release();
    await cloud.finished('spring');
    const [{ url }] = (await cloud.api('GET', 'acme/campaigns/spring/runs/1/results')).body.files;
    expect(new URL(url).searchParams.get('X-Amz-Expires')).toBe('300');
    expect(await (await fetch(url)).text()).toMatch(/^member/);
    expect((await cloud.api('GET', 'blind/campaigns/spring/runs/1/results')).status).toBe(404);
  });

  it('refuses malformed requests', async () => {
    await cloud.submit('paused', { paused: true });
    const cases = [
      ['GET', 'blind/campaigns/..%252Facme%252Fspring/runs/1', undefined, 400],
      ['GET', 'blind%252F..%252Facme/campaigns', undefined, 400],
      ['GET', 'acme/campaigns?limit=0', undefined, 400],
      ['GET', 'acme/campaigns/paused/runs?next=x', undefined, 400],
      ['GET', 'acme/campaigns/paused/runs/-1', undefined, 400],
      ['POST', 'acme/campaigns/paused/runs', '{', 400],
      ['POST', 'acme/campaigns/paused/runs', { graph: 'secret' }, 400],
      ['POST', 'acme/campaigns/paused/runs', undefined, 409],
      ['POST', 'acme/campaigns/absent/runs', undefined, 404],
      ['GET', 'acme/campaigns/absent/runs', undefined, 404],
    ];
    for (const [method, path, body, status] of cases) {
      expect(await cloud.api(method, path, body), path).toEqual({
        status,
        body: { message: expect.any(String) },
      });
    }
  });
});
