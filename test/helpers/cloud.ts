import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { changeRun } from '../../lib/cloud/jobs/kinds/run.ts';
import { keys } from '../../lib/cloud/keys.ts';
import { END } from '../../lib/cloud/steps/flow.ts';
import { startCloud } from '../../local-cloud/cloud.ts';
import { TEMPLATE_FILE } from '../../local-cloud/template.ts';
import { advertiserPolicy, csrOf, edgeList, QUICK, runCommand, until } from './cloud-data.ts';
import { CallLog, policiesOf } from './cloud-iam.ts';

/**
 * A local cloud for one test file, with the graph `network` and the advertiser `acme`. After each test,
 * nothing may be left running or lying about. At the end, each call must have been within its role.
 */
export function useCloud(environment = {}) {
  const harness = new Harness();
  beforeAll(() => harness.start(environment));
  afterEach(() => harness.checkAtRest());
  afterAll(() => harness.stop());
  return harness;
}

class Harness {
  calls = new CallLog();
  invocations = [];
  announced = [];
  logs = [];
  held = [];
  deadLetters = 0;

  async start(environment) {
    if (!existsSync(TEMPLATE_FILE)) throw new Error('Run `npm run package` first.');
    const small = { SEEDWISE_SHARD_MEMBERS: '4000', SEEDWISE_SHARE_SECONDS: '0.00001' };
    const cloud = await startCloud({
      configure: (spec) => Object.assign(spec.environment, small, environment),
    });
    Object.assign(this, cloud, {
      cloud,
      stop: this.stop,
      folder: mkdtempSync(join(tmpdir(), 'seedwise-test-')),
    });
    this.executions.retryMs = 20;
    this.queues.retrySeconds = 0;
    this.deployedThrottle = { ...this.throttle };
    this.heal();
    this.gateway.onCall = (call) => {
      if (call.caller !== 'local' && call.caller !== '') this.calls.add(call);
      if (call.target === 'AWSEvents.PutEvents')
        this.announced.push(
          ...call.body.Entries.map(({ DetailType, Detail }) => ({ type: DetailType, ...JSON.parse(Detail) })),
        );
    };
    this.functions.onInvoked = (record) => this.invocations.push(record);
    this.functions.onLog = (_name, line) => this.logs.push(line);
    await this.put('advertisers/acme.yaml', "graphs: ['*']\nseesIds: yes\n");
    await this.put('graphs/network.csr', await csrOf(edgeList()));
    await this.rest();
  }

  async stop() {
    await this.cloud.stop();
    rmSync(this.folder, { recursive: true });
    const policies = (caller) =>
      caller === 'acme' ? [advertiserPolicy('acme')] : policiesOf(this.template, caller);
    expect(this.calls.kinds.size).toBeGreaterThan(10);
    expect(await this.calls.denied(policies)).toEqual([]);
    expect(this.logs.filter((line) => /member\d/.test(line))).toEqual([]);
  }

  async checkAtRest() {
    this.heal();
    await this.rest();

    const written = [...(await this.keysUnder('results/')), ...(await this.keysUnder('quotes/'))];
    const statuses = written.filter((key) => key.endsWith('/status.json'));
    const records = await Promise.all(statuses.map((key) => this.json(key)));
    const leftOver = {
      slots: (await this.json(keys.slots))?.held ?? [],
      objects: [...(await this.keysUnder('work/')), ...(await this.keysUnder(keys.queue))],
    };
    // Without events, so that the next test starts from a quiet bucket.
    this.bus.intercept = () => [];
    for (const prefix of [
      'campaigns/',
      'results/',
      'quotes/',
      'state/counters/',
      'state/active/',
      'usage/',
      'work/',
    ])
      await this.bucket.removeUnder(prefix);
    this.heal();
    this.invocations.length = 0;
    this.announced.length = 0;
    expect(records.filter(({ announced, waiting }) => !announced && !waiting)).toEqual([]);
    expect(leftOver).toEqual({ slots: [], objects: [] });
    expect(await this.queues.depth('DeadLetters')).toBe(this.deadLetters);
  }

  /** Ends all faults. */
  heal() {
    // Tests call faster than people do.
    Object.assign(this.throttle, { ThrottlingRateLimit: 1e6, ThrottlingBurstLimit: 1e6 });
    this.gateway.intercept = () => false;
    this.bus.intercept = (event) => [event];
    this.functions.intercept = (invocation, run) => run(invocation);
    for (const release of this.held.splice(0)) release();
  }

