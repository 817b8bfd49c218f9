/** A graph's logs, from their upload to the campaigns that use their fit. The tests follow one another. */
import { describe, expect, it } from 'vitest';
import { keys } from '../../lib/cloud/keys.ts';
import { decodeGraph } from '../../lib/graph/csr-file.ts';
import { learn, optimize } from '../../lib/index.ts';
import { useCloud } from '../helpers/cloud.ts';
import { csrOf, until } from '../helpers/cloud-data.ts';
import { csv, DAY, probabilities, START, source, world } from '../learn/planted.ts';

const cloud = useCloud({
  SEEDWISE_SHARE_SECONDS: '3',
  SEEDWISE_PROVIDERS: 'arn:aws:iam::000000000000:role/other, arn:aws:iam::000000000000:role/local',
});

const { arcs, followers, rows } = world(0.3);
const edgesOf = (list) =>
  csv(
    list.map((arc) => arc.map((user) => `member${user}`)),
    'source,target',
  );
const named = (log) => log.map(([user, item, time]) => [user.replace('u', 'member'), item, time, 'secret']);
const LOG = named(rows(40));
const HEADER = 'who,what,when,topic';
const MANIFEST = { userColumn: 'who', itemColumn: 'what', timeColumn: 'when' };
const UNREADABLE = `${HEADER}\nmember1,i1,member2 said so,secret\n`;

const state = () => cloud.json(keys.refit('ring'));
const graphAt = async (key) => decodeGraph((await cloud.bucket.get(key)).bytes, key);
const calls = (name) => cloud.invocations.filter((call) => call.name === name);
const lastRun = async (campaign) => (await cloud.api('GET', `acme/campaigns/${campaign}/runs/last`)).body;
const reportOf = (campaign, run) => cloud.json(`results/acme/${campaign}/${run}/report.json`);
const submit = (name, settings = {}) => cloud.submit(name, { graph: 'ring', samples: 2000, ...settings });

async function fitState(caller = 'local', graph = 'ring') {
  const response = await fetch(`${cloud.environment.SEEDWISE_API}/graphs/${graph}/fit`, {
    headers: { authorization: `AWS4-HMAC-SHA256 Credential=${caller}/` },
  });
  return { code: response.status, ...(await response.json()) };
}

