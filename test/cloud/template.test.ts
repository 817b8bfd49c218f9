import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import aslValidator from 'asl-validator';
import { describe, expect, it } from 'vitest';
import { ROUTES } from '../../lib/cloud/api/routes.ts';
import { MAX_FAN_OUT, SHARES_PER_RUN, sizeFanOut } from '../../lib/cloud/fan-out.ts';
import { dollarsOf, LAMBDA, totalUsage } from '../../lib/cloud/prices.ts';
import { runRecordSchema, viewOf } from '../../lib/cloud/runs/run-schema.ts';
import { matches } from '../../local-cloud/event-bus.ts';
import { statesOf } from '../../local-cloud/executions.ts';
import { BUCKET, ROOT, TEMPLATE_FILE, Template } from '../../local-cloud/template.ts';
import { openApiDocument } from '../../scripts/write-openapi.ts';
import { advertiserPolicy, sampleEvent } from '../helpers/cloud-data.ts';
import { isAllowed, objectArn, policiesOf } from '../helpers/cloud-iam.ts';
import { packagedWith, problemsOf } from '../helpers/cloud-template.ts';

const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
const template = new Template('http://127.0.0.1:9');
const { Resources } = readJson(TEMPLATE_FILE);

function memoryBudgetOf(resources) {
  const { MemorySize, Environment } = resources.SampleLambdaFunction.Properties;
  const {
    SEEDWISE_MAX_RUNS: runs,
    SEEDWISE_FAN_OUT: fanOut,
    SEEDWISE_MEMORY_MB: memory,
  } = Environment.Variables;
  const { MaximumConcurrency } = resources.CoordinateEventSourceMappingSQSMailbox.Properties.ScalingConfig;
  expect(Number(memory)).toBe(MemorySize);
  return { memory: MemorySize, fanOut: Number(fanOut), busiest: runs * fanOut + MaximumConcurrency };
}

describe('the packaged stack', () => {
  it('passes the validators of templates and of state machines', () => {
    expect(problemsOf(TEMPLATE_FILE)).toEqual([]);
    expect(aslValidator(template.definition()).errorsText()).toBe('');
  });

  it('has a function for each handler, on arm64 and with a role of its own', () => {
    const functions = Object.values(template.ofType('Lambda::Function'));
    expect(
      template
        .functions()
        .map(({ name }) => `${name}.ts`)
        .sort(),
    ).toEqual(readdirSync(join(ROOT, 'functions')));
    expect(new Set(functions.map(({ Role }) => Role)).size).toBe(functions.length);
    for (const properties of functions) {
      expect(properties).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
      expect(properties.MemorySize).toBeLessThanOrEqual(LAMBDA.starterMegabytes);
      expect(properties.ReservedConcurrentExecutions).toBeUndefined();
    }
  });

  it("leaves room for the API in a new account's concurrency, and grows with one setting", () => {
    expect(memoryBudgetOf(Resources).busiest).toBeLessThanOrEqual(10 - 2);
    const large = memoryBudgetOf(packagedWith('scale=large', (file) => readJson(file).Resources));
    expect(large).toMatchObject({ memory: LAMBDA.maxMegabytes, fanOut: MAX_FAN_OUT });
    expect(large.busiest).toBeLessThan(900);
  });

  it('keeps the bucket private, encrypted and TLS-only, even after the stack is removed', async () => {
    const { Bucket: bucket, BucketPolicy: policy } = Resources;
    for (const resource of [bucket, policy])
      expect(resource).toMatchObject({
        DeletionPolicy: 'RetainExceptOnCreate',
        UpdateReplacePolicy: 'Retain',
      });
    expect(Object.values(bucket.Properties.PublicAccessBlockConfiguration)).toEqual(Array(4).fill(true));
    expect(JSON.stringify(bucket.Properties.BucketEncryption)).toContain('AES256');
    const read = (secure) =>
      isAllowed(
        policiesOf(template, 'plan'),
        {
          action: 's3:GetObject',
          resource: objectArn('graphs/g.csr'),
          context: { 'aws:SecureTransport': secure },
        },
        template.resolve(policy.Properties.PolicyDocument),
      );
    expect([await read('true'), await read('false')]).toEqual([true, false]);
  });

  it('expires results and shards, and nothing that people upload', () => {
    const rules = Resources.Bucket.Properties.LifecycleConfiguration.Rules.filter(
      (rule) => rule.ExpirationInDays,
    );
    expect(rules.map(({ Prefix }) => Prefix).sort()).toEqual(['quotes/', 'results/', 'seeds/', 'work/']);
  });

  it('sends undeliverable events to a dead-letter queue with an alarm', () => {
    const deadLetters = template.attribute('DeadLetters', 'Arn');
    const targets = Object.values(template.ofType('Events::Rule')).flatMap(({ Targets }) => Targets);
    expect(targets.map(({ DeadLetterConfig }) => DeadLetterConfig.Arn)).toEqual(Array(4).fill(deadLetters));
    expect(template.ofType('CloudWatch::Alarm').DeadLettersAlarm).toMatchObject({
      Dimensions: [{ Value: 'DeadLetters' }],
      Threshold: 0,
      AlarmActions: ['Alarms'],
    });
  });

  it('has a rule for each sample event', () => {
    const rules = template.ofType('Events::Rule');
    for (const name of [
      'campaign-uploaded',
      'campaign-deleted',
      'graph-uploaded',
      'raw-graph-uploaded',
      'manifest-uploaded',
    ]) {
      expect(matches(rules.UploadRule.EventPattern, sampleEvent(name)), name).toBe(true);
    }
    expect(matches(rules.ExecutionRule.EventPattern, sampleEvent('execution-ended'))).toBe(true);
    expect(JSON.parse(rules.NightlyRule.Targets[0].Input)).toEqual(sampleEvent('nightly'));
    expect(JSON.parse(rules.ReconcileRule.Targets[0].Input)).toEqual(sampleEvent('reconcile'));
  });
});

