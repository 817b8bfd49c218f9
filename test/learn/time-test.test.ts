/** Seeds from a log's past, judged by its future. */
import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { idOf } from '../../lib/graph/ids.ts';
import { optimize } from '../../lib/index.ts';
import { advanceFit } from '../../lib/learn/fitting.ts';
import { readLog } from '../../lib/learn/log/read-log.ts';
import { bySource, networkOf } from '../../lib/learn/model/network.ts';
import { renderFitPage } from '../../lib/learn/page/fit-page.ts';
import { fitSchema } from '../../lib/learn/schema.ts';
import { newFitState } from '../../lib/learn/state.ts';
import { PoolCrew } from '../../lib/learn/threads/pool-crew.ts';
import { passedOnBy } from '../../lib/learn/time-test/descendants.ts';
import { doubtsOnTime } from '../../lib/learn/time-test/doubts.ts';
import { othersReached } from '../../lib/learn/time-test/reach.ts';
import { trustOf } from '../../lib/learn/verdict.ts';
import { csv, DAY, learnt, START, source, world } from './planted.ts';

const { graph, followers, rows } = world(0.25);
const days = 300;
const past = rows(330, { days });
const future = (items, options) =>
  rows(items, { prefix: 'later', start: START + 330 * DAY, days: 100, ...options });
const read = (log) => readLog([source(csv(log))], graph, {});

/** Skips the test on items. */
async function onTime(log, withPresence) {
  const state = newFitState(await read(log), undefined, withPresence);
  state.log.tested.fill(0);
  await advanceFit(state, { graph });
  return state.findings.timeTest;
}

let steady = null;
beforeAll(async () => {
  steady = await learnt(graph, [...past, ...future(110)]);
});

it('passes a network that goes on as it did, and says so', () => {
  const { fit } = steady;
  const { learnt, mostFollowers, forecast } = fitSchema.parse(fit).timeTest;
  expect(fit.trust).toBe('good');
  expect(learnt.passedOn).toBeGreaterThan(mostFollowers.passedOn);
  expect(learnt.passedOn / forecast).toBeCloseTo(1, 0.3);
  expect(renderFitPage(fit)).toMatch(/The test on time.*The fit passed/s);
});

it('opens whole from a stored fit', () => {
  const stored = JSON.parse(readFileSync('test/fixtures/stored/fit-on-time-1.json', 'utf8'));
  expect(fitSchema.parse(stored)).toEqual(stored);
  expect(renderFitPage(stored)).toContain('The test on time');
});

it('is needed for trust, and allows for noise', () => {
  const { fit } = steady;
  const { learnt, mostActive } = fit.timeTest;
  const trustWith = (change) => trustOf({ ...fit, timeTest: { ...fit.timeTest, ...change } });
  const beaten = (leadError) => ({
    mostActive: { ...mostActive, passedOn: learnt.passedOn + 200, lead: -200, leadError },
  });
  expect(trustOf({ ...fit, timeTest: undefined })).toBe('rough');
  expect(trustWith({ items: 5 })).toBe('rough');
  expect([trustWith(beaten(50)), trustWith(beaten(150))]).toEqual(['rough', 'good']);
});

it('fails a network in which nothing is passed on any more', async () => {
  const test = await onTime([...past, ...future(220, { by: followers.map(() => []) })]);
  expect(doubtsOnTime(test)).toEqual([expect.stringMatching(/than coincidence|were forecast/)]);
});

it('fails seeds who have left, and passes those picked with presence', async () => {
  const reach = followers.map((list) => list.reduce((sum, [, chance]) => sum + chance, 0));
  const least = reach.toSorted((a, b) => b - a)[45];
  const isHere = (user, time) => reach[user] <= least || time < 0.35;
  const log = rows(700, { days, isHere });
  const [blind, aware] = [await onTime(log, false), await onTime(log, true)];
  expect(blind.learnt.absent).toBeGreaterThan(3 * aware.learnt.absent + 10);
  expect(doubtsOnTime(aware)).toEqual([]);
  expect(aware.learnt.passedOn).toBeGreaterThan(2 * blind.learnt.passedOn);
  expect(doubtsOnTime(blind)).toHaveLength(1);
});

it('counts about what the seeds really passed on, and nothing where they did not', async () => {
  const isSeed = Uint8Array.from({ length: graph.nodeCount }, (_, node) => Number(node % 10 === 0));
  const seeds = new Set(
    [...isSeed.keys()].filter((node) => isSeed[node]).map((node) => idOf(graph.ids, node)),
  );
  const counted = async (log) =>
    (await passedOnBy(new PoolCrew(graph), isSeed, graph, (await read(log)).cascades)).reduce(
      (sum, part) => sum + part,
    );
  const descendants = new Set();
  for (const [user, item, , sender] of past)
    if (!seeds.has(user) && (seeds.has(sender) || descendants.has(`${sender} ${item}`)))
      descendants.add(`${user} ${item}`);
  expect((await counted(past)) / descendants.size).toBeCloseTo(1, 0.4);
  const alone = rows(330, { by: followers.map(() => []) });
  expect(Math.abs(await counted(alone))).toBeLessThan(0.05 * descendants.size);
});

it('picks the seeds that a campaign of offers picks', async () => {
  const { graph: result } = steady;
  const campaign = { maxSeeds: 30, costRatio: 0, acceptance: 0.01, seedBenefit: false };
  const { seeds } = await optimize(result, campaign, { threads: 1 });
  const network = networkOf(result);
  const outreach = {
    followers: network.followers,
    probabilities: bySource(network, result.arcColumns.probability),
  };
  const scores = (await othersReached(new PoolCrew(result), outreach)).map(
    (others, node) => others * result.userColumns.activity[node],
  );
  const top = [...scores.keys()].sort((a, b) => scores[b] - scores[a]).slice(0, 30);
  expect(top.filter((node) => seeds.includes(idOf(result.ids, node))).length).toBeGreaterThan(25);
});

it('says how old the log is, and learns no users if told not to', async () => {
  const until = Math.round(Date.now() / 1000) - 400 * DAY;
  const log = [
    ['u1', 'a', until - DAY],
    ['u2', 'a', until],
  ];
  const { fit, graph: result } = await learnt(graph, log, undefined, { presence: false });
  expect(fit.logAgeDays).toBeCloseTo(400, 1);
  expect(renderFitPage(fit)).toContain('1.1 years before this fit. Users may have come and gone');
  expect(renderFitPage({ ...fit, createdAt: fit.log.until })).not.toContain('come and gone');
  expect([fit.users, result.userColumns]).toEqual([undefined, undefined]);
});
