import { describe, expect, it } from 'vitest';
import { optimize } from '../../lib/index.ts';
import { carryFitOver } from '../../lib/learn/carry-over.ts';
import { advanceFit } from '../../lib/learn/fitting.ts';
import { readLog } from '../../lib/learn/log/read-log.ts';
import { resultOf } from '../../lib/learn/result.ts';
import { foldsOf, heldOutItems, itemsOf } from '../../lib/learn/stages.ts';
import { newFitState } from '../../lib/learn/state.ts';
import { trustOf, verdictOf } from '../../lib/learn/verdict.ts';
import { csv, DAY, learnt, mean, probabilities, START, source, USERS, untested, world } from './planted.ts';

const stateOf = async (graph, rows) => newFitState(await readLog([source(csv(rows))], graph, {}));
const meanFrom = (graph, test) =>
  mean([...probabilities(graph)].filter(([arc]) => test(arc)).map(([, chance]) => chance));
const isFamous = (arc) => arc.startsWith('unews ');

/** The same world, with an account that everybody follows. */
function famous(strength, follows) {
  const { arcs, graphOf, ...rest } = world(strength);
  const fans = Array.from({ length: USERS }, (_, user) => ['news', user]);
  const followed = Array.from({ length: follows }, (_, user) => [user, 'news']);
  return { ...rest, graph: graphOf([...arcs, ...fans, ...followed]) };
}

/** Each item is found by a few users who are near each other on the ring. */
function nearby({ random, rows }, items) {
  const finders = () => {
    const centre = random.below(USERS);
    return Array.from({ length: 8 }, () => (centre + random.below(60)) % USERS);
  };
  return rows(items, { finders });
}

/** No arc leaves a circle, and nobody has any influence. */
function closedCircles(items) {
  const { arcs, graphOf, random, rows } = world(0);
  const circleOf = (user) => Math.floor(user / 30);
  const within = [...arcs, ...arcs.map((arc) => arc.toReversed())].filter(
    ([from, to]) => circleOf(from) === circleOf(to),
  );
  const finders = () => {
    const first = 30 * random.below(USERS / 30);
    return Array.from({ length: 5 }, () => first + random.below(30));
  };
  return { arcs: within, graph: graphOf(within), log: rows(items, { finders }) };
}

describe('an account that everybody follows', () => {
  it('sways no more users in all than the others, if the log does not have it', async () => {
    const { graph, rows } = famous(0.2, 0);
    const result = await untested(graph, rows(150));
    const others = meanFrom(result.graph, (arc) => !isFamous(arc));
    expect(USERS * meanFrom(result.graph, isFamous)).toBeLessThan(30 * others);
  });

  it('changes nothing by adopting much that nobody takes up', async () => {
    const { graph, rows, random } = famous(0.2, 3);
    const log = rows(300);
    const itemOf = (post) => (post < 150 ? `i${post}` : `post${post}`);
    const posts = Array.from({ length: 600 }, (_, post) => [
      'unews',
      itemOf(post),
      START + random.below(30 * DAY),
    ]);
    const { fit, graph: result } = await learnt(graph, [...log, ...posts]);
    expect(fit.trust).toBe('good');
    expect(meanFrom(result, isFamous)).toBeLessThan(0.002);
    const { passedOn, excess } = fit.heldOut.observed;
    expect(Math.abs(excess)).toBeLessThan(0.15 * passedOn);
  });
});

it.each([
  ['topic:sport', (findings, values) => (findings.columns['topic:sport'] = values)],
  ['activity', (findings, values) => (findings.users.activity = values)],
])('hands over no graph whose %s is not finite', async (name, spoil) => {
  const { graph } = world(0);
  const state = await stateOf(graph, [['u1', 'a', START]]);
  await advanceFit(state, { graph });
  spoil(state.findings, new Float32Array(graph.arcCount).fill(Number.NaN));
  expect(() => resultOf(state, { graph, graphName: 'graph', startedAt: 0 })).toThrow(`"${name}" is NaN`);
});

