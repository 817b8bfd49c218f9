/**
 * A plugin for `--param bucket=NAME`: the stack uses the bucket that an earlier one left, and makes none.
 * CloudFormation refuses to create a bucket, or a bucket's policy, that exists.
 */
import {
  GetBucketLifecycleConfigurationCommand,
  type LifecycleRule,
  PutBucketLifecycleConfigurationCommand,
  PutBucketVersioningCommand,
  S3Client,
} from '@aws-sdk/client-s3';

// biome-ignore lint/suspicious/noExplicitAny: templates are free-form JSON, and the framework has no types
type Json = any;

/** The template without its bucket, and with every reference to it pointing at `name`. */
export function withBucketNamed(template: Json, name: string): Json {
  const { Bucket: _bucket, BucketPolicy: _policy, ...Resources } = template.Resources;
  const arn = `arn:\${AWS::Partition}:s3:::${name}`;
  return JSON.parse(JSON.stringify({ ...template, Resources }), (_key, value) => {
    if (value?.Ref === 'Bucket') return name;
    if (String(value?.['Fn::GetAtt']).replace(',', '.') === 'Bucket.Arn') return { 'Fn::Sub': arn };
    return typeof value === 'string' ? value.replace(/\$\{Bucket\.Arn\}/g, () => arn) : value;
  });
}

/**
 * Gives the bucket the versioning and the expiry in its `properties`, as an update of its own stack would.
 * Its encryption, policy and events have not changed since the first version, and stay as they are.
 */
export async function updateBucket(client: S3Client, Bucket: string, properties: Json): Promise<void> {
  const { Rules: present = [] } = await client
    .send(new GetBucketLifecycleConfigurationCommand({ Bucket }))
    .catch((error) => {
      if (error.name === 'NoSuchLifecycleConfiguration') return { Rules: [] };
      throw new Error(
        `The bucket "${Bucket}" cannot be adopted (${error.name}). It must be in this account and region.`,
      );
    });
  // The rules delete what is under results/ and work/, which in any other bucket is not ours.
  if (!['work', 'results'].every((id) => present.some(({ ID }) => ID === id)))
    throw new Error(`The bucket "${Bucket}" was not made by seedwise, and so cannot be adopted.`);
  const own: LifecycleRule[] = properties.LifecycleConfiguration.Rules.map(lifecycleRuleOf);
  const Rules = [...own, ...present.filter(({ ID }) => !own.some((rule) => rule.ID === ID))];
  await client.send(
    new PutBucketLifecycleConfigurationCommand({ Bucket, LifecycleConfiguration: { Rules } }),
  );
  const { VersioningConfiguration } = properties;
  await client.send(new PutBucketVersioningCommand({ Bucket, VersioningConfiguration }));
}

/** CloudFormation spells a rule differently from S3, and takes a parameter's text for a number. */
function lifecycleRuleOf(rule: Json): LifecycleRule {
  const { ExpirationInDays, ExpiredObjectDeleteMarker, NoncurrentVersionExpiration: old } = rule;
  return {
    ID: rule.Id,
    Status: rule.Status,
    Filter: { Prefix: rule.Prefix ?? '' },
    Expiration: ExpirationInDays
      ? { Days: Number(ExpirationInDays) }
      : ExpiredObjectDeleteMarker && { ExpiredObjectDeleteMarker },
    NoncurrentVersionExpiration: old && { NoncurrentDays: Number(old.NoncurrentDays) },
    AbortIncompleteMultipartUpload: rule.AbortIncompleteMultipartUpload,
  };
}

export default class AdoptBucket {
  readonly hooks: Record<string, () => unknown>;

  constructor(serverless: Json) {
    const { service, classes } = serverless;
    const ifAdopting = (work: (name: string) => unknown) => async (): Promise<void> => {
      const name = String(service.custom.bucket);
      if (name === '') return;
      if (!/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(name))
        throw new classes.Error(`"bucket" must be the name of a bucket, not "${name}".`);
      try {
        await work(name);
      } catch (error) {
        throw new classes.Error((error as Error).message);
      }
    };
    this.hooks = {
      'after:aws:package:finalize:mergeCustomProviderResources': ifAdopting((name) => {
        const { provider } = service;
        provider.compiledCloudFormationTemplate = withBucketNamed(
          provider.compiledCloudFormationTemplate,
          name,
        );
      }),
      // First, so that a wrong name changes no stack.
      'before:aws:deploy:deploy:createStack': ifAdopting(async (name) => {
        const client = new S3Client(await serverless.getProvider('aws').getAwsSdkV3Config());
        await updateBucket(client, name, service.resources.Resources.Bucket.Properties);
      }),
    };
  }
}
