import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MAX_FAN_OUT } from '../../lib/cloud/fan-out.ts';
import { reportSchema } from '../../lib/report/schema.ts';
import { useCloud } from '../helpers/cloud.ts';
import { csrOf, edgeList, localSeeds, QUICK } from '../helpers/cloud-data.ts';

const cloud = useCloud();
const PROVIDER = { AWS_ACCESS_KEY_ID: 'local' };
const read = (path) => readFileSync(join(cloud.folder, path), 'utf8');
const callsOf = (name) => cloud.invocations.filter((call) => call.name === name);

describe('a run on the packaged deployment', () => {
  it('gives the seeds of the local run, with several samplers', async () => {
    const settings = { samples: undefined, target: 0.9, randomSeed: 7 };
    await cloud.submit('spring', settings);
    const seeds = await cloud.seeds('spring');
    expect(seeds.length).toBeGreaterThan(0);
    expect(seeds).toEqual(await localSeeds(edgeList(), settings));

    const report = reportSchema.parse(await cloud.json('results/acme/spring/1/report.json'));
    expect(report).toMatchObject({ termination: 'target-reached', graph: { name: 'network' } });
    expect(Math.max(...callsOf('sample').map(({ event }) => event.share.of))).toBe(3);
    const steps = cloud.invocations.filter(({ name }) => !['api', 'coordinate'].includes(name));
    const billed = steps.reduce((total, { seconds }) => total + (seconds * 3008) / 1024, 0);
    expect(report.cloudCost.gbSeconds).toBeGreaterThan(0);
    expect(report.cloudCost.gbSeconds).toBeLessThanOrEqual(billed);
    expect(report.cloudCost.dollars).toBeGreaterThan(steps.length * 0.00005);
    expect(cloud.announced).toMatchObject([
      { type: 'Run Finished', campaign: 'spring', status: 'succeeded', results: 'results/acme/spring/1/' },
    ]);
    expect(await cloud.json('results/acme/spring/latest.json')).toMatchObject({ run: 1 });

    const metrics = cloud.logs.map((line) => JSON.parse(line)).filter((entry) => entry._aws);
    expect(metrics.flatMap(Object.keys)).toEqual(expect.arrayContaining(['GbSeconds', 'RunsRequested']));

    // The state grows only with the shares and the rounds.
    const { event: flow } = callsOf('publish')[0];
    const widest = {
      ...flow,
      shares: Array(MAX_FAN_OUT).fill({ index: 39, of: 40 }),
      sharesUsage: Array(MAX_FAN_OUT).fill(flow.usage),
    };
    expect(JSON.stringify(widest).length + 100 * JSON.stringify(report.rounds[0]).length).toBeLessThan(
      128 * 1024,
    );
  });

  it('keeps the graph in a warm sampler, even for the next run', async () => {
    const fetched = [];
    cloud.gateway.intercept = ({ caller, key }) => void (key.endsWith('graph.csr') && fetched.push(caller));
    await cloud.submit('again');
    await cloud.seeds('again');
    expect(new Set(fetched)).toEqual(new Set(['plan', 'publish']));
  });

  it('saves its progress when time runs out, and resumes to the same seeds', async () => {
    const seen = new Set();
    cloud.functions.intercept = (invocation, run) => {
      const { name, event } = invocation;
      const step = `${(event.flow ?? event).next} ${event.share?.index}`;
      const isFirst = ['sample', 'solve'].includes(name) && seen.size < seen.add(step).size;
      return run(isFirst ? { ...invocation, noticeMs: 0 } : invocation);
    };
    const settings = { samples: 30_000 };
    await cloud.submit('hurried', settings);
    expect(await cloud.seeds('hurried')).toEqual(await localSeeds(edgeList(), settings));
    expect(callsOf('sample').some(({ result }) => result.done === false)).toBe(true);
    expect(callsOf('solve').map(({ event, result }) => `${event.next} → ${result.next}`)).toEqual(
      expect.arrayContaining(['sample → prune', 'search → search']),
    );
  });

  it('samples the reversed graph for a campaign that reverses it', async () => {
    await cloud.put('graphs/turned.csr', await csrOf(edgeList()));
    await cloud.rest();
    await cloud.submit('turned', { graph: 'turned', reverse: true });
    expect(await cloud.seeds('turned')).toEqual(await localSeeds(edgeList(), { ...QUICK, reverse: true }));
  });
});

