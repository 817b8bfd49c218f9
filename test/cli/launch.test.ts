import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith } from '../helpers/command.ts';
import { parquetOf, workbookOf, zipOf } from '../helpers/graph-writers.ts';

const inspect = (folder, variables = {}) =>
  execFileSync(process.execPath, ['dist/cli.js', 'inspect', 'examples/network.csv', '--json'], {
    env: { ...process.env, NODE_COMPILE_CACHE: folder, ...variables },
    encoding: 'utf8',
  });
const caches = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.includes('seedwise-inspect'))
    .map((name) => join(folder, name));

it('keeps the compiled code, uses it again, and replaces it if it is damaged', () => {
  const folder = folderWith();
  const first = inspect(folder);
  const [path] = caches(folder);
  const { ino } = statSync(path);
  expect(inspect(folder)).toBe(first);
  expect(statSync(path).ino).toBe(ino);

  const damaged = readFileSync(path).fill(7, 5000, 50_000);
  writeFileSync(path, damaged);
  expect(inspect(folder)).toBe(first);
  expect(readFileSync(path).equals(damaged)).toBe(false);
  expect(caches(folder)).toEqual([path]);
});

it("keeps nothing where Node's cache is turned off", () => {
  const folder = folderWith();
  expect(inspect(folder, { NODE_DISABLE_COMPILE_CACHE: '1' })).toContain('"nodes"');
  expect(caches(folder)).toEqual([]);
});

it('by default uses a temporary folder, unless others could put code in it', () => {
  const folder = folderWith();
  const variables = { TMPDIR: folder, NODE_COMPILE_CACHE: undefined };
  inspect(folder, variables);
  const [path] = caches(folder);
  writeFileSync(path, 'damaged');
  chmodSync(join(folder, readdirSync(folder)[0]), 0o777);
  expect(inspect(folder, variables)).toContain('"nodes"');
  expect(readFileSync(path, 'utf8')).toBe('damaged');
});

// The bundle loads these readers' packages by `require`, which the source never does.
it.each([
  [
    'xlsx',
    workbookOf({
      Edges: [
        ['source', 'target'],
        ['a', 'b'],
      ],
    }),
  ],
  ['parquet', parquetOf({ source: ['a'], target: ['b'] })],
  ['zip', zipOf({ 'edges.csv': Buffer.from('source,target\nJosé Müller,Zoë François\n', 'latin1') })],
  ['json', JSON.stringify([{ source: 'a', target: 'b' }])],
  [
    'graphml',
    '<graphml><graph edgedefault="directed"><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>',
  ],
])('reads %s', async (ending, content) => {
  const folder = folderWith({ [`graph.${ending}`]: await content });
  const output = execFileSync(process.execPath, ['dist/cli.js', 'inspect', join(folder, `graph.${ending}`)], {
    env: { ...process.env, NODE_COMPILE_CACHE: folder },
    stdio: 'pipe',
  });
  expect(String(output)).toMatch(/^Arcs +1$/m);
});

it('fails if it is left waiting with nothing to wait for', () => {
  const folder = folderWith({
    'stall.cjs': "require('node:fs/promises').stat = () => new Promise(() => {});",
  });
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--require', join(folder, 'stall.cjs'), 'dist/cli.js', 'inspect', 'examples/network.csv'],
    { env: { ...process.env, NODE_COMPILE_CACHE: folder }, encoding: 'utf8' },
  );
  expect(stderr).toContain('left waiting');
  expect(status).toBe(1);
});
