/** Who is still here, against a planted truth. */
import { beforeAll, describe, expect, it } from 'vitest';
import { joinPieces } from '../../lib/base/section-file.ts';
import { decodeGraph, encodeGraph } from '../../lib/graph/csr-file.ts';
import { idOf } from '../../lib/graph/ids.ts';
import { graphFromArcs } from '../../lib/index.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../lib/learn/checkpoint.ts';
import { advanceFit } from '../../lib/learn/fitting.ts';
import { readLog } from '../../lib/learn/log/read-log.ts';
import { whileHere } from '../../lib/learn/previous.ts';
import { resultOf } from '../../lib/learn/result.ts';
import { newFitState } from '../../lib/learn/state.ts';
import { historiesOf } from '../../lib/learn/users/periods.ts';
import { Stay } from '../../lib/learn/users/stay.ts';
import { csv, DAY, mean, probabilities, START, source, USERS, untested, world } from './planted.ts';

const numberOf = (id) => Number(id.slice(1));
const meanOf = (graph, column, test) =>
  mean([...graph.userColumns[column]].filter((_, node) => test(numberOf(idOf(graph.ids, node)))));

/** The learnt probabilities over the planted ones, on the arcs that pass the test. */
function ratio(graph, followers, test, column) {
  const values = probabilities(graph, column);
  const arcs = followers.flatMap((list, source) =>
    list
      .filter(([target]) => test(target, source))
      .map(([target, chance]) => [values.get(`u${source} u${target}`), chance]),
  );
  return mean(arcs.map(([value]) => value)) / mean(arcs.map(([, chance]) => chance));
}

it("weighs a user's stay as listing every stay does", () => {
  const turnover = {
    periods: 6,
    founders: 0.6,
    leavings: Float64Array.of(0.2),
    shape: 1.5,
    means: Float64Array.of(0.3),
  };
  for (const active of [[], [0], [5], [2, 3], [1, 4], [0, 2, 5]]) {
    const stay = new Stay(
      historiesOf(new Uint32Array(active.length), Uint8Array.from(active), 1),
      new Uint16Array(1),
    );
    stay.weigh(0, turnover);
    const here = Array(6).fill(0);
    let total = 0;
    for (let first = 0; first <= Math.min(5, ...active); first++) {
      for (let last = Math.max(first, ...active); last < 6; last++) {
        let weight = (first === 0 ? 0.6 : 0.4 / 5) * 0.8 ** (last - first) * (last === 5 ? 1 : 0.2);
        // Pólya's urn, with the beta prior's 1.5 and 3.5.
        const urn = [3.5, 1.5];
        for (let period = first; period <= last; period++) {
          const outcome = Number(active.includes(period));
          weight *= urn[outcome] / (urn[0] + urn[1]);
          urn[outcome]++;
        }
        total += weight;
        for (let period = first; period <= last; period++) here[period] += weight;
      }
    }
    expect([...stay.here.subarray(0, 6)]).toEqual(here.map((weight) => expect.closeTo(weight / total, 9)));
    expect(stay.presence).toBeCloseTo(here[5] / total, 9);
  }
});