  /** Waits until nothing is under way, but for so many executions that are being held. */
  async rest(running = 0) {
    const isQuiet = async () =>
      this.running().length === running &&
      this.functions.busy.size === 0 &&
      (await this.queues.depth('Mailbox')) === 0;
    await until(async () => (await isQuiet()) && isQuiet());
  }

  running() {
    return [...this.executions.all.values()].filter(({ status }) => status === 'RUNNING');
  }

  async nightly() {
    await this.bus.fire('NightlyRule');
    await this.rest();
  }

  /** Puts an ending in place of a run's steps, for tests of what comes before and after them. */
  stubSteps(before = async (_job) => undefined) {
    this.functions.intercept = async (invocation, run) => {
      if (invocation.name !== 'plan') return run(invocation);
      const { job } = invocation.event;
      await before(job);
      await changeRun(this.bucket, job, () => ({ status: 'succeeded' }));
      return END;
    };
  }

  /** Answers the calls that match with an error, as a missing permission would. */
  deny(matches) {
    this.gateway.intercept = (call, request, response) => {
      if (!matches(call)) return false;
      request.resume();
      const body = call.target
        ? '{"__type": "AccessDeniedException"}'
        : '<Error><Code>AccessDenied</Code></Error>';
      return Boolean(response.writeHead(403).end(body));
    };
  }

  /** Does `work` without the events that it would raise. */
  async quietly(work) {
    const { intercept } = this.bus;
    this.bus.intercept = () => [];
    await work();
    this.bus.intercept = intercept;
  }

  /** Keeps the calls that match from starting, until `release`. */
  hold(matches) {
    const [reached, released] = [Promise.withResolvers(), Promise.withResolvers()];
    this.held.push(released.resolve);
    this.functions.intercept = async (invocation, run) => {
      if (matches(invocation)) {
        reached.resolve(invocation);
        await released.promise;
      }
      return run(invocation);
    };
    return { reached: reached.promise, release: released.resolve };
  }

  put(key, content, options = {}) {
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    return this.bucket.put(key, [Buffer.from(isRaw ? content : JSON.stringify(content))], options);
  }

  submit(name, settings = {}, advertiser = 'acme') {
    return this.put(`campaigns/${advertiser}/${name}.json`, { graph: 'network', ...QUICK, ...settings });
  }

  async text(key) {
    const found = await this.bucket.get(key);
    return found && Buffer.from(found.bytes).toString();
  }

  async json(key) {
    return JSON.parse((await this.text(key)) ?? 'null');
  }

  async keysUnder(prefix) {
    return (await this.bucket.list(prefix)).map(({ key }) => key);
  }

  record(campaign, run = 1, advertiser = 'acme') {
    return this.json(keys.status({ advertiser, campaign, run }));
  }

  /** The run's record, once it is over and that has been announced. */
  async finished(...run) {
    await until(async () => (await this.record(...run))?.announced);
    return this.record(...run);
  }

  /** Asks for a quote on `network`, and gives its record once it is over and that has been announced. */
  async quoted(settings = {}) {
    const { body } = await this.api('POST', 'acme/quotes', { graph: 'network', ...settings });
    expect(body).toHaveProperty('quote');
    const record = () => this.json(`quotes/acme/${body.quote}/status.json`);
    await until(async () => (await record()).announced);
    return record();
  }

  async seeds(campaign, run = 1) {
    expect(await this.finished(campaign, run)).toMatchObject({ status: 'succeeded' });
    return (await this.text(`results/acme/${campaign}/${run}/seeds.txt`)).split('\n').slice(0, -1);
  }

  async api(method, path, body = undefined, caller = 'local') {
    const response = await fetch(`${this.environment.SEEDWISE_API}/advertisers/${path}`, {
      method,
      headers: { authorization: `AWS4-HMAC-SHA256 Credential=${caller}/` },
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    return { status: response.status, body: await response.json() };
  }

  file(name, text) {
    writeFileSync(join(this.folder, name), text);
    return name;
  }

  /** The command, with acme's credentials unless `env` says otherwise. */
  command(args, env = {}) {
    const own = { HOME: this.folder, AWS_ACCESS_KEY_ID: 'acme', SEEDWISE_ADVERTISER: 'acme' };
    return runCommand(args, { ...this.environment, ...own, ...env }, this.folder);
  }
}
