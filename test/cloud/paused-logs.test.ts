/** A refit that pauses at every chance while it reads must learn from the folder as it was at one time. */
import { gzipSync } from 'node:zlib';
import { beforeAll, beforeEach, expect, it } from 'vitest';
import { keys } from '../../lib/cloud/keys.ts';
import { learn } from '../../lib/index.ts';
import { useCloud } from '../helpers/cloud.ts';
import { csrOf } from '../helpers/cloud-data.ts';
import { csv, source, world } from '../learn/planted.ts';

const cloud = useCloud({ SEEDWISE_PROVIDERS: 'arn:aws:iam::000000000000:role/local' });

const { arcs, rows } = world(0.3);
const EDGES = csv(
  arcs.map((arc) => arc.map((user) => `u${user}`)),
  'source,target',
);
/** Too short for a fit that is used, which would take longer. */
const LOG = rows(8)
  .slice(0, 150)
  .map((row) => row.slice(0, 3));
const [FIRST, SECOND, THIRD] = [LOG.slice(0, 60), LOG.slice(60, 110), LOG.slice(110)];
const state = () => cloud.json(keys.refit('ring'));
const put = (name, log) => cloud.put(`logs/ring/${name}`, csv(log));

beforeAll(async () => {
  await cloud.put('graphs/ring.csr', await csrOf(EDGES));
  await cloud.rest();
});

beforeEach(async () => {
  for (const folder of ['logs/', 'fits/']) await cloud.bucket.removeUnder(folder);
  // S3 lists these in another order than that of reading.
  await put('9.csv', FIRST);
  await cloud.put('logs/ring/10.csv.gz', gzipSync(csv(SECOND)));
  await put('11.csv', THIRD);
});

/** `atPause` comes between calls, with the rows read so far. Returns those counts. */
async function refitInCalls(atPause, perform = (call, run) => run(call)) {
  const counts = [];
  cloud.functions.intercept = async (call, run) => {
    const { progress } = call.name === 'refit' ? await state() : {};
    if (call.name !== 'refit' || progress?.models > 0) return run(call);
    if (progress) await atPause(progress.rowsRead, counts.push(progress.rowsRead));
    return perform({ ...call, noticeMs: 0 }, run);
  };
  await cloud.nightly();
  return counts;
}

async function expectFitOf(log) {
  const { fit } = await learn([source(EDGES)], [source(csv(log))]);
  const stored = await cloud.json(`${(await state()).fit.folder}fit.json`);
  expect(stored.log).toEqual({ ...fit.log, name: 'logs/ring/', files: expect.any(Number) });
  expect(stored.influence).toEqual(fit.influence);
}

async function isRefittedAgain() {
  const { execution } = await state();
  cloud.heal();
  await cloud.nightly();
  return (await state()).execution !== execution;
}

it('gives the fit of one reading, though calls run twice and checkpoints are old or damaged', async () => {
  let early: Uint8Array;
  const counts = await refitInCalls(
    async (_, pause) => {
      const [key] = await cloud.keysUnder('work/refits/');
      if (pause === 1) await cloud.put(key, 'damaged');
      if (pause === 2) {
        early = (await cloud.bucket.get(key)).bytes;
        const { stdout } = await cloud.command(['status', '--fit', 'ring'], { AWS_ACCESS_KEY_ID: 'local' });
        expect(stdout).toMatch(/running\. It has read \d+ rows of the logs\./);
      }
      // As a slow copy of an earlier call would.
      if (pause === 5) await cloud.put(key, early);
    },
    async (call, run) => (await Promise.all([run(call), run(call)]))[0],
  );
  expect(counts[5]).toBeLessThan(counts[4]);
  expect(counts.at(-1)).toBe(LOG.length);
  await expectFitOf(LOG);
  expect(await isRefittedAgain()).toBe(false);
});

it('leaves new files, and changes to those that it has read, to the next refit', async () => {
  let isChanged = false;
  await refitInCalls(async (rowsRead) => {
    if (rowsRead <= FIRST.length || isChanged) return;
    isChanged = true;
    await cloud.bucket.remove('logs/ring/9.csv');
    await cloud.put('logs/ring/1.csv', 'user,item,time\nu1,a,soon\n');
    await cloud.put('logs/ring/manifest.json', { timeColumn: 'absent' });
  });
  await expectFitOf(LOG);
  expect(await isRefittedAgain()).toBe(true);
});

it('starts again when a file that it still needs is replaced or deleted', async () => {
  await refitInCalls(async (_, pause) => {
    if (pause === 1) await put('9.csv', [...SECOND, ...FIRST.slice(20)]);
    if (pause === 2) await cloud.bucket.remove('logs/ring/10.csv.gz');
  });
  await expectFitOf(LOG.slice(20));
  expect((await state()).restarts).toBe(2);
  expect(await isRefittedAgain()).toBe(false);
});

it('gives up, and says why, if a file is replaced whenever it is asked for', async () => {
  let versions = 0;
  cloud.gateway.intercept = async ({ caller, key }) => {
    if (caller !== 'local' && key === 'logs/ring/11.csv') await put('11.csv', THIRD.slice(2 + versions++));
    return false;
  };
  await cloud.nightly();
  expect(await state()).toMatchObject({
    status: 'failed',
    restarts: 3,
    reason: { code: 'input', text: expect.stringContaining('kept being replaced') },
  });
});
