import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { settingsFrom } from '../../lib/cloud/deployment.ts';
import { inspectInputs } from '../../lib/cloud/inputs.ts';
import { useCloud } from '../helpers/cloud.ts';
import { csrOf, edgeList, localSeeds } from '../helpers/cloud-data.ts';

const cloud = useCloud({ SEEDWISE_CONVERSION_STEP_BYTES: '20000' });

const TEXT = edgeList(1, 1500);
const [HEADER, ...ROWS] = TEXT.split(/(?<=\n)/);
const part = (from, to?) => HEADER + ROWS.slice(from, to).join('');

/** Leaves each call of a conversion no time, so that it pauses at the first chance. */
function hurry(around = (call, run, _count) => run(call)) {
  let count = 0;
  cloud.functions.intercept = (invocation, run) =>
    invocation.name === 'convert' ? around({ ...invocation, noticeMs: 1 }, run, ++count) : run(invocation);
}

async function uploadParts(graph) {
  await cloud.put(`uploads/${graph}/part-0.csv`, part(0, 4500));
  await cloud.put(`uploads/${graph}/part-1.csv.gz`, gzipSync(part(4500)));
  await cloud.put(`uploads/${graph}/manifest.yaml`, '');
  await cloud.rest();
  return cloud.json(`conversions/${graph}.json`);
}

describe('a conversion that has no time', () => {
  it('pauses until the graph is there, and the campaign that waits for it runs', async () => {
    const seen = [];
    hurry(async (call, run) => {
      const result = await run(call);
      seen.push((await cloud.json('conversions/slow.json')).progress?.phase);
      return result;
    });
    await cloud.submit('spring', { graph: 'slow' });
    await cloud.put('uploads/slow.csv', TEXT);
    expect(await cloud.seeds('spring')).toEqual(await localSeeds(TEXT));
    expect([...new Set(seen)]).toEqual(['reading', 'sorting', undefined]);
    expect((await csrOf(TEXT)).equals((await cloud.bucket.get('graphs/slow.csr')).bytes)).toBe(true);
  });

  it('gives the same file if each call runs twice at once, and a work file is lost', async () => {
    await uploadParts('calm');
    hurry(async (call, run, count) => {
      if (count === 2) {
        const keys = await cloud.keysUnder('work/conversions/');
        for (const key of keys) if (!key.endsWith('checkpoint')) await cloud.bucket.remove(key);
      }
      const [first] = await Promise.allSettled([run(call), run(call)]);
      if (first.status === 'rejected') throw first.reason;
      return first.value;
    });
    expect(await uploadParts('twice')).toMatchObject({ status: 'succeeded' });
    expect(cloud.invocations.some(({ error }) => error?.includes('LostWorkError'))).toBe(true);
    const [calm, twice] = await Promise.all(
      ['calm', 'twice'].map((name) => cloud.bucket.get(`graphs/${name}.csr`)),
    );
    expect(Buffer.compare(calm.bytes, twice.bytes)).toBe(0);
  });

  it('is cancelled if a part that it has read is replaced', async () => {
    hurry(async (call, run, count) => {
      if (count === 4) await cloud.put('uploads/mixed/part-0.csv', part(0, 10));
      return run(call);
    });
    expect(await uploadParts('mixed')).toMatchObject({ status: 'cancelled' });
    expect(await cloud.bucket.find('graphs/mixed.csr')).toBeUndefined();
  });

  it('gives way to a newer upload', async () => {
    hurry(async (call, run, count) => {
      if (count === 2) await cloud.put('uploads/newer.csv', edgeList(2, 20));
      return run(call);
    });
    await cloud.put('uploads/newer.csv', TEXT);
    await cloud.rest();
    expect((await csrOf(edgeList(2, 20))).equals((await cloud.bucket.get('graphs/newer.csr')).bytes)).toBe(
      true,
    );
  });

  it('names the line of an error that comes after a pause', async () => {
    hurry();
    await cloud.put('uploads/ragged.csv', `${TEXT}a,b,c\n`);
    await cloud.rest();
    expect((await cloud.json('conversions/ragged.json')).reason.text).toContain(
      'uploads/ragged.csv, line 6002',
    );
  });
});

describe('a conversion past what the deployment has', () => {
  async function reasonWith(environment, graph, text = TEXT) {
    const spec = cloud.functions.specs.find(({ name }) => name === 'convert');
    const before = spec.environment;
    spec.environment = { ...before, ...environment };
    cloud.functions.deploy('convert');
    await cloud.put(`uploads/${graph}.csv`, text);
    await cloud.rest();
    spec.environment = before;
    cloud.functions.deploy('convert');
    return (await cloud.json(`conversions/${graph}.json`)).reason;
  }

  it('says so if it cannot reach a place to pause in time', async () => {
    expect(
      await reasonWith({ SEEDWISE_LIFE_SECONDS: '0.001' }, 'endless', 'graph [ node [ id 1 ] ]'),
    ).toMatchObject({
      code: 'resources',
      text: expect.stringContaining('Only tables and JSON Lines can pause'),
    });
  });

  it('refuses a graph file that no step could hold, and takes it with more memory', async () => {
    await cloud.quietly(() => cloud.submit('autumn'));
    const inputsWith = (memoryMb) => {
      const { environment } = cloud.functions.specs.find(({ name }) => name === 'coordinate');
      const settings = { ...settingsFrom(environment), memoryMb };
      return inspectInputs({ bucket: cloud.bucket, settings }, { advertiser: 'acme', campaign: 'autumn' });
    };
    expect((await inputsWith(0.001)).problem.text).toContain('larger than the 0.001 MB that a step has');
    expect((await inputsWith(3008)).kind).toBe('ready');
  });

  it('says that no campaign could run on it', async () => {
    expect(await reasonWith({ SEEDWISE_MEMORY_MB: '0.05' }, 'crowd')).toMatchObject({
      code: 'resources',
      text: expect.stringMatching(/users or more, and no campaign could run/),
    });
  });
});
