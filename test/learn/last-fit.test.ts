/** A refit that starts from the last fit. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { learn } from '../../lib/index.ts';
import { advanceFit } from '../../lib/learn/fitting.ts';
import { readLog } from '../../lib/learn/log/read-log.ts';
import { renderFitPage } from '../../lib/learn/page/fit-page.ts';
import { resultOf } from '../../lib/learn/result.ts';
import { newFitState, withRestart } from '../../lib/learn/state.ts';
import { csv, learnt, source, world } from './planted.ts';

const { graph, rows } = world(0.25);
const log = rows(120).sort((a, b) => a[2] - b[2]);
const upTo = (share) => log.slice(0, share * log.length);
const { fit: last } = await learnt(graph, upTo(0.9));

async function begun(some, from, { on = graph, isLarge = false, presence = true } = {}) {
  const read = await readLog([source(csv(some))], on, {});
  if (isLarge) read.facts.adoptions = 1e6;
  return withRestart(newFitState(read, undefined, presence), on, from);
}

async function finished(state) {
  const passes = [];
  await advanceFit(state, { graph, onStep: ({ kind }) => passes.push(kind) });
  return { passes, ...resultOf(state, { graph, graphName: 'graph', startedAt: 0 }) };
}

it('tests just as a first fit does, and finds the same probabilities in fewer passes', async () => {
  const [warm, cold] = [await finished(await begun(log, last)), await finished(await begun(log))];
  expect([warm.fit.refit, cold.fit.refit]).toEqual([{ from: last.createdAt }, undefined]);
  expect([warm.fit.heldOut, warm.fit.timeTest]).toEqual([cold.fit.heldOut, cold.fit.timeTest]);
  expect(warm.passes.length).toBeLessThan(cold.passes.length);
  const [ours, theirs] = [warm, cold].map(({ graph }) => graph.arcColumns.probability);
  expect(
    ours.reduce((sum, value, arc) => sum + Math.abs(value / theirs[arc] - 1), 0) / ours.length,
  ).toBeLessThan(0.05);
});

it('finds influence that had died out in the last fit', async () => {
  const start = { ...last.restart.start, influence: 1e-11, likeness: 1 };
  const state = await begun(log, { ...last, restart: { ...last.restart, start } });
  state.log.tested.fill(0);
  state.log.cut = undefined;
  expect((await finished(state)).fit.influence.share).toBeCloseTo(last.influence.share, 1);
});

it("keeps a large log's tests, and says so, until its changes add up", async () => {
  const large = { isLarge: true };
  const { fit, passes } = await finished(await begun(upTo(0.92), last, large));
  expect(new Set(passes)).toEqual(new Set(['final']));
  expect([fit.heldOut, fit.timeTest, fit.refit.testedUntil]).toEqual([
    last.heldOut,
    last.timeTest,
    last.log.until,
  ]);
  expect(renderFitPage(fit)).toContain(`kept from the log as it was on ${last.log.until.slice(0, 10)}`);
  const testedUntil = async (some, options = large) =>
    (await begun(some, fit, options)).restart.refit.testedUntil;
  expect(await testedUntil(upTo(0.93))).toBe(last.log.until);
  expect(await testedUntil(upTo(0.96))).toBeUndefined();
  expect(await testedUntil(upTo(0.92).slice(0.1 * log.length))).toBeUndefined();
  expect(await testedUntil(upTo(0.92), {})).toBeUndefined();
});

describe('starts afresh, with a warning, from a fit', () => {
  const released = JSON.parse(readFileSync('test/fixtures/stored/fit-1.json', 'utf8'));
  const restart = (fields) => ({ ...last, restart: { ...last.restart, ...fields } });
  it.each([
    ['of a release', log, released, {}, 'another version'],
    ['of a later version', log, restart({ version: 2 }), {}, 'another version'],
    ...[{ influence: -1 }, { aloneShare: 1e-300 }, { arcVariance: 1e300 }].map((numbers) => [
      `with ${JSON.stringify(numbers)}`,
      log,
      restart({ start: { ...last.restart.start, ...numbers } }),
      {},
      'damaged',
    ]),
    ['of another graph', log, last, { on: world(0.25, 2).graph }, 'other arcs'],
    ['with presence', log, last, { presence: false }, 'presence'],
    ['of another log', rows(30, { prefix: 'other' }), last, {}, 'adoptions differ'],
  ])('%s', async (_, some, from, options, reason) => {
    const { start, kept, warnings } = (await begun(some, from, options)).restart;
    expect([start, kept, warnings]).toEqual([
      undefined,
      undefined,
      [{ text: expect.stringContaining(reason) }],
    ]);
  });
});

it.each([
  ['examples/shares.csv', 'not a fit'],
  ['package.json', 'not a fit'],
  ['examples', 'fit.json: there is no such file'],
  [{ trust: 'good' }, '"lastFit": this is not a fit'],
])('refuses %j as the last fit', async (lastFit, problem) => {
  await expect(learn(graph, [source(csv(log))], {}, { lastFit })).rejects.toThrow(problem);
});

it('starts from a stored fit.json', async () => {
  const lastFit = 'test/fixtures/stored/fit-restart-1.json';
  const { fit } = await learn(graph, [source(csv(log))], {}, { lastFit });
  expect(fit.refit.from).toBe(JSON.parse(readFileSync(lastFit, 'utf8')).createdAt);
});