describe('where users come and go', () => {
  const { graph, followers, rows } = world(0.25);
  const [leaves, arrives, stays] = [(user) => user % 5 < 2, (user) => user % 5 === 2, (user) => user % 5 > 2];
  const dayOf = (user) => 0.1 + (0.6 * ((user * 37) % 100)) / 100;
  const isHere = (user, time) => stays(user) || time < dayOf(user) === leaves(user);
  const log = rows(700, { isHere, days: 300 }).map((row) => [...row.slice(0, 3), 'news']);
  let result = null;
  beforeAll(async () => {
    result = (await untested(graph, log, 'user,item,time,topic')).graph;
  });

  it('tells who has left', () => {
    expect(meanOf(result, 'presence', leaves)).toBeLessThan(0.15);
    expect(meanOf(result, 'presence', (user) => !leaves(user))).toBeGreaterThan(0.9);
    expect(meanOf(result, 'activity', leaves)).toBeLessThan(0.1);
    expect(meanOf(result, 'activity', stays)).toBeCloseTo(1, 0.5);
  });

  it.each(['probability', 'topic:news'])('gives "%s" as it is at the end of the log', (column) => {
    expect(ratio(result, followers, leaves, column)).toBeLessThan(0.12);
    // A newcomer is not blamed for what they missed, nor a source for followers who had gone.
    expect(
      ratio(result, followers, (target, source) => arrives(target) && !leaves(source), column),
    ).toBeCloseTo(1, 0.5);
    expect(
      ratio(result, followers, (target, source) => stays(target) && !leaves(source), column),
    ).toBeCloseTo(1, 0.5);
  });

  it('learns the same after a pause, in the test on time and after it', async () => {
    let state = newFitState(await readLog([source(csv(log))], graph, {}));
    state.log.tested.fill(0);
    for (const stage of [0, 1]) {
      do await advanceFit(state, { graph, pauseAt: 0 });
      while (state.stage < stage || !state.model);
      state = decodeCheckpoint(joinPieces(encodeCheckpoint(state, graph)), graph, 'saved');
    }
    await advanceFit(state, { graph });
    const resumed = resultOf(state, { graph, graphName: 'graph', startedAt: 0 });
    expect(resumed.graph.arcColumns.probability).toEqual(result.arcColumns.probability);
    expect(resumed.graph.userColumns).toEqual(result.userColumns);
    expect(resumed.fit.timeTest.learnt.passedOn).toBeGreaterThan(0);
  });

  it('keeps all three columns in its file', () => {
    expect(Object.keys(result.userColumns)).toHaveLength(3);
    expect(decodeGraph(joinPieces(encodeGraph(result)), 'graph').userColumns).toEqual(result.userColumns);
  });

  it('can take the scale off again, for a later fit to be compared with', () => {
    const unscaled = { ...result, arcColumns: { probability: whileHere(result) } };
    expect(ratio(unscaled, followers, leaves)).toBeCloseTo(1, 0.4);
  });
});

it('forecasts less from users who have faded, though they are still here', async () => {
  const { graph, rows, random } = world(0.1);
  const fades = (user) => user % 2 === 0;
  const isHere = (user, time) => !fades(user) || time < 0.4 || random.unit() < 0.15;
  const result = (await untested(graph, rows(900, { isHere, days: 300 }))).graph;
  const share = meanOf(result, 'activity', fades) / meanOf(result, 'activity', (user) => !fades(user));
  expect(share).toBeGreaterThan(0.05);
  expect(share).toBeLessThan(0.3);
});

describe('where nobody leaves', () => {
  const { graph, rows } = world(0.2);
  const log = rows(200);
  const after = START + 100 * DAY;
  it.each([
    ['a steady log', []],
    [
      'a robot that fills the end of the log',
      Array.from({ length: 9000 }, (_, item) => ['u1', item, after + item]),
    ],
    [
      'one last item that half of the users adopt',
      Array.from({ length: USERS / 2 }, (_, user) => [`u${user}`, 'all', after + user]),
    ],
  ])('has everybody here, with %s', async (_, more) => {
    const result = (await untested(graph, [...log, ...more])).graph;
    expect(meanOf(result, 'presence', () => true)).toBeGreaterThan(0.97);
  });
});

it('holds only finite numbers where everybody follows one busy account', async () => {
  const { arcs, rows, random } = world(0.1);
  const fans = Array.from({ length: 20_000 }, (_, user) => ['news', `u${user}`]);
  const follows = Array.from({ length: 10 }, (_, user) => [`u${user}`, 'news']);
  const graph = graphFromArcs([...arcs.map((arc) => arc.map((user) => `u${user}`)), ...fans, ...follows]);
  const posts = Array.from({ length: 200 }, (_, item) => [
    'news',
    `i${item}`,
    START + random.below(30 * DAY),
  ]);
  const result = (await untested(graph, [...rows(200), ...posts])).graph;
  for (const column of [result.arcColumns.probability, ...Object.values(result.userColumns)])
    expect(column.every(Number.isFinite)).toBe(true);
});