describe('permissions', () => {
  const may = (policies, action, key) =>
    isAllowed(policies, { action: `s3:${action}`, resource: objectArn(key) });

  it.each(['api', 'coordinate'])('do not let %s read a graph, or what is made from one', async (name) => {
    const policies = policiesOf(template, name);
    for (const key of [
      'graphs/g.csr',
      'uploads/g.csv',
      'logs/g/1.csv',
      'fits/g/1/graph.csr',
      'fits/g/1/fit.json',
      'work/refits/name/0',
      'work/conversions/name/0/checkpoint',
      'work/run/0/inputs/graph.csr',
      'sharing/g/limits.csv',
      'allocations/g/offers.json',
      'allocations/g/allocation.json',
      'quotes/acme/q/full-quote.json',
      'work/quotes/name/checkpoint.json',
      'users/acme/u.csv',
      'seeds/acme/c/1/seeds.txt',
    ]) {
      expect(await may(policies, 'GetObject', key), key).toBe(false);
    }
    expect(await may(policies, 'GetObject', 'results/acme/c/1/status.json')).toBe(true);
  });

  it('let no function write what triggers a run, but for the converted graph', async () => {
    const prefixes = template
      .ofType('Events::Rule')
      .UploadRule.EventPattern.detail.object.key.map(({ prefix }) => prefix);
    const writers = [];
    for (const { name } of template.functions()) {
      for (const prefix of prefixes)
        if (await may(policiesOf(template, name), 'PutObject', `${prefix}a/status.json`))
          writers.push(`${name} ${prefix}`);
    }
    expect(writers).toEqual(['convert graphs/']);
  });

  it.each([
    ['refit', 'logs/g/1.csv'],
    ['plan', 'adoptions/acme/c/1.csv'],
  ])('let only %s read %s, and no function change it', async (reader, key) => {
    const allowed = [];
    for (const { name } of template.functions()) {
      for (const action of ['GetObject', 'PutObject', 'DeleteObject'])
        if (await may(policiesOf(template, name), action, key)) allowed.push(`${name} ${action}`);
    }
    expect(allowed).toEqual([`${reader} GetObject`]);
    expect(await may(policiesOf(template, 'refit'), 'PutObject', 'work/run/0/inputs/graph.csr')).toBe(false);
  });

  it('let the state machine call the steps, and the coordinator read its queue', async () => {
    const machine = template
      .ofType('IAM::Role')
      .MachineRole.Policies.map(({ PolicyDocument }) => PolicyDocument);
    for (const [name, { Type, Resource }] of statesOf(template.definition())) {
      if (Type === 'Task')
        expect(await isAllowed(machine, { action: 'lambda:InvokeFunction', resource: Resource }), name).toBe(
          true,
        );
    }
    for (const action of ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes']) {
      expect(
        await isAllowed(policiesOf(template, 'coordinate'), {
          action,
          resource: template.attribute('Mailbox', 'Arn'),
        }),
      ).toBe(true);
    }
  });

  it('confine an advertiser who has the documented policy', async () => {
    const policies = [advertiserPolicy('acme')];
    for (const key of [
      'graphs/g.csr',
      'logs/g/1.csv',
      'adoptions/acme/c/1.csv',
      'fits/g/status.json',
      'fits/g/1/fit.html',
      'work/refits/name/0',
      'work/conversions/name/0/checkpoint',
      'campaigns/acme2/c.json',
      'users/rival/u.csv',
      'advertisers/acme.json',
      'seeds/acme/c/1/seeds.txt',
      'results/acme/c/1/seeds.txt',
    ]) {
      expect([await may(policies, 'GetObject', key), await may(policies, 'PutObject', key)], key).toEqual([
        false,
        false,
      ]);
    }
    const list = (prefix) =>
      isAllowed(policies, {
        action: 's3:ListBucket',
        resource: `arn:aws:s3:::${BUCKET}`,
        context: { 's3:prefix': prefix },
      });
    expect([await list('users/acme/'), await list('users/acme'), await list('')]).toEqual([
      true,
      false,
      false,
    ]);
    const call = (route) =>
      isAllowed(policies, {
        action: 'execute-api:Invoke',
        resource: `arn:aws:execute-api:us-east-1:000000000000:a1b2c3d4e5/$default/${route}`,
      });
    expect(await call('POST/advertisers/acme/campaigns/c/runs')).toBe(true);
    expect(await call('GET/advertisers/rival/campaigns/advertisers/acme/runs')).toBe(false);
    expect(await call('GET/graphs/g/fit')).toBe(false);
  });
});

