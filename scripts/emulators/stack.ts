/** Creates the packaged stack in moto, in the framework's two steps, and then adopts its bucket. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  GetBucketLifecycleConfigurationCommand,
  GetBucketVersioningCommand,
  PutBucketLifecycleConfigurationCommand,
} from '@aws-sdk/client-s3';
import { updateBucket, withBucketNamed } from '../../deploy/adopt-bucket.ts';
import { Bucket } from '../../lib/store/s3-bucket.ts';
import { s3ClientAt } from '../../local-cloud/cloud.ts';
import { type Json, REGION, ROOT, TEMPLATE_FILE } from '../../local-cloud/template.ts';

const readJson = (file: string): Json => JSON.parse(readFileSync(file, 'utf8'));

export async function checkStack(endpoint: string): Promise<void> {
  const template = readJson(TEMPLATE_FILE);
  const made = await createStack(endpoint, 'seedwise-prod', template);
  const skipped = Object.entries<Json>(template.Resources).filter(([id]) => !made.has(id));
  console.log(`moto made ${made.size} of ${made.size + skipped.length} resources. It has no model of:`);
  for (const type of new Set(skipped.map(([, { Type }]) => Type))) console.log(`  ${type}`);
  for (const id of ['Bucket', 'Mailbox', 'Machine', 'CoordinateLambdaFunction', 'UploadRule'])
    assert.ok(made.has(id), `${id} was not made`);

  const Bucket = made.get('Bucket') as string;
  const client = s3ClientAt(endpoint);
  const { Properties } = template.Resources.Bucket;
  // The rules by which a bucket of version 0.1 is known.
  const Rules = ['work', 'results'].map((ID) => ({
    ID,
    Status: 'Enabled' as const,
    Filter: { Prefix: `${ID}/` },
    Expiration: { Days: 2 },
  }));
  await client.send(
    new PutBucketLifecycleConfigurationCommand({ Bucket, LifecycleConfiguration: { Rules } }),
  );
  await updateBucket(client, Bucket, Properties);
  const after = await client.send(new GetBucketLifecycleConfigurationCommand({ Bucket }));
  assert.equal(after.Rules?.length, Properties.LifecycleConfiguration.Rules.length);
  assert.equal((await client.send(new GetBucketVersioningCommand({ Bucket }))).Status, 'Enabled');
  const renamed = JSON.parse(JSON.stringify(template).replaceAll('seedwise-prod', 'seedwise-next'));
  const adopting = await createStack(endpoint, 'seedwise-next', withBucketNamed(renamed, Bucket));
  assert.ok(adopting.has('Machine') && !adopting.has('Bucket'));
  console.log('A second stack adopted the bucket, which now has versions and their expiry.');
}

/** Returns the physical names of what was made, by logical id. */
async function createStack(
  endpoint: string,
  StackName: string,
  template: Json,
): Promise<Map<string, string>> {
  const call = (Action: string, fields = {}): Promise<string> =>
    cloudFormation(endpoint, { Action, StackName, ...fields });
  const resources = async (): Promise<Map<string, string>> => {
    const members = (await call('ListStackResources')).split('<member>').slice(1);
    const field = (member: string, name: string): string =>
      new RegExp(`<${name}>([^<]*)`).exec(member)?.[1] ?? '';
    const pairs = members.map(
      (member) => [field(member, 'LogicalResourceId'), field(member, 'PhysicalResourceId')] as const,
    );
    return new Map(pairs.filter(([, name]) => name !== ''));
  };
  const core = readJson(TEMPLATE_FILE.replace('update-stack', 'create-stack'));
  await call('CreateStack', { TemplateBody: JSON.stringify(core) });
  const artifacts = new Bucket(
    s3ClientAt(endpoint),
    (await resources()).get('ServerlessDeploymentBucket') as string,
  );
  for (const { Properties } of Object.values<Json>(template.Resources)) {
    const key = Properties?.Code?.S3Key;
    if (key) await artifacts.put(key, [readFileSync(join(ROOT, '.bundles', basename(key)))]);
  }
  await call('UpdateStack', {
    TemplateBody: JSON.stringify(template),
    'Capabilities.member.1': 'CAPABILITY_NAMED_IAM',
  });
  assert.match(await call('DescribeStacks'), /<StackStatus>UPDATE_COMPLETE</);
  return resources();
}

/** moto checks no signature, but finds the service in it. */
async function cloudFormation(endpoint: string, fields: Record<string, string>): Promise<string> {
  const response = await fetch(endpoint, {
    method: 'POST',
    headers: {
      authorization: `AWS4-HMAC-SHA256 Credential=local/20270101/${REGION}/cloudformation/aws4_request`,
    },
    body: new URLSearchParams({ Version: '2010-05-15', ...fields }),
  });
  const text = await response.text();
  assert.ok(response.ok, `${fields.Action} failed: ${text}`);
  return text;
}
