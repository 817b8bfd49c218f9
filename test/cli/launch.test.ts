import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith } from '../helpers/command.ts';

const inspect = (folder, variables = {}) =>
  execFileSync(process.execPath, ['dist/cli.js', 'inspect', 'examples/network.csv', '--json'], {
    env: { ...process.env, NODE_COMPILE_CACHE: folder, ...variables },
    encoding: 'utf8',
  });
const caches = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.includes('seedwise-'))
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