describe('the API', () => {
  it('has IAM on every route, and the same routes in the stack as in the code', () => {
    const routes = Object.values(template.ofType('ApiGatewayV2::Route'));
    expect(routes.map(({ RouteKey }) => RouteKey).sort()).toEqual(Object.keys(ROUTES).sort());
    for (const route of routes)
      expect(route).toMatchObject({
        AuthorizationType: 'AWS_IAM',
        RouteKey: expect.stringMatching(/^\w+ \/(advertisers\/\{advertiser\}|graphs\/\{graph\})\//),
      });
  });

  it('has a valid OpenAPI file, as `node scripts/write-openapi.ts` writes it', async () => {
    const document = readJson(ROOT, 'docs/openapi.json');
    expect(document).toEqual(JSON.parse(JSON.stringify(openApiDocument())));
    expect(await new Validator().validate(document)).toEqual({ valid: true });
  });

  it('opens a run record of the first format, and keeps fields from a later version', () => {
    const stored = readJson(ROOT, 'test/fixtures/run-record-v1.json');
    const record = runRecordSchema.parse({ ...stored, later: 1 });
    expect(record).toEqual({ ...stored, later: 1 });
    expect(viewOf(record, true)).toMatchObject({ run: 7, status: 'succeeded', result: { seeds: 640 } });
  });
});

describe('sizing and pricing', () => {
  const huge = { shards: 1e5, members: 1e12, graphBytes: 4e8, memoryMb: 3008, maxWidth: 1000 };

  it('starts only the samplers that pay for loading the graph', () => {
    expect(sizeFanOut({ ...huge, members: 1e6 })).toBe(1);
    expect(sizeFanOut({ ...huge, members: 2e9, graphBytes: 2e9 })).toBeLessThan(
      sizeFanOut({ ...huge, members: 2e9 }),
    );
    expect([huge, { ...huge, shards: 5 }, { ...huge, maxWidth: 3 }].map(sizeFanOut)).toEqual([
      MAX_FAN_OUT,
      5,
      3,
    ]);
  });

  it("keeps the largest plan within an execution's history", () => {
    const ROUNDS = 100;
    let sharesUsed = 0;
    for (let fanOut = 0; fanOut < 2 * ROUNDS; fanOut++) sharesUsed += sizeFanOut({ ...huge, sharesUsed });
    expect(sharesUsed).toBeLessThan(SHARES_PER_RUN + 2 * ROUNDS);
    // Each state is entered and left. A task is also scheduled, started and ended, and a Map started and ended.
    const eventsOf = ({ Type }) => ({ Task: 5, Map: 4 })[Type] ?? 2;
    const total = (states) => Object.values(states).reduce((sum, state) => sum + eventsOf(state), 0);
    const { 'What next?': Next, Samplers, Prune, Search, Validators, Certify } = template.definition().States;
    const share = 2 + total(Samplers.ItemProcessor.States);
    const round = total([Next, Samplers, Prune, Next, Search, Next, Validators, Certify]);
    // At the largest time limit, with every sampler busy throughout, and pausing each 13 minutes.
    const pauses = MAX_FAN_OUT * Math.ceil(14_400 / 780) * total([Prune, Next]);
    expect(sharesUsed * share + ROUNDS * round + pauses).toBeLessThan(25_000);
  });

  it('prices an hour of a 3 GB function', () => {
    const call = { gbSeconds: 2700, invocations: 1, s3Reads: 1000, s3Writes: 100 };
    expect(dollarsOf(totalUsage(call, call, call, call))).toBeCloseTo(0.144 + 0.0002 + 0.0016 + 0.002, 5);
  });
});