describe('a graph with logs', () => {
  it('is refitted at night, through pauses, and only then are its campaigns re-optimised', async () => {
    const csr = await csrOf(edgesOf(arcs));
    await cloud.put('graphs/ring.csr', csr);
    await cloud.rest();
    await cloud.put('logs/ring/manifest.json', MANIFEST);
    await cloud.put('logs/ring/secret/1.csv', csv(LOG.slice(0, 400), HEADER));
    await cloud.put('logs/ring/secret/2.csv', csv(LOG.slice(400), HEADER));
    await cloud.quietly(() => submit('spring'));

    let pauses = 0;
    cloud.functions.intercept = async (call, run) => {
      if (call.name !== 'refit') return run(call);
      // The pauses that count come once the logs have been read.
      if ((await state()).progress?.models > 0 && ++pauses > 3) return run(call);
      // The second finds its checkpoint damaged, and the third finds the logs changed.
      if (pauses === 2) await cloud.put((await cloud.keysUnder('work/refits/'))[0], 'damaged');
      if (pauses === 3) await cloud.put('logs/ring/late.csv', UNREADABLE);
      return run({ ...call, noticeMs: 0 });
    };
    await cloud.nightly();
    await cloud.bucket.remove('logs/ring/late.csv');

    const { length } = calls('refit');
    expect([pauses, calls('refit').at(-1).result.next]).toEqual([4, 'end']);
    const { lastGood } = await state();
    const local = await learn([source(edgesOf(arcs))], [source(csv(LOG, HEADER))], MANIFEST);
    expect((await graphAt(lastGood.object.key)).arcColumns).toEqual(local.graph.arcColumns);
    expect(Buffer.from((await cloud.bucket.get('graphs/ring.csr')).bytes).equals(csr)).toBe(true);
    expect(await lastRun('spring')).toMatchObject({ run: 1, status: 'succeeded', trigger: 'nightly' });
    const report = await reportOf('spring', 1);
    expect(report.probabilities.source).toBe('learnt');
    expect(lastGood.topics).toEqual(['secret']);
    expect(JSON.stringify(report) + (await cloud.text('results/acme/spring/1/report.html'))).not.toContain(
      'secret',
    );
    expect(cloud.announced.map(({ type }) => type)).toEqual(['Refit Finished', 'Run Finished']);

    await cloud.nightly();
    expect([calls('refit').length, (await lastRun('spring')).run]).toEqual([length, 1]);
  });

  it("suggests a length from a campaign's dates, and honours one as the library does", async () => {
    const dayIn = (days) => new Date(Date.now() + 1000 * DAY * days).toISOString().slice(0, 10);
    const dates = { startDate: dayIn(-2), endDate: dayIn(11) };
    const settings = { costRatio: 0, maxSeeds: 3, samples: 2000 };
    await submit('dated', { ...settings, ...dates });
    await submit('timed', { ...settings, ...dates, within: '30m' });
    await cloud.rest();

    const [dated, timed] = [await reportOf('dated', 1), await reportOf('timed', 1)];
    const { suggestion } = (await lastRun('dated')).result;
    expect(suggestion).toContain('add "within: 14d"');
    expect(dated.warnings).toContain(suggestion);
    expect((await cloud.command(['status', 'dated'])).stdout).toContain(suggestion);
    expect((await lastRun('timed')).result.suggestion).toBeUndefined();

    const graph = await graphAt((await state()).lastGood.object.key);
    const local = async (within) => (await optimize(graph, { ...settings, within })).report;
    const [endless, short] = [await local(), await local('30m')];
    expect([dated.profit, timed.profit]).toEqual([endless.profit, short.profit]);
    expect(timed.profit.upper).toBeLessThan(dated.profit.lower);
    expect(dated.arrival.milestones).toEqual(endless.arrival.milestones);
  });

  it('shows its state to the provider alone', async () => {
    const { lastGood } = await state();
    expect(await fitState()).toMatchObject({
      code: 200,
      status: 'succeeded',
      inUse: { folder: lastGood.folder },
    });
    expect([(await fitState('acme')).code, (await fitState('local', 'network')).code]).toEqual([403, 404]);
    const { stdout } = await cloud.command(['status', '--fit', 'ring'], { AWS_ACCESS_KEY_ID: 'local' });
    expect(stdout).toMatch(/^ring, newest refit: succeeded\.\nIn use: the fit of .* adoptions/);
  });

  it('keeps its fit when a log is unreadable or the new fit is worse, and does not try again', async () => {
    const { lastGood } = await state();
    cloud.stubSteps();
    await submit('spring');
    await cloud.put('logs/ring/bad.csv', UNREADABLE);
    await cloud.rest();
    await cloud.nightly();
    await cloud.nightly();
    const failed = await fitState();
    expect(failed).toMatchObject({ status: 'failed', inUse: { folder: lastGood.folder } });
    expect(failed.reason.text).toMatch(/^logs\/ring\/bad\.csv.*The last good fit stays in use\.$/);
    expect((await state()).reason.detail).toContain('member2');
    expect(JSON.stringify([failed, cloud.announced])).not.toContain('member');

    const alone = { prefix: 'new', start: START + 200 * DAY, by: followers.map(() => []) };
    await cloud.put('logs/ring/bad.csv', csv(named(rows(40, alone)), HEADER));
    await cloud.put('logs/ring/manifest.json', { ...MANIFEST, files: ['bad.csv'] });
    await cloud.nightly();
    const worse = await state();
    expect(worse).toMatchObject({ status: 'worse', fit: { trust: 'no-influence' }, lastGood });
    expect(await cloud.text(`${worse.fit.folder}fit.html`)).toContain('no influence');
    expect([calls('refit').length, (await lastRun('spring')).run]).toEqual([2, 1]);
  });

  it('tries a refit that crashed on two more nights', async () => {
    await cloud.put('logs/ring/bad.csv', UNREADABLE);
    const executions = new Set();
    cloud.functions.intercept = async (call, run) => {
      if (call.name !== 'refit') return run(call);
      executions.add(call.event.job.execution);
      throw new Error('It crashed.');
    };
    for (let night = 0; night < 4; night++) await cloud.nightly();
    expect(executions.size).toBe(3);
    expect(await fitState()).toMatchObject({ status: 'failed', reason: { code: 'internal' }, inUse: {} });
  });

  it('refits a new graph file at once, and carries the fit over if that fails', async () => {
    const before = probabilities(await graphAt((await state()).lastGood.object.key));
    const pinned = cloud.hold(({ name, event }) => name === 'publish' && event.job.run === 1);
    await submit('spring');
    await pinned.reached;
    await cloud.put('graphs/ring.csr', await csrOf(edgesOf([[1000, 0], ...arcs.slice(50)])));
    await until(async () => (await state()).lastGood.carriedOver && (await state()).announced);
    pinned.release();
    await cloud.rest();

    const { lastGood, reason } = await state();
    expect(reason.text).toContain('carried over to the new graph file');
    expect(lastGood.topics).toEqual(['secret']);
    const after = probabilities(await graphAt(lastGood.object.key));
    expect([...after].filter(([arc, value]) => before.get(arc) !== value)).toEqual([
      ['member1000 member0', expect.any(Number)],
    ]);
    expect((await cloud.keysUnder('fits/')).filter((key) => key.endsWith('.csr'))).toHaveLength(1);
    const [first, second] = [await reportOf('spring', 1), await reportOf('spring', 2)];
    expect([first.graph.arcs, second.graph.arcs]).toEqual([arcs.length, arcs.length - 49]);
    expect(second.warnings.join()).toContain('learnt on an earlier version');
  });

  it('drops a refit whose graph file is replaced, and has campaigns wait for the next', async () => {
    await cloud.put('logs/ring/manifest.json', { ...MANIFEST, files: ['secret/1.csv', 'secret/2.csv'] });
    const [paused, resumed] = [Promise.withResolvers(), Promise.withResolvers()];
    cloud.held.push(resumed.resolve);
    cloud.stubSteps();
    const stubbed = cloud.functions.intercept;
    let seen = 0;
    cloud.functions.intercept = async (call, run) => {
      if (call.name !== 'refit') return stubbed(call, run);
      if (++seen === 1) return run({ ...call, noticeMs: 0 });
      paused.resolve(undefined);
      return resumed.promise.then(() => run(call));
    };
    await cloud.bus.fire('NightlyRule');
    await paused.promise;
    const overtaken = await state();
    expect(overtaken).toMatchObject({ status: 'running', progress: { modelsFitted: 0 } });
    await cloud.put('graphs/ring.csr', await csrOf(edgesOf(arcs)));
    await submit('spring');
    await cloud.rest(2);
    expect((await lastRun('spring')).waiting).toContain('to be learnt');
    expect((await fitState()).inUse).toBeUndefined();
    resumed.resolve(undefined);
    await cloud.rest();

    const record = await state();
    expect(record).toMatchObject({ status: 'succeeded', lastGood: { carriedOver: false } });
    expect(record.execution).not.toBe(overtaken.execution);
    expect(await cloud.keysUnder('fits/')).toHaveLength(4);
    expect(await lastRun('spring')).toMatchObject({ run: 1, status: 'succeeded' });
  });

  it('replaces a run that starts between a new graph file and its fit', async () => {
    const planning = cloud.hold(({ name }) => name === 'plan');
    await submit('spring');
    await planning.reached;
    await cloud.quietly(async () => cloud.put('graphs/ring.csr', await csrOf(edgesOf(arcs.slice(1)))));
    planning.release();
    expect(await cloud.finished('spring')).toMatchObject({ status: 'cancelled' });

    // The file's event was lost, and the nightly pass cannot list the logs at first.
    await cloud.put('logs/ring/manifest.json', MANIFEST);
    let listings = 0;
    cloud.deny(({ query }) => query.get('prefix') === 'logs/ring/' && listings++ === 0);
    cloud.stubSteps();
    await cloud.nightly();
    expect((await fitState()).inUse).toMatchObject({ carriedOver: true });
    expect(await lastRun('spring')).toMatchObject({ run: 2, status: 'succeeded', trigger: 'nightly' });
  });

  it('gives no fit to another network, and forgets it when the logs are deleted', async () => {
    await cloud.put('graphs/ring.csr', await csrOf('source,target\na,b\nb,c\n'));
    await submit('spring');
    await cloud.rest();
    const failed = await fitState();
    expect([failed.status, failed.inUse]).toEqual(['failed', undefined]);
    expect(failed.reason.text).toContain('No fit is in use');
    const report = await reportOf('spring', 1);
    expect(report.probabilities.source).toBe('guessed');
    expect(report.warnings.join()).toContain('do not hold for this one');

    await cloud.bucket.removeUnder('logs/');
    await cloud.nightly();
    expect((await fitState()).status).toBe('withdrawn');
    expect(await cloud.keysUnder('fits/')).toEqual([keys.refit('ring')]);
  });
});

