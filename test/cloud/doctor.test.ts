import { describe, expect, it } from 'vitest';
import { examine } from '../../lib/cloud/doctor/examine.ts';
import { PARTS } from '../../lib/cloud/doctor/parts.ts';
import { lambdaError } from '../../local-cloud/sandbox.ts';
import { useCloud } from '../helpers/cloud.ts';

const cloud = useCloud({ SEEDWISE_FAN_OUT: '1' });
const PROVIDER = { AWS_ACCESS_KEY_ID: 'local' };

async function leftBehind() {
  cloud.heal();
  await cloud.rest();
  return (await cloud.keysUnder('')).filter((key) => key.includes('doctor-'));
}

function examined(options) {
  const { bucket, environment } = cloud;
  const signal = AbortSignal.any([]);
  return examine({ bucket, api: environment.SEEDWISE_API, signal, secondsFor: () => 150, ...options });
}

function crash(broken) {
  cloud.functions.intercept = (invocation, run) =>
    invocation.name === broken ? Promise.reject(lambdaError('Error', 'Broken')) : run(invocation);
}

/** Events of this source come only once the cloud is healed. */
function delay(source) {
  cloud.bus.intercept = (event) => {
    if (event.source !== source) return [event];
    cloud.held.push(() => cloud.bus.deliver(event));
    return [];
  };
}

/** How to break each part, what the doctor then sees, and whether it has to give up waiting. */
const FAULTS = {
  upload: [() => cloud.deny(({ key }) => key.startsWith('uploads/')), 'denied access'],
  events: [() => delay('aws.s3'), 'Nothing took notice', true],
  start: [() => cloud.hold(({ name }) => name === 'convert'), 'stayed in the queue', true],
  convert: [() => cloud.deny(({ key }) => key.startsWith('graphs/')), 'The conversion ended as failed'],
  run: [() => crash('plan'), 'in the execution doctor-'],
  finish: [() => delay('aws.states'), 'not announced', true],
  API: [() => ({ api: `${cloud.environment.SEEDWISE_API}/prod` }), 'Check --api'],
  download: [() => cloud.deny(({ query }) => query.has('X-Amz-Signature')), 'S3 answered 403'],
  refit: [() => crash('refit'), 'The refit ended as failed'],
  terms: [() => cloud.deny(({ query }) => query.get('prefix') === 'terms/'), 'denied access'],
};

describe('seedwise doctor', () => {
  it("calls every function but allocate and quote, within the API's throttle, and leaves nothing behind", async () => {
    Object.assign(cloud.throttle, cloud.deployedThrottle);
    const { status, stdout } = await cloud.command(['doctor', '--wait', '150'], PROVIDER);
    expect([status, stdout.split('\n').at(-2)]).toEqual([0, 'The deployment works.']);
    const called = new Set(cloud.invocations.map(({ name }) => name));
    expect(cloud.functions.specs.map(({ name }) => name).filter((name) => !called.has(name))).toEqual([
      'allocate',
      'quote',
    ]);
    expect(await leftBehind()).toEqual([]);
  });

  it.each(PARTS.map(({ name }) => name))('names %s when that is broken, and cleans up', async (part) => {
    const [breakIt, problem, waits] = FAULTS[part];
    const api = breakIt()?.api;
    const findings = await examined({
      secondsFor: (name) => (waits && name === part ? 0 : 150),
      ...(api && { api }),
    });
    expect(findings.filter((finding) => finding.problem)).toMatchObject([
      { part, problem: expect.stringContaining(problem) },
    ]);
    expect(await leftBehind()).toEqual([]);
  });

  it('cleans up after an interruption, and names what it could not delete', async () => {
    const interrupt = new AbortController();
    delay('aws.s3');
    await expect(
      examined({ signal: interrupt.signal, onFinding: () => interrupt.abort() }),
    ).rejects.toThrow();
    expect(await leftBehind()).toEqual([]);

    delay('aws.s3');
    cloud.deny(({ query }) => query.has('delete'));
    const { part, likelyCause } = (await examined({ secondsFor: () => 0 })).at(-1);
    cloud.held.length = 0;
    const name = /doctor-\w+/.exec(likelyCause)[0];
    expect([part, await leftBehind()]).toEqual([
      'clean-up',
      [`advertisers/${name}.json`, `uploads/${name}.csv`],
    ]);
  });

  it('exits with 1 for a fault, and with 2 for bad flags', async () => {
    const [absent, impatient] = await Promise.all([
      cloud.command(['doctor', '--bucket', 'absent', '--json'], PROVIDER),
      cloud.command(['doctor', '--wait', 'soon'], PROVIDER),
    ]);
    expect([absent.status, JSON.parse(absent.stdout)]).toMatchObject([
      1,
      { works: false, failed: 'upload', parts: [{ problem: expect.stringContaining('no such bucket') }] },
    ]);
    expect(impatient).toMatchObject({ status: 2, stderr: expect.stringContaining('--wait must be') });
  });
});
