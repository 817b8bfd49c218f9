// Times `learn` on generated logs: a tenth of the rows, all of them, and an item that everybody adopts.
// Usage: npm run build && npx node bench/learn.ts [USERS] [ROWS] [FOLDER]
// Files in FOLDER are kept, and used again.
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Fit } from '../lib/learn/schema.ts';
import { Random } from '../lib/sampling/random.ts';
import { cascade, type Followers, logNormal } from '../scripts/example-log.ts';
import { show, temporaryFolder, timeSeedwise } from './harness.ts';

const [users = 1e6, rows = 1e7] = process.argv.slice(2, 4).map(Number);
const folder = process.argv[4] ?? temporaryFolder();
const [START, DAY] = [1_780_000_000, 86_400];
const MEDIAN_FOLLOWERS = 6;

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

function* logLines(wanted: number, everybody: boolean): Generator<string> {
  const random = new Random([2]);
  const line = (user: number, item: string, seconds: number): string =>
    `${user},${item},${new Date(1000 * seconds).toISOString()}\n`;
  yield 'user,item,time\n';
  for (let user = 0; everybody && user < users; user++)
    yield line(user, 'all', START + random.below(30 * DAY));
  for (let item = 0, written = 0; written < wanted; item++) {
    const finders = Array.from({ length: Math.ceil(40 * logNormal(random, 1)) }, () => random.below(users));
    const adoptions = cascade(followersOf, finders, START + random.below(90 * DAY), random);
    written += adoptions.length;
    yield adoptions.map(([user, seconds]) => line(user, `item${item}`, seconds)).join('');
  }
}

function written(name: string, lines: Iterable<string>): string {
  const path = join(folder, `${users}-${name}.csv`);
  if (existsSync(path)) return path;
  const file = openSync(path, 'w');
  let text = '';
  for (const line of lines) {
    text += line;
    if (text.length < 1 << 20) continue;
    writeSync(file, text);
    text = '';
  }
  writeSync(file, text);
  closeSync(file);
  return path;
}

/** That of the children that have ended, on Linux. */
function processorSeconds(): number {
  if (!existsSync('/proc/self/stat')) return 0;
  const [user, system] = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ').slice(13, 15);
  return (Number(user) + Number(system)) / 100;
}

mkdirSync(folder, { recursive: true });
const graph = written('graph', graphLines());
for (const [wanted, everybody] of [
  [rows / 10, false],
  [rows, false],
  [rows / 10, true],
] as const) {
  const log = written(`${wanted}${everybody ? '-everybody' : ''}`, logLines(wanted, everybody));
  const before = processorSeconds();
  const { seconds, megabytes, stdout } = await timeSeedwise([
    'learn',
    graph,
    log,
    '--json',
    '--out',
    join(folder, 'out'),
  ]);
  const fit: Fit = JSON.parse(stdout);
  const { trust, influence } = fit;
  const cost = { seconds, processorSeconds: processorSeconds() - before, megabytes };
  show({ rows: fit.log.rows, arcs: fit.graph.arcs, everybody, ...cost, share: influence.share, trust });
}
