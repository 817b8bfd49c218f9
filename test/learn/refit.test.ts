/** What a deployment needs: pauses, and a comparison with the fit in use. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { joinPieces } from '../../lib/base/section-file.ts';
import { graphFromArcs, learn } from '../../lib/index.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../lib/learn/checkpoint.ts';
import { advanceFit } from '../../lib/learn/fitting.ts';
import { readLog } from '../../lib/learn/log/read-log.ts';
import { whyWorse } from '../../lib/learn/previous.ts';
import { resultOf } from '../../lib/learn/result.ts';
import { newFitState } from '../../lib/learn/state.ts';
import { csv, DAY, learnt, START, source, untested, world } from './planted.ts';

const begun = async (graph, rows, previous) =>
  newFitState(await readLog([source(csv(rows))], graph, {}), previous);
const finished = (state, graph, previous) =>
  resultOf(state, { graph, previous, graphName: 'graph', startedAt: 0 });

it('gives the same result when it is saved and loaded after every pass', async () => {
  const { graph, rows } = world(0.2);
  const log = rows(4);
  let state = await begun(graph, log);
  let pauses = 0;
  for (; !(await advanceFit(state, { graph, pauseAt: 0 })); pauses++)
    state = decodeCheckpoint(joinPieces(encodeCheckpoint(state, graph)), graph, 'saved');
  const [paused, straight] = [finished(state, graph), await learnt(graph, log)];
  expect(pauses).toBeGreaterThan(100);
  expect(paused.graph.arcColumns).toEqual(straight.graph.arcColumns);
  expect(paused.fit.heldOut).toEqual(straight.fit.heldOut);
});

it('finishes a saved fit of version 1, but only on its own graph', async () => {
  const saved = () => Uint8Array.from(readFileSync('test/fixtures/stored/checkpoint-1.fit'));
  const graph = graphFromArcs([
    ['a', 'b'],
    ['b', 'c'],
  ]);
  const state = decodeCheckpoint(saved(), graph, 'saved');
  expect(await advanceFit(state, { graph })).toBe(true);
  expect(finished(state, graph).fit.influence.share).toBeCloseTo(1 / 3, 6);
  expect(() => decodeCheckpoint(saved(), world(0).graph, 'saved')).toThrow('for another graph');
});

it('stops when the signal aborts', async () => {
  const { graph, rows } = world(0.2);
  const controller = new AbortController();
  const onProgress = ({ pass }) => pass === 2 && controller.abort(new Error('enough'));
  await expect(
    learn(graph, [source(csv(rows(20)))], {}, { signal: controller.signal, onProgress }),
  ).rejects.toThrow('enough');
});

it('keeps the earlier fit only if the new one is worse', async () => {
  const { graph, rows, followers } = world(0.25);
  const old = rows(300);
  const previous = (await untested(graph, old)).graph;
  const later = (items, by) => rows(items, { prefix: 'new', start: START + 200 * DAY, by });
  const refit = async (log) => {
    const state = await begun(graph, log, previous);
    await advanceFit(state, { graph, previous });
    const { fit } = finished(state, graph, previous);
    return [whyWorse(fit, { ...previous.reading.learnt, trust: 'good' }), fit.heldOut.previous.items];
  };
  expect(await refit([...old, ...later(50)])).toEqual([undefined, 50]);
  expect(await refit(later(50))).toEqual([expect.stringContaining('newest items better'), 50]);
  expect(
    (
      await refit(
        later(
          50,
          followers.map(() => []),
        ),
      )
    )[0],
  ).toContain('"no-influence"');
});

it('compares with the earlier fit on the whole log, where the other tests take a sample', async () => {
  const { graph, rows } = world(0.25);
  const old = rows(25);
  const previous = (await untested(graph, old)).graph;
  const log = [...old, ...rows(15, { prefix: 'new', start: START + 200 * DAY })];
  const heldOut = async (isSampled) => {
    const state = await begun(graph, log, previous);
    const { tested } = state.log;
    if (isSampled) Object.assign(state.log, { compared: tested, tested: tested.slice().fill(0, 30) });
    await advanceFit(state, { graph, previous });
    return finished(state, graph, previous).fit.heldOut;
  };
  const [sampled, whole] = [await heldOut(true), await heldOut(false)];
  expect([sampled.items, whole.items, whole.previous.items]).toEqual([30, 40, 15]);
  expect(sampled.previous).toEqual(whole.previous);
});
