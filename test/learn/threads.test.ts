/** What makes learning fast must not change what it learns. */
import { expect, it } from 'vitest';
import { joinPieces } from '../../lib/base/section-file.ts';
import { graphFromArcs, learn } from '../../lib/index.ts';
import { advanceFit } from '../../lib/learn/fitting.ts';
import { readLog } from '../../lib/learn/log/read-log.ts';
import * as M from '../../lib/learn/model/model.ts';
import { networkOf } from '../../lib/learn/model/network.ts';
import { paceOf } from '../../lib/learn/model/pace.ts';
import { hasSettled, runPass } from '../../lib/learn/model/pass.ts';
import { strengthsOf } from '../../lib/learn/model/strengths.ts';
import { sumArcs } from '../../lib/learn/model/sum-arcs.ts';
import * as F from '../../lib/learn/model/user-factor.ts';
import { Problems } from '../../lib/learn/problems.ts';
import { resultOf } from '../../lib/learn/result.ts';
import { newFitState } from '../../lib/learn/state.ts';
import { PoolCrew } from '../../lib/learn/threads/pool-crew.ts';
import { SamplerPool } from '../../lib/runtime/sampler-pool.ts';
import { Random } from '../../lib/sampling/random.ts';
import { csv, DAY, START, source, USERS, world } from './planted.ts';

it('gives the same bytes on one thread and on three', async () => {
  const { graph, rows, anybody } = world(0.2);
  const isHere = (user, time) => user % 3 === Math.floor(3 * time);
  const log = rows(60, { days: 300, isHere, finders: () => anybody(120) }).map((row) =>
    row.with(3, row[1].length),
  );
  const on = async (threads) => {
    const pool = new SamplerPool(threads);
    const crew = new PoolCrew(graph, pool);
    // So small a log would be one part, and the caller could take all before the others woke. So one is set aside.
    const each = async (task, data, cuts) => {
      const thirds = [0, 1, 2, 3].map((third) => Math.floor((third * cuts.at(-1)) / 3));
      return [
        ...(await crew.each(task, data, thirds.slice(0, 3))),
        await crew.aside(task, data, thirds.slice(2)),
      ];
    };
    const state = newFitState(await readLog([source(csv(log, 'user,item,time,topic'))], graph, {}));
    state.log.tested.set(state.log.hashes.map((hash) => Number(hash % 5 < 2)));
    await advanceFit(state, {
      graph,
      crew: { each, aside: crew.aside.bind(crew), collect: crew.collect.bind(crew) },
    });
    await pool.close();
    const { fit, files } = resultOf(state, { graph, graphName: 'graph', startedAt: 0 });
    return { fit: { ...fit, createdAt: 0, seconds: 0, logAgeDays: 0 }, bytes: joinPieces(files[0].pieces) };
  };
  const [one, three] = [await on(1), await on(3)];
  expect(one.fit.users.present).toBeLessThan(0.9 * USERS);
  expect(three.fit).toEqual(one.fit);
  expect(Buffer.compare(three.bytes, one.bytes)).toBe(0);
});

it('refuses a number of threads that is none', async () => {
  await expect(learn(world(0).graph, [source('')], {}, { threads: 0 })).rejects.toThrow('"threads" must be');
});

/** The final model's fit, to the end or for so many `passes`. */
async function fitted(graph, rows, { passes = 50, change = (_) => undefined } = {}) {
  const crew = new PoolCrew(graph);
  const { log } = newFitState(await readLog([source(csv(rows))], graph, {}), undefined, false);
  log.cascades.pace = await paceOf(crew, log.cascades);
  const problem = await new Problems(crew, { graph, network: networkOf(graph), log }).of({ kind: 'final' });
  change(problem);
  const model = M.newModel(problem);
  do await runPass(crew, { problem, model });
  while (!hasSettled(model, problem) && model.totals[M.PASSES] < passes);
  return { crew, problem, model };
}

