import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../../lib/index.ts';
import { filesIn, folderWith } from '../helpers/command.ts';

const { graphFromArcs, InputError, optimize, writeResult } = library;
const CHAIN = graphFromArcs([
  ['a', 'b'],
  ['b', 'c'],
]);

it.each([
  ['no cost', CHAIN, { cost: 0 }, 3],
  ['no benefit', CHAIN, { benefit: 0, cost: 1 }, 0],
  ['no money at all', CHAIN, { benefit: 0, cost: 0 }, 0],
  ['no seeds allowed', CHAIN, { maxSeeds: 0 }, 0],
  ['one user', graphFromArcs([], { nodes: ['a'] }), {}, 1],
  ['a forced loss', CHAIN, { cost: 2, mustSeed: ['a'] }, -3],
  ['huge amounts', CHAIN, { benefit: 1e18, cost: 0 }, 3e18],
])('reports on a campaign with %s', async (_, graph, campaign, profit) => {
  const result = await optimize(graph, campaign, { threads: 1 });
  const { estimate, benefit, cost } = result.report.profit;
  for (const figure of [estimate, benefit - cost, result.report.spread?.mean ?? 0]) {
    expect(figure / (profit || 1)).toBeCloseTo(profit ? 1 : 0, 2);
  }
  const folder = folderWith();
  await writeResult(result, folder);
  const files = filesIn(folder);
  expect(files['report.html']).not.toMatch(/NaN|undefined|Infinity/);
  expect(files['report.json'].replace('"guarantee": null', '')).not.toContain('null');
  expect(JSON.parse(files['report.json'])).toEqual(result.report);
});

it.each(['read', 'sample', 'publish'])('rejects with the reason when aborted in the %s phase', async (at) => {
  const controller = new AbortController();
  const reason = new Error('enough');
  const scratch = folderWith();
  const onProgress = ({ phase }) => phase === at && controller.abort(reason);
  const options = { signal: controller.signal, onProgress, scratch, threads: 2 };
  await expect(optimize('examples/network.csv', { reverse: true }, options)).rejects.toBe(reason);
  expect(readdirSync(scratch)).toEqual([]);
});

it.each([
  [[join(import.meta.dirname, 'missing.txt')], /no such file/],
  [[CHAIN, { maxSeed: 1 }], /Did you mean "maxSeeds"/],
  [[CHAIN, {}, { threads: 0 }], /"threads"/],
  [[CHAIN, {}, { previous: 'seeds.txt' }], /"previous"/],
  [[CHAIN, { reverse: true }], /"reverse".*readGraph/],
  [[undefined], /The graph must be/],
  [[[['a', 'b']]], /The graph must be/],
])('refuses bad arguments: %#', async (args, message) => {
  const error = await optimize(...args).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
