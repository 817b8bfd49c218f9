/** What the packaged stack gives an operator. */
import { globSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ROUTES } from '../../lib/cloud/api/routes.ts';
import { keys } from '../../lib/cloud/keys.ts';
import { clientConfigFor } from '../../lib/store/s3-client.ts';
import { Template } from '../../local-cloud/template.ts';
import { packagedWith, problemsOf } from '../helpers/cloud-template.ts';

const template = new Template('http://127.0.0.1:9');
const functions = template.ofType('Lambda::Function');
const { HttpApiStage: stage } = template.ofType('ApiGatewayV2::Stage');

describe('limits agree:', () => {
  it.each(Object.keys(functions))('%s is told its own time and /tmp, and outlives its calls to AWS', (id) => {
    const { Timeout, EphemeralStorage, Environment } = functions[id];
    const { SEEDWISE_LIFE_SECONDS: life, SEEDWISE_TMP_MB: tmp } = Environment.Variables;
    expect([Number(life), Number(tmp)]).toEqual([Timeout, EphemeralStorage?.Size ?? 512]);
    const { maxAttempts, requestHandler } = clientConfigFor(Timeout);
    // After throttling, the SDK pauses for up to half a second, doubled each time, and 20 s at most.
    const pauses = Array.from({ length: maxAttempts - 1 }, (_, retry) =>
      Math.min(500 * 2 ** (retry + 1), 20_000),
    );
    const waits = maxAttempts * (requestHandler.connectionTimeout + requestHandler.socketTimeout);
    expect(pauses.reduce((total, pause) => total + pause, waits)).toBeLessThan(1000 * Timeout);
  });

  it('the queue outwaits the coordinator six times, and Lambda lets a sweep go on', () => {
    const { Timeout, RecursiveLoop } = functions.CoordinateLambdaFunction;
    expect(template.ofType('SQS::Queue').Mailbox.VisibilityTimeout).toBeGreaterThanOrEqual(6 * Timeout);
    expect(RecursiveLoop).toBe('Allow');
  });

  // Every route has a token at least, so the two groups together can pass it. A step that they crowd out is retried.
  it("the tokens of the campaigns' routes, or of an advertiser's others, start no more functions than a new account can spare", () => {
    const routes = Object.keys(ROUTES).filter((route) => route.includes('/advertisers/'));
    for (const group of Object.values(Object.groupBy(routes, (route) => route.includes('/campaigns'))))
      expect(group.length * stage.DefaultRouteSettings.ThrottlingBurstLimit).toBeLessThanOrEqual(10 - 4);
  });

  it('the largest logs leave a quarter of the memory to spare', () => {
    const { MemorySize, Environment } = functions.RefitLambdaFunction;
    expect(1.5 * Environment.Variables.SEEDWISE_MAX_LOGS_MB).toBeLessThan(0.75 * MemorySize);
  });
});

describe('the bucket', () => {
  it('keeps old versions for a month, but those of shards for a day', () => {
    const { VersioningConfiguration, LifecycleConfiguration } = template.ofType('S3::Bucket').Bucket;
    const daysFor = (key) =>
      LifecycleConfiguration.Rules.filter(({ Prefix = '' }) => key.startsWith(Prefix)).flatMap(
        (rule) => rule.NoncurrentVersionExpiration?.NoncurrentDays ?? [],
      );
    expect(VersioningConfiguration.Status).toBe('Enabled');
    const examples = ['graphs/g.csr', 'advertisers/a.yaml', 'logs/g/1.csv', 'work/x', 'state/slots.json'];
    expect(examples.flatMap(daysFor)).toEqual([30, 30, 30, 1, 1]);
    for (const make of Object.values(keys)) {
      const key = typeof make === 'string' ? make : make('a', 'b');
      expect(daysFor(key), key).toHaveLength(1);
    }
  });

  it('keeps any old version for longer than a run that has pinned it can last', () => {
    const { Rules } = template.ofType('S3::Bucket').Bucket.LifecycleConfiguration;
    const days = Rules.flatMap((rule) => rule.NoncurrentVersionExpiration?.NoncurrentDays ?? []);
    expect(86_400 * Math.min(...days)).toBeGreaterThan(template.definition().TimeoutSeconds);
  });

  it('can be one that an earlier stack left', () => {
    const [text, problems] = packagedWith('bucket=left-behind', (file) => [
      readFileSync(file, 'utf8'),
      problemsOf(file),
    ]);
    const { Resources, Outputs } = JSON.parse(text);
    expect(problems).toEqual([]);
    expect([Resources.Bucket, Resources.BucketPolicy, Outputs.Bucket.Value]).toEqual([
      undefined,
      undefined,
      'left-behind',
    ]);
    expect(Resources.UploadRule.Properties.EventPattern.detail.bucket.name).toEqual(['left-behind']);
    expect(Resources.PlanLambdaFunction.Properties.Environment.Variables.SEEDWISE_BUCKET).toBe('left-behind');
    const adopted = template.resolve(Resources.PlanRole.Properties.Policies);
    expect(JSON.stringify(adopted).replaceAll('left-behind', 'seedwise-local')).toBe(
      JSON.stringify(template.ofType('IAM::Role').PlanRole.Policies),
    );
  });
});

describe('the operator sees', () => {
  it('each request, with its caller', () => {
    expect(JSON.parse(stage.AccessLogSettings.Format)).toMatchObject({
      requestId: '$context.requestId',
      caller: '$context.identity.userArn',
    });
  });

  it('alarms and a dashboard, on metrics that the code reports', () => {
    const alarms = Object.values(template.ofType('CloudWatch::Alarm'));
    expect(alarms.map(({ MetricName }) => MetricName)).toEqual(
      expect.arrayContaining([
        'ExecutionsTimedOut',
        'Throttles',
        'ApproximateAgeOfOldestMessage',
        'QueueAgeSeconds',
      ]),
    );
    const { widgets } = JSON.parse(template.ofType('CloudWatch::Dashboard').Dashboard.DashboardBody);
    const shown = widgets.flatMap(({ properties }) => properties.metrics);
    const alarmed = alarms.map(({ Namespace, MetricName, Dimensions }) => [
      Namespace,
      MetricName,
      ...Dimensions.flatMap(({ Name, Value }) => [Name, Value]),
    ]);
    const source = globSync('lib/cloud/**/*.ts').map((file) => readFileSync(file, 'utf8'));
    const service = functions.CoordinateLambdaFunction.Environment.Variables.POWERTOOLS_SERVICE_NAME;
    for (const [, name, ...dimensions] of [...shown, ...alarmed].filter(([space]) => space === 'seedwise')) {
      expect(
        source.some((text) => text.includes(`'${name}'`)),
        name,
      ).toBe(true);
      expect(dimensions).toEqual(['service', service]);
    }
    expect(shown.map(([, name]) => name)).toEqual(expect.arrayContaining(alarmed.map(([, name]) => name)));
  });
});