it.each([false, true])(
  'adds up the arcs as a plain loop over them does (by source: %s)',
  async (isBySource) => {
    const { graph, rows } = world(0.2);
    const { crew, problem, model } = await fitted(graph, rows(40), { passes: 3 });
    const { slots, byUser } = problem.evidence;
    const expected = new Float64Array(2 * USERS);
    for (let target = 0; target < USERS; target++) {
      for (let arc = graph.inOffsets[target]; arc < graph.inOffsets[target + 1]; arc++) {
        const from = graph.inSources[arc];
        const [sway, openness] = [model.sway.users[F.USER * from], model.openness.users[F.USER * target]];
        const slot = slots.arcs.indexOf(arc);
        const adoptions = byUser.starts[from + 1] - byUser.starts[from];
        const tries = slot < 0 ? adoptions * model.watched[from] : model.slots[M.SLOT * slot + M.TRIES];
        const weight = M.priorWeight(sway * openness, tries, model.totals[M.ARC_VARIANCE]);
        const exposure = weight * tries * (isBySource ? openness : sway);
        expected[2 * (isBySource ? from : target)] += exposure;
        expected[2 * (isBySource ? from : target) + 1] += exposure ** 2;
      }
    }
    await sumArcs(crew, { problem, model, isBySource });
    const errors = expected.map((sum, at) => {
      const found = problem.scratch.sums[F.SUMS * (at >> 1) + (at % 2 ? F.OWN_EXPOSURE : F.EXPOSURE)];
      return Math.abs(found - sum) / (sum + 1e-20);
    });
    expect(Math.max(...errors)).toBeLessThan(1e-5);
  },
);

it('learns nearly the same where most passes leave out the arcs that only failed', async () => {
  const { graph, rows } = world(0.2);
  const log = rows(60);
  const strengths = async (change) => {
    const { crew, ...fitting } = await fitted(graph, log, { change });
    return strengthsOf(crew, { ...fitting, isBySource: false });
  };
  const [exact, quick] = [
    await strengths(),
    await strengths(({ tried }) => Object.assign(tried, { arcCount: 1e9 })),
  ];
  const apart =
    exact.reduce((sum, strength, arc) => sum + Math.abs(quick[arc] / strength - 1), 0) / exact.length;
  expect(apart).toBeGreaterThan(0);
  expect(apart).toBeLessThan(0.02);
});

it('stops early, and near nothing, where everybody adopts and nobody is influenced', async () => {
  const { graph, random } = world(0);
  const rows = Array.from({ length: 25 * USERS }, (_, at) => [
    `u${at % USERS}`,
    Math.floor(at / USERS),
    START + random.below(30 * DAY),
  ]);
  const { totals } = (
    await fitted(
      graph,
      rows.filter(() => random.unit() < 0.9),
    )
  ).model;
  expect(totals[M.PASSES]).toBeLessThan(30);
  expect(totals[M.PASSED_ON] / rows.length).toBeLessThan(0.02);
});

it.each([',', '\t'])(
  'reads from the bytes what the general reader does (delimiter %j)',
  async (delimiter) => {
    const ids = ['1', '2', '007', '5', 'ann', 'Name: a', 'user', 'total', 'a b', 'é', '99999999999'];
    const graph = graphFromArcs(ids.map((id, at) => [id, ids[(at + 1) % ids.length]]));
    const users = [...ids, ...ids, ' 1', '5.0', "'ann", 'nobody', '7', '', 'NULL', '"2"'];
    const items = [
      'a',
      'b',
      '3',
      '3.0',
      ' a',
      "'NULL",
      'NULL',
      'x?utm_source=y',
      'x',
      "['a']",
      '',
      'item',
      'p q',
      'p  q',
      `p\\${delimiter}q`,
      'p\\ q',
      '\\N',
    ];
    const random = new Random([3]);
    const any = (values) => values[random.below(values.length)];
    const time = () =>
      any([START + random.below(DAY), `${START + random.below(DAY)}.5`, '2026-01-01 10:00:00', ` ${START}`]);
    const lines = Array.from({ length: 3000 }, (_, at) =>
      at % 500 === 0
        ? ['user', 'item', 'time']
        : at % 97 === 0
          ? []
          : [any(users), any(items), at % 50 ? time() : ''],
    );
    // Lines that start with a space or a quote are left to the general reader.
    const read = (indent, more = []) =>
      readLog(
        [
          source(
            [...lines, ...more]
              .map((cells) => `${cells.join(delimiter).replace(/^(?!")/, indent)}\n`)
              .join(''),
          ),
        ],
        graph,
        {},
      );
    expect(await read('')).toEqual(await read(' '));
    await expect(
      read('', [
        ['1', 'a', START],
        ['1', 'a', '12 soon'],
      ]),
    ).rejects.toThrow(/3,?002.*time cannot be read/);
    await expect(read('', [['1', 'a', START, 'more']])).rejects.toThrow(/3,?001.*4 fields/);
  },
);
