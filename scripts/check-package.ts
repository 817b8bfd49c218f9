// Installs the package as a stranger would, outside the checkout, from `npm pack` and from the git URL of
// the last commit. On the oldest and the newest supported Node, it then uses the command and the library.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import manifest from '../package.json' with { type: 'json' };
import lock from '../package-lock.json' with { type: 'json' };

const OLDEST_NODE = '20.15.0';
const checkout = resolve('.');
const work = mkdtempSync(join(tmpdir(), 'seedwise-package-'));

/** Runs with `node` first on the path, and with nothing of the checkout's on it. */
function run(
  node: string,
  cwd: string,
  program: string,
  ...args: string[]
): { stdout: string; stderr: string } {
  const outside = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.startsWith(checkout));
  const env = { ...process.env, PATH: [dirname(node), ...outside].join(delimiter) };
  const result = spawnSync(program, args, { cwd, env, encoding: 'utf8', maxBuffer: 1 << 26 });
  assert.equal(
    result.status,
    0,
    `${program} ${args.join(' ')}\n${result.error ?? result.stdout + result.stderr}`,
  );
  return result;
}

function projectWith(name: string, ...packages: string[]): string {
  const project = join(work, name);
  mkdirSync(project);
  const allowScripts = { node: true };
  writeFileSync(
    join(project, 'package.json'),
    JSON.stringify({ private: true, type: 'module', allowScripts }),
  );
  run(
    process.execPath,
    project,
    'npm',
    'install',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    ...packages,
  );
  return project;
}

function checkNoTools(project: string): void {
  const packages: Record<string, { dev?: boolean; version?: string }> = lock.packages;
  const tools = Object.keys(manifest.devDependencies).filter((name) => packages[`node_modules/${name}`].dev);
  assert(['vitest', 'osls', 'typescript', 'node', 'playwright-core'].every((name) => tools.includes(name)));
  const installed = tools.filter((name) => existsSync(join(project, 'node_modules', name)));
  assert.deepEqual(installed, []);
  const shipped = readdirSync(join(project, 'node_modules/seedwise')).filter(
    (name) => !/^(README|node_modules)/.test(name),
  );
  assert.deepEqual(shipped, ['LICENSE', 'dist', 'package.json', 'schemas']);
}

/** The programs are the manual's own, so that they too are known to compile and run. */
function compilePrograms(project: string): string[] {
  const blocks = [...readFileSync('docs/library.md', 'utf8').matchAll(/^```ts\n(.*?)^```/gms)].map(
    ([, code]) => code,
  );
  assert(blocks.length > 0);
  const misuse = `import { optimize } from 'seedwise';
    // @ts-expect-error: if this compiles, the types have been lost.
    export const wrong = () => optimize('graph.txt', { model: 'none' });
    // @ts-expect-error: likewise.
    export const text = async (): Promise<string> => (await optimize('graph.txt')).report.profit.lower;`;
  const files = [...blocks, misuse].map((code, at) => {
    writeFileSync(join(project, `program${at}.ts`), code);
    return `program${at}.ts`;
  });
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
    typeRoots: [join(checkout, 'node_modules/@types')],
  };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  run(process.execPath, project, process.execPath, join(checkout, 'node_modules/typescript/bin/tsc'));
  return files.map((file) => file.replace(/ts$/, 'js'));
}

/** Returns the seeds. */
function checkCommand(node: string, project: string): string {
  const seedwise = (...args: string[]): { stdout: string; stderr: string } =>
    run(node, project, join(project, 'node_modules/.bin/seedwise'), ...args);
  assert.equal(seedwise('--version').stdout.trim(), manifest.version);
  assert.match(seedwise('--help').stdout, /optimize/);
  const { stdout, stderr } = seedwise(
    'optimize',
    'examples/network.csv',
    '--reverse',
    '--threads=3',
    '--json',
    '--quiet',
  );
  // A thread that fails to start says so here.
  assert.equal(stderr, '');
  assert(JSON.parse(stdout).guarantee >= 0.95);
  assert.match(readFileSync(join(project, 'seedwise-out/report.html'), 'utf8'), /<svg/);
  const seeds = readFileSync(join(project, 'seedwise-out/seeds.txt'), 'utf8');
  seedwise('learn', 'examples/network.csv', 'examples/shares.csv', '--reverse', '--out', 'learnt');
  assert.equal(JSON.parse(readFileSync(join(project, 'learnt/fit.json'), 'utf8')).trust, 'good');
  seedwise('convert', 'examples/network.csv', '--reverse', 'network.csr');
  seedwise(
    'evaluate',
    'network.csr',
    '--campaign',
    'examples/campaign.yaml',
    '--seeds',
    'seedwise-out/seeds.csv',
  );
  return seeds;
}

try {
  const oldest = join(projectWith('oldest', `node@${OLDEST_NODE}`), 'node_modules/node/bin/node');
  run(process.execPath, checkout, 'npm', 'pack', '--pack-destination', work);
  const origins = {
    pack: join(work, `seedwise-${manifest.version}.tgz`),
    git: `git+${pathToFileURL(checkout)}`,
  };
  const seedLists = new Set<string>();
  for (const [name, origin] of Object.entries(origins)) {
    const project = projectWith(name, origin);
    checkNoTools(project);
    cpSync('examples', join(project, 'examples'), { recursive: true });
    const programs = compilePrograms(project);
    for (const node of [oldest, process.execPath]) {
      seedLists.add(checkCommand(node, project));
      for (const program of programs) run(node, project, node, program);
      console.log(
        `ok: installed from ${name}, on Node ${run(node, project, 'node', '--version').stdout.trim()}`,
      );
    }
  }
  assert.equal(seedLists.size, 1, 'The seeds differ between installations.');
} finally {
  rmSync(work, { recursive: true, force: true });
}