describe('friends who find small items alike', () => {
  it('are not said to influence each other', async () => {
    const { graph, log } = closedCircles(500);
    const { fit } = await learnt(graph, log);
    expect(fit.trust).toBe('no-influence');
    expect(fit.warnings[0]).toMatch(/no influence/);
  });

  it('are caught where they inflate real influence, and the doubt follows the graph', async () => {
    const planted = world(0.1);
    const log = nearby(planted, 600);
    const { fit, graph } = await learnt(planted.graph, log);
    const truth = log.filter((row) => row[3] !== '').length;
    expect(fit.influence.share * log.length).toBeGreaterThan(1.3 * truth);
    expect(fit.heldOut.observed.passedOn).toBeGreaterThan(truth);
    expect(fit.trust).toBe('rough');
    expect(verdictOf(fit).advice).not.toMatch(/clearly matter/);
    const { report } = await optimize(graph, { maxSeeds: 1 }, { threads: 1 });
    const doubt = /in doubt\. Neighbours may merely like the same things/;
    expect(report.warnings.join()).toMatch(doubt);
    expect(carryFitOver(graph, planted.graph).reading.warnings).toEqual(graph.reading.warnings);
  });
});

describe('named senders', () => {
  it('leave the shuffle test on while they are few', async () => {
    const planted = closedCircles(400);
    const log = planted.log.map((row) => [...row.slice(0, 3), '?']);
    const [sender, follower] = planted.arcs[0].map((user) => `u${user}`);
    log.push([sender, 'sent', START, '?'], [follower, 'sent', START + 60, sender]);
    const { fit } = await learnt(planted.graph, log, 'user,item,time,from', { fromColumn: 'from' });
    expect(fit.influence.namedShare * fit.log.adoptions).toBeCloseTo(1);
    expect(fit.heldOut.shuffled).toBeDefined();
    expect(fit.trust).toBe('no-influence');
  });

  it('stand in for that test only where they are most of the influence', async () => {
    const { graph, rows } = world(0.2);
    const { fit } = await learnt(graph, rows(300), 'user,item,time,from');
    expect(fit.heldOut.shuffled).toBeUndefined();
    expect(fit.trust).toBe('good');
    expect(trustOf({ ...fit, influence: { ...fit.influence, namedShare: 0.001 } })).toBe('rough');
  });
});

describe('the test on items', () => {
  it('holds out twenty, however large the graph', async () => {
    const { graph, rows } = world(0.2);
    const { log } = await stateOf(graph, rows(40));
    const folds = foldsOf({ ...graph, arcCount: 1e7 }, log);
    expect(heldOutItems(log, folds).length).toBeGreaterThanOrEqual(20);
    expect(heldOutItems(log, folds.slice(0, -1)).length).toBeLessThan(20);
  });

  it('takes a few large items in halves, unless an earlier fit is to be compared', async () => {
    const users = Array.from({ length: 10_000 }, (_, user) => user);
    const graph = world(0).graphOf(users.map((user) => [user, (user + 1) % users.length]));
    const logOf = (items) => {
      const rowsOf = (_, item) => users.map((user) => [`u${user}`, `i${item}`, START + 60 * user + item]);
      return readLog([source(csv(Array.from({ length: items }, rowsOf).flat()))], graph, {});
    };
    const large = await logOf(26);
    const { log } = newFitState(large);
    expect(foldsOf(graph, log)).toEqual([0, 1]);
    for (const fold of [0, 1])
      expect(itemsOf(log, { kind: 'test', fold, model: 'learnt' })).toEqual(heldOutItems(log, [1 - fold]));
    expect(heldOutItems(log, [0, 1])).toHaveLength(26);

    expect(foldsOf(graph, newFitState(large, graph).log).length).toBeGreaterThan(2);
    expect(foldsOf(graph, newFitState(await logOf(24)).log).length).toBeGreaterThan(2);
  });

  it('minds a loss to a simple rule only if it is both clear and material', async () => {
    const { graph, rows } = world(0.2);
    const { fit } = await learnt(graph, rows(300), 'user,item,time,from');
    const gain = fit.heldOut.noInfluence.lead;
    const trustAt = (loss, error) => {
      const inverseInDegree = { lead: -loss * gain, standardError: error * gain };
      return trustOf({ ...fit, heldOut: { ...fit.heldOut, inverseInDegree } });
    };
    expect([trustAt(0.05, 0.001), trustAt(0.005, 0.001), trustAt(0.05, 0.1)]).toEqual([
      'rough',
      'good',
      'good',
    ]);
  });

  it('is too small with fewer, however many the log has', async () => {
    const { graph, rows } = world(0.2);
    const state = await stateOf(graph, rows(60));
    state.log.tested.fill(0, 8);
    await advanceFit(state, { graph });
    const { fit } = resultOf(state, { graph, graphName: 'graph', startedAt: 0 });
    expect(fit.trust).toBe('too-small');
    expect(fit.warnings[0]).toMatch(/8 items could be held out/);
  });
});