describe('the command', () => {
  it('submits a campaign with its files, watches it, and fetches the results', async () => {
    const rows = Array.from({ length: 150 }, (_, node) => `member${node},${1 + (node % 3)}\n`);
    cloud.file('my users.csv', `id,benefit\n${rows.join('')}`);
    const campaign = cloud.file('été + 1.yaml', 'graph: network\nusers: my users.csv\nsamples: 6000\n');
    const submitted = await cloud.command(['submit', '--campaign', campaign, '--max-seeds', '9', '--watch']);
    expect(submitted).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^été \+ 1, run 1: succeeded\. 9 seeds/),
    });

    const [local, fetched, listed, cancelled] = await Promise.all([
      cloud.command(
        [
          'optimize',
          's3://seedwise-local/graphs/network.csr',
          '--campaign',
          campaign,
          '--max-seeds',
          '9',
          '--out',
          'here',
        ],
        PROVIDER,
      ),
      cloud.command(['results', 'été + 1', '--out', 'there']),
      cloud.command(['status', '--json']),
      cloud.command(['cancel', 'été + 1']),
    ]);
    expect([local.status, fetched.status]).toEqual([0, 0]);
    expect(read('there/seeds.csv')).toBe(read('here/seeds.csv'));
    expect(JSON.parse(listed.stdout)).toMatchObject([
      { campaign: 'été + 1', lastRun: { run: 1, status: 'succeeded' } },
    ]);
    expect(cancelled).toMatchObject({ status: 2, stderr: 'seedwise: Run 1 has already succeeded.\n' });
  });

  it("uploads the provider's graph, and cancels a run", async () => {
    const { reached } = cloud.hold(({ name }) => name === 'sample');
    const submitted = await cloud.command(
      ['submit', cloud.file('fresh.csv', edgeList(2)), '--upload', '--undirected', '--json'],
      PROVIDER,
    );
    expect(JSON.parse(submitted.stdout)).toMatchObject({ campaign: 'fresh', graph: 'fresh', run: 1 });
    expect(await cloud.json('conversions/fresh.json')).toMatchObject({
      summary: { reading: { direction: 'undirected' } },
    });
    await reached;
    const watching = cloud.command(['status', 'fresh', '--watch']);
    expect((await cloud.command(['cancel', 'fresh'])).status).toBe(0);
    expect(await watching).toMatchObject({
      status: 1,
      stdout: 'fresh, run 1: cancelled. It was cancelled on request.\n',
    });
  });

  it('says what is wrong, with the status for bad input', async () => {
    const cases = [
      [['submit', 'network', '--time-limit', '99999'], {}, '"timeLimit" must be at most 3600'],
      [
        ['submit', 'network', '--name', 'other', '--users', 'absent.csv'],
        {},
        'absent.csv: there is no such file',
      ],
      [
        ['submit', cloud.file('ragged.csv', 'source,target\na,b\nc,d,e,f\ng,h\n'), '--upload'],
        PROVIDER,
        'ragged.csv, line 3',
      ],
      [['results', 'absent'], {}, 'has no run that succeeded'],
      [['status'], { SEEDWISE_API: '' }, 'Give --api, or set SEEDWISE_API'],
    ];
    for (const [args, env, problem] of cases) {
      const { status, stdout, stderr } = await cloud.command(args, env);
      expect([status, stdout + stderr]).toEqual([2, expect.stringContaining(problem)]);
    }
    expect(await cloud.keysUnder('campaigns/')).toEqual(['campaigns/acme/network.json']);
  });
});
