/** `npm run local-cloud`: the deployment on this machine, until Ctrl-C. */
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { errorCode } from '../lib/base/errors.ts';
import { printable } from '../lib/cli/terminal.ts';
import { startCloud } from './cloud.ts';
import type { InvocationRecord } from './functions.ts';
import { ROOT } from './template.ts';

const ADVERTISER = 'demo';
const ENVIRONMENT_FILE = '.bundles/local-cloud.env';
const RESUMABLE = ['convert', 'sample', 'solve', 'refit', 'allocate', 'quote'];

function positive(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

const { port, deadline, logs } = new Command('npm run local-cloud --')
  .option('--port <number>', 'For S3 and the other AWS services. The API takes the next one', positive, 4566)
  .option(
    '--deadline <seconds>',
    'Shorten the time limit of the functions that can pause and resume',
    positive,
  )
  .option('--logs', "Print the functions' own logs")
  .parse()
  .opts();

const cloud = await startCloud({
  port,
  configure(spec) {
    if (deadline && RESUMABLE.includes(spec.name)) spec.timeoutSeconds = deadline;
  },
}).catch((error) => {
  if (errorCode(error) !== 'EADDRINUSE') throw error;
  console.error(`Port ${port} or ${port + 1} is in use. Try: npm run local-cloud -- --port ${port + 10}`);
  process.exit(1);
});

function stepLine({ name, event, result, error, seconds, peakMb }: InvocationRecord): string {
  const from = (event.flow ?? event).next;
  const step = name === 'solve' ? ({ sample: 'prune', validate: 'certify' }[from as string] ?? from) : from;
  const paused = result?.done === false || (RESUMABLE.includes(name) && result?.next === step);
  const figures = `${seconds.toFixed(1).padStart(6)} s ${peakMb.toFixed(0).padStart(6)} MB`;
  return `${event.job?.execution ?? event.flow.job.execution}  ${step.padEnd(8)} ${figures}  ${error ?? (paused ? 'paused' : '')}`;
}

cloud.functions.onInvoked = (record) => {
  if (record.event.job ?? record.event.flow) console.log(printable(stepLine(record).trimEnd()));
};
cloud.functions.onLog = (name, line) => {
  if (logs || line.includes('"level":"ERROR"')) console.log(printable(`${name}: ${line}`));
};
await cloud.bucket.put(`advertisers/${ADVERTISER}.json`, [
  Buffer.from('{"graphs": ["*"], "seesIds": true}\n'),
]);

const exports = Object.entries({ ...cloud.environment, SEEDWISE_ADVERTISER: ADVERTISER }).map(
  ([name, value]) => `export ${name}=${value}\n`,
);
mkdirSync(dirname(join(ROOT, ENVIRONMENT_FILE)), { recursive: true });
// A profile would take the place of these credentials.
writeFileSync(join(ROOT, ENVIRONMENT_FILE), `unset AWS_PROFILE AWS_SESSION_TOKEN\n${exports.join('')}`);
console.log(`The local cloud is at ${cloud.environment.AWS_ENDPOINT_URL}. It keeps its bucket in memory until Ctrl-C.
In another terminal:

  . ${ENVIRONMENT_FILE}
  node dist/cli.js submit examples/network.csv --upload --name spring --watch
  node dist/cli.js results spring --out seedwise-out
  node dist/cli.js doctor

Each call of a step is listed here, with its time and its instance's peak memory. Type "nightly" to run that pass.
`);
process.stdin
  .on('data', (line) => String(line).trim() === 'nightly' && cloud.bus.fire('NightlyRule'))
  .on('error', () => undefined);

await Promise.race(['SIGINT', 'SIGTERM'].map((signal) => once(process, signal)));
// Under `npm run`, one key press arrives twice.
process.on('SIGINT', () => undefined);
await cloud.stop();
process.exit();
