/** runs-under-way-1.json is what version 0.1 had stored, and was passing to two steps, with three runs under way. */
import {
  GetBucketLifecycleConfigurationCommand,
  PutBucketLifecycleConfigurationCommand,
} from '@aws-sdk/client-s3';
import { describe, expect, it } from 'vitest';
import { updateBucket } from '../../deploy/adopt-bucket.ts';
import { flowSchema } from '../../lib/cloud/steps/flow.ts';
import { useCloud } from '../helpers/cloud.ts';
import { edgeList, localSeeds, stored } from '../helpers/cloud-data.ts';

const cloud = useCloud({ SEEDWISE_FAN_OUT: '1' });
const expected = await localSeeds(edgeList());
const { objects, calls } = stored('runs-under-way-1.json');
const CAMPAIGNS = ['spring', 'summer', 'autumn'];

async function restoreBucket() {
  await cloud.quietly(async () => {
    for (const [key, value] of Object.entries(objects)) await cloud.put(key, value);
    for (const name of CAMPAIGNS) await cloud.submit(name);
  });
}

describe('a deployment in mid-run', () => {
  it('starts the run again in a folder of its own, for the same seeds', async () => {
    const { reached, release } = cloud.hold(({ name }) => name === 'solve');
    await cloud.submit('spring');
    const { folder, usage } = (await reached).event;
    for (const { name } of cloud.functions.specs)
      cloud.functions.deploy(name, { stamp: Buffer.from('newer') });
    const touched = [];
    cloud.gateway.intercept = ({ caller, key }) => void (caller !== 'coordinate' && touched.push(key));
    release();
    expect(await cloud.seeds('spring')).toEqual(expected);
    expect(touched.filter((key) => key.startsWith(folder))).toEqual([]);
    expect(await cloud.record('spring')).toMatchObject({ restarts: 1 });
    const [, second] = cloud.invocations.filter(({ name }) => name === 'plan');
    expect(second.result.usage.invocations).toBeGreaterThan(usage.invocations + 1);
  });

  it('hands version 0.1 no flow that it would accept', () => {
    expect(calls.publish).toHaveProperty('work');
    expect(flowSchema.shape).not.toHaveProperty('work');
  });
});

describe('what version 0.1 left', () => {
  it('is taken over: its executions start again, and its tickets are served', async () => {
    await restoreBucket();
    const asked = [];
    cloud.gateway.intercept = ({ key }) => void asked.push(key);
    // Each execution goes on from the state that it was in.
    for (const flow of [calls.sample.flow, calls.publish])
      cloud.executions.answer('StartExecution', { name: flow.job.execution, input: JSON.stringify(flow) });
    for (const name of CAMPAIGNS) expect(await cloud.seeds(name), name).toEqual(expected);
    const folders = [calls.sample.flow.work, calls.publish.work];
    expect(asked.filter((key) => folders.some((folder) => key.startsWith(folder)))).toEqual([]);
    const records = await Promise.all(CAMPAIGNS.map((name) => cloud.record(name)));
    expect(records.map(({ restarts }) => restarts)).toEqual([1, 1, undefined]);
  });

  it('is taken over by a new stack, whose state machine knows none of the executions', async () => {
    cloud.executions.all.clear();
    await restoreBucket();
    cloud.stubSteps();
    const adoptedAt = new Date().toISOString();
    await cloud.bus.fire('ReconcileRule');
    for (const name of CAMPAIGNS) expect(await cloud.finished(name)).toMatchObject({ status: 'succeeded' });
    expect((await cloud.record('spring')).startedAt >= adoptedAt).toBe(true);
    const metric = cloud.logs.map((line) => JSON.parse(line)).findLast((entry) => 'QueueAgeSeconds' in entry);
    expect(metric.service).toBe('seedwise-prod');
    expect(metric.QueueAgeSeconds).toBeGreaterThan(0);
  });

  it("includes its sweep's messages, and its results", async () => {
    const record = stored('../run-record-v1.json');
    await cloud.quietly(async () => {
      await cloud.put('results/acme/spring/7/status.json', record);
      await cloud.put('state/counters/acme/spring.json', { run: 7 });
      for (const name of CAMPAIGNS) await cloud.submit(name);
    });
    expect((await cloud.api('GET', 'acme/campaigns/spring/runs/latest/results')).body.files).toHaveLength(4);
    cloud.stubSteps();
    const campaigns = CAMPAIGNS.map((campaign) => ({ advertiser: 'acme', campaign }));
    await cloud.queues.send(
      'Mailbox',
      JSON.stringify({ 'detail-type': 'Campaigns Due', detail: { campaigns } }),
    );
    expect(await cloud.finished('spring', 8)).toMatchObject({ status: 'succeeded', trigger: 'nightly' });
    expect(await cloud.finished('autumn')).toMatchObject({ status: 'succeeded' });
  });
});

describe('adopting a bucket', () => {
  it('refuses one that seedwise did not make, and gives any other the rules of the template', async () => {
    const { client, name: Bucket } = cloud.bucket;
    const adopt = () => updateBucket(client, Bucket, cloud.template.ofType('S3::Bucket').Bucket);
    await expect(adopt()).rejects.toThrow('was not made by seedwise');

    const Rules = ['work', 'results', 'own'].map((ID) => ({
      ID,
      Status: 'Enabled',
      Expiration: { Days: 9 },
    }));
    await client.send(
      new PutBucketLifecycleConfigurationCommand({ Bucket, LifecycleConfiguration: { Rules } }),
    );
    const settings = [];
    cloud.gateway.intercept = ({ method, query }) =>
      void (method === 'PUT' && settings.push(...query.keys()));
    await adopt();
    expect(settings).toEqual(['lifecycle', 'versioning']);
    const after = await client.send(new GetBucketLifecycleConfigurationCommand({ Bucket }));
    expect(Object.fromEntries(after.Rules.map((rule) => [rule.ID, rule]))).toMatchObject({
      graphs: {
        Expiration: { ExpiredObjectDeleteMarker: true },
        NoncurrentVersionExpiration: { NoncurrentDays: 30 },
      },
      work: { Filter: { Prefix: 'work/' }, Expiration: { Days: 2 } },
      own: { Expiration: { Days: 9 } },
    });
  });
});
