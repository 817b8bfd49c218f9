// Times `learn` beside another build: on a large log with one thread and two, after one more day of it, and on a dense log.
// Usage: npm run build && npx node bench/learn.ts --beside OTHER/dist/cli.js [--graph FILE --log FILE] [--turns 3]
// The log is CSV with the time in its third column. With no files, it generates --users and --rows. Files in --folder
// are kept, and used again.
import {
  closeSync,
  createReadStream,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  writeSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import type { Fit } from '../lib/learn/schema.ts';
import { Random } from '../lib/sampling/random.ts';
import { cascade, type Followers, logNormal } from '../scripts/example-log.ts';
import { median, show, temporaryFolder, timeProcess, timeSeedwise } from './harness.ts';

const text = { type: 'string' } as const;
const { values: flags } = parseArgs({
  options: { beside: text, graph: text, log: text, users: text, rows: text, turns: text, folder: text },
});
const [users, rows, turns] = [flags.users ?? 1e6, flags.rows ?? 1e7, flags.turns ?? 3].map(Number);
const folder = flags.folder ?? temporaryFolder();
const [START, DAY] = [1_780_000_000, 86_400];
const MEDIAN_FOLLOWERS = 6;
const DAYS = 90;
const [DENSE_USERS, DENSE_ARCS, DENSE_ITEMS, DENSE_SHARE] = [20_000, 10, 25, 0.9];

/** Most followers are in the user's own community. The others are anybody. */
function followersOf(user: number): Followers[number] {
  const random = new Random([1, user]);
  const sway = logNormal(random, 0.8);
  const count = Math.min(users / 10, Math.ceil(MEDIAN_FOLLOWERS * logNormal(random, 1)));
  return Array.from({ length: count }, () => [
    (user + 1 + random.below(random.unit() < 0.7 ? Math.min(500, users - 1) : users - 1)) % users,
    Math.min(0.9, 0.025 * sway),
  ]);
}

function* graphLines(): Generator<string> {
  yield 'source,target\n';
  for (let user = 0; user < users; user++)
    yield followersOf(user)
      .map(([follower]) => `${user},${follower}\n`)
      .join('');
}

function* logLines(): Generator<string> {
  const random = new Random([2]);
  const line = (user: number, item: string, seconds: number): string =>
    `${user},${item},${new Date(1000 * seconds).toISOString()}\n`;
  yield 'user,item,time\n';
  for (let item = 0, written = 0; written < rows; item++) {
    const finders = Array.from({ length: Math.ceil(40 * logNormal(random, 1)) }, () => random.below(users));
    const adoptions = cascade(followersOf, finders, START + random.below(DAYS * DAY), random);
    written += adoptions.length;
    yield adoptions.map(([user, seconds]) => line(user, `item${item}`, seconds)).join('');
  }
}

function* denseGraphLines(): Generator<string> {
  const random = new Random([3]);
  yield 'source,target\n';
  for (let arc = 0; arc < DENSE_USERS * DENSE_ARCS; arc++)
    yield `${arc % DENSE_USERS},${random.below(DENSE_USERS)}\n`;
}

function* denseLogLines(): Generator<string> {
  const random = new Random([4]);
  yield 'user,item,time\n';
  for (let item = 0; item < DENSE_ITEMS; item++) {
    for (let user = 0; user < DENSE_USERS; user++)
      if (random.unit() < DENSE_SHARE) yield `${user},item${item},${START + random.below(30 * DAY)}\n`;
  }
}

/** A log's last day has only stragglers, so this leaves out as many of the latest rows as a usual day has. */
async function* dayEarlier(log: string): AsyncGenerator<string> {
  const lines = (): AsyncIterable<string> => createInterface(createReadStream(log));
  const timeOf = (line: string): number => Number(line.split(',')[2]) || Date.parse(line.split(',')[2]);
  const times: number[] = [];
  for await (const line of lines()) times.push(timeOf(line));
  const cut = Float64Array.from(times).sort()[Math.floor(times.length * (1 - 1 / DAYS))];
  for await (const line of lines()) if (!(timeOf(line) >= cut)) yield `${line}\n`;
}

async function written(name: string, lines: Iterable<string> | AsyncIterable<string>): Promise<string> {
  const path = join(folder, `${name}.csv`);
  if (existsSync(path)) return path;
  const file = openSync(path, 'w');
  let piece = '';
  for await (const line of lines) {
    piece += line;
    if (piece.length < 1 << 20) continue;
    writeSync(file, piece);
    piece = '';
  }
  writeSync(file, piece);
  closeSync(file);
  return path;
}

/** That of the children that have ended, on Linux. */
function processorSeconds(): number {
  if (!existsSync('/proc/self/stat')) return 0;
  const [user, system] = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ').slice(13, 15);
  return (Number(user) + Number(system)) / 100;
}

async function timed(
  name: string,
  args: string[],
  cli?: string,
): Promise<Record<'seconds' | 'megabytes', number>> {
  const all = ['learn', ...args, '--json', '--quiet', '--out', join(folder, name)];
  const before = processorSeconds();
  const { stdout, ...cost } = await (cli ? timeProcess(process.execPath, [cli, ...all]) : timeSeedwise(all));
  const { trust, influence, refit }: Fit = JSON.parse(stdout);
  const keptTests = refit && refit.testedUntil !== undefined;
  show({
    name,
    ...cost,
    processorSeconds: processorSeconds() - before,
    share: influence.share,
    trust,
    keptTests,
  });
  return cost;
}

mkdirSync(folder, { recursive: true });
const graph = flags.graph ?? (await written(`graph-${users}`, graphLines()));
const log = flags.log ?? (await written(`log-${users}-${rows}`, logLines()));
const dense = [await written('dense-graph', denseGraphLines()), await written('dense-log', denseLogLines())];
await timed('day-earlier', [graph, await written(`earlier-${basename(log, '.csv')}`, dayEarlier(log))]);
const runs: [name: string, args: string[], cli?: string][] = [
  ['two', [graph, log, '--threads', '2']],
  ['one', [graph, log, '--threads', '1']],
  ['refit', [graph, log, '--threads', '2', '--last-fit', join(folder, 'day-earlier')]],
  ['dense', [...dense, '--threads', '2']],
];
if (flags.beside) runs.push(['beside', [graph, log], flags.beside], ['dense-beside', dense, flags.beside]);
const costs: Record<string, Awaited<ReturnType<typeof timed>>[]> = {};
for (let turn = 0; turn < turns; turn++) {
  for (const [name, args, cli] of runs) costs[name] = [...(costs[name] ?? []), await timed(name, args, cli)];
}
const seconds = (name: string): number => median(costs[name].map((cost) => cost.seconds));
const graphOf = (name: string): Buffer => readFileSync(join(folder, name, 'graph.csr'));
show({
  largeOverBeside: flags.beside && seconds('two') / seconds('beside'),
  megabytes: median(costs.two.map((cost) => cost.megabytes)),
  speedOfTwoThreads: seconds('one') / seconds('two'),
  sameBytes: graphOf('one').equals(graphOf('two')),
  denseOverBeside: flags.beside && seconds('dense') / seconds('dense-beside'),
  refitOverFirstFit: seconds('refit') / seconds('two'),
});