it.each([
  ['no graph', 'netwrok', 'user,item,time\nmember1,a,1\n', 'failed', 'there is no graphs/netwrok.csr'],
  ['dates that read two ways', 'network', 'user,item,time\nmember1,a,01/02/2026\n', 'failed', '"timeFormat"'],
  ['too few rows', 'network', 'user,item,time\nmember1,a,1\nmember2,a,2\n', 'unusable', 'too small'],
])('uses no fit from logs with %s', async (_, graph, log, status, text) => {
  await cloud.put(`logs/${graph}/log.csv`, log);
  await cloud.nightly();
  const view = await fitState('local', graph);
  expect([view.status, view.reason.text, view.inUse]).toEqual([
    status,
    expect.stringContaining(text),
    undefined,
  ]);
});

it('starts a refit from the fit in use, or afresh if its file is damaged', async () => {
  const log = LOG.map((row) => row.slice(0, 3));
  const night = async (from, to) => {
    await cloud.put(`logs/growing/${from}.csv`, csv(log.slice(from, to)));
    await cloud.nightly();
    const key = `${(await cloud.json(keys.refit('growing'))).lastGood.folder}fit.json`;
    return { key, ...(await cloud.json(key)) };
  };
  await cloud.put('graphs/growing.csr', await csrOf(edgesOf(arcs)));
  await cloud.rest();
  const [first, second] = [await night(0, -40), await night(-40, -20)];
  expect([first.refit, second.refit]).toEqual([undefined, { from: first.createdAt }]);
  await cloud.put(second.key, '{"formatVersion": 1');
  const third = await night(-20);
  expect([third.refit, third.log.rows]).toEqual([undefined, log.length]);
});
