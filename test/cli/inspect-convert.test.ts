import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { graphSummarySchema } from '../../lib/graph/summary-schema.ts';
import { folderWith, seedwise } from '../helpers/command.ts';

const EDGES = 'from,to,rating\u001b[2J\nann,bo,5\nbo,bo,1\nbo,cy,2\n';

test('inspect says what was understood of standard input, and prints no controls', async () => {
  const { status, stdout } = await seedwise(['inspect', '-'], { input: gzipSync(EDGES) });
  expect(status).toBe(0);
  for (const line of [
    /Format +CSV, gzip/,
    /Source +from/,
    /Dropped +1 self-loop/,
    /Nodes +3/,
    /Arcs +2/,
    /add --reverse/,
    /Warning: .*ignored/,
  ]) {
    expect(stdout).toMatch(line);
  }
  expect(stdout).not.toContain('\u001b');
});

test('convert makes of a folder a file that inspect reads as the original', async () => {
  const cwd = folderWith({ 'export/part-0': EDGES, 'export/part-1': 'cy,di,1\n', 'export/_SUCCESS': '' });
  const converted = await seedwise(['convert', 'export', 'out/graph.csr', '--undirected', '--json'], { cwd });
  const summary = graphSummarySchema.parse(JSON.parse(converted.stdout));
  expect(summary).toMatchObject({ nodes: 4, arcs: 6, reading: { files: 2, skippedFiles: ['_SUCCESS'] } });
  expect(JSON.parse((await seedwise(['inspect', 'out/graph.csr', '--json'], { cwd })).stdout)).toEqual(
    summary,
  );
});

test.each([
  [['missing.csv', 'graph.csr'], /^seedwise: missing.csv: there is no such file or folder\.\n$/],
  [['ragged.csv', 'graph.csr'], /^seedwise: ragged.csv, line 5: .*\n$/],
  [['edges.csv', 'ragged.csv'], /^seedwise: ragged.csv exists and is not a CSR file.*\n$/],
])('convert %j fails with one line, and changes no file', async (paths, message) => {
  const cwd = folderWith({ 'edges.csv': EDGES, 'ragged.csv': `${EDGES}di\n` });
  expect(await seedwise(['convert', ...paths], { cwd })).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect(readdirSync(cwd).sort()).toEqual(['edges.csv', 'ragged.csv']);
  expect(readFileSync(join(cwd, 'ragged.csv'), 'utf8')).toBe(`${EDGES}di\n`);
});
