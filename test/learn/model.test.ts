import { describe, expect, it } from 'vitest';
import { csv, DAY, learnt, mean, passedOn, probabilities, START, USERS, untested, world } from './planted.ts';

const truthOf = (followers) =>
  followers.flatMap((list, user) => list.map(([follower, chance]) => [`u${user} u${follower}`, chance]));
const ratio = (graph, followers, column) =>
  mean([...probabilities(graph, column).values()]) / mean(truthOf(followers).map(([, chance]) => chance));

describe('planted probabilities', () => {
  it('are recovered better than by any one number, and the test says so', async () => {
    const { graph, followers, rows } = world(0.2);
    const log = rows(400);
    const { fit, graph: result } = await learnt(graph, log);
    expect(fit.trust).toBe('good');
    expect(fit.influence.share).toBeCloseTo(passedOn(log), 1.5);
    expect(ratio(result, followers)).toBeCloseTo(1, 0.8);
    const [values, truth] = [probabilities(result), truthOf(followers)];
    const level = mean(truth.map(([, chance]) => chance));
    const error = (guess) => mean(truth.map(([arc, chance]) => (guess(arc) - chance) ** 2));
    expect(error((arc) => values.get(arc))).toBeLessThan(0.4 * error(() => level));
    for (const rival of ['noInfluence', 'singleProbability', 'inverseInDegree', 'shuffled', 'reversed'])
      expect(fit.heldOut[rival].lead).toBeGreaterThan(3 * fit.heldOut[rival].standardError);
    // The planted median is two hours.
    const within = (seconds) =>
      fit.delays.reduce((sum, bin) => sum + (bin.toSeconds <= seconds ? bin.share : 0), 0);
    expect(within(4096)).toBeLessThan(0.4);
    expect(within(8192)).toBeGreaterThan(0.5);
  });

  it('are recovered where each item starts from one user', async () => {
    const { graph, followers, rows, anybody } = world(0.4);
    const result = await untested(graph, rows(2500, { finders: () => anybody(1) }));
    expect(ratio(result.graph, followers)).toBeCloseTo(1, 0.7);
  });

  it('let a strong tie speak for itself, and leave its siblings weak', async () => {
    const { graph, followers, rows } = world(0.03);
    const ties = followers.filter((list, user) => user % 10 === 0 && list.length > 1).map((list) => list[0]);
    for (const tie of ties) tie[1] = 0.7;
    const values = probabilities((await untested(graph, rows(800))).graph);
    const learntWhere = (test) =>
      mean(
        truthOf(followers)
          .filter(test)
          .map(([arc]) => values.get(arc)),
      );
    expect(learntWhere(([, chance]) => chance === 0.7)).toBeGreaterThan(0.5);
    expect(learntWhere(([arc, chance]) => chance < 0.7 && /0 /.test(arc))).toBeLessThan(0.04);
  });

  it('are not lowered by a log that ends in mid-cascade', async () => {
    const { graph, followers, rows, anybody } = world(0.3);
    // Every item begins within the log's last hours.
    const late = rows(3000, { finders: () => anybody(1) });
    const began = new Map(late.toReversed().map(([, item, seconds]) => [item, seconds]));
    const shifted = late.map(([user, item, seconds]) => [
      user,
      item,
      START + seconds - began.get(item) + (began.get(item) % (DAY / 2)),
    ]);
    const result = await untested(
      graph,
      shifted.filter(([, , seconds]) => seconds < START + DAY / 2),
    );
    expect(ratio(result.graph, followers)).toBeGreaterThan(0.8);
  });

  it('are counted where the log names the senders', async () => {
    const { graph, rows } = world(0.2);
    const log = rows(150);
    const { fit } = await untested(graph, log, 'user,item,time,from');
    expect(fit.influence.share).toBeCloseTo(passedOn(log), 6);
  });

  it('differ by topic', async () => {
    const { graph, followers, rows } = world(0.3);
    const weak = followers.map((list) => list.map(([follower, chance]) => [follower, chance / 4]));
    const tagged = (topic, by) => rows(150, { prefix: topic, by }).map((row) => [...row.slice(0, 3), topic]);
    const log = [...tagged('Sport', followers), ...tagged('tax', weak)];
    const result = await untested(graph, log, 'user,item,time,topic');
    expect(result.fit.topics.map(({ name, items }) => [name, items])).toEqual([
      ['sport', 150],
      ['tax', 150],
    ]);
    expect(ratio(result.graph, followers, 'topic:sport')).toBeCloseTo(1, 0.5);
    expect(ratio(result.graph, weak, 'topic:tax')).toBeCloseTo(1, 0.3);
  });
});

describe('the verdict', () => {
  it('finds no influence in bursts that reach everybody', async () => {
    const { graph, random, anybody } = world(0);
    const log = Array.from({ length: 60 }, (_, item) =>
      anybody(60).map((user) => [
        `u${user}`,
        item,
        START + item * DAY + random.below(5) * DAY + random.below(600),
      ]),
    );
    const { fit, files } = await learnt(graph, log.flat());
    expect(fit.trust).toBe('no-influence');
    expect(fit.influence.share).toBeLessThan(0.03);
    expect(String(files[2].pieces[0])).toContain('found no influence');
  });

  it('finds no influence among friends who merely like the same things', async () => {
    const { graph, random, rows } = world(0);
    const finders = () => {
      const centre = random.below(USERS);
      return Array.from({ length: 30 }, () => (centre + random.below(120)) % USERS);
    };
    const { fit } = await learnt(graph, rows(150, { finders }));
    expect(fit.trust).toBe('no-influence');
    expect(fit.influence.likenessShare).toBeGreaterThan(fit.influence.share);
  });

  it('catches a missing --reverse, and the graph carries the warning', async () => {
    const { arcs, graphOf, rows } = world(0.2);
    const { fit, graph } = await learnt(graphOf(arcs.map((arc) => arc.toReversed())), rows(60));
    expect(fit.trust).toBe('reversed');
    expect(fit.warnings[0]).toMatch(/opposite direction.*--reverse/);
    expect(graph.reading.warnings.at(-1).text).toMatch(/in doubt.*--reverse/);
  });

  it.each([
    ['one row', [['u1', 'a', START]]],
    [
      'one item that everybody adopts at once',
      Array.from({ length: USERS }, (_, user) => [`u${user}`, 'a', START]),
    ],
    [
      'one item that everybody adopts in turn',
      Array.from({ length: USERS }, (_, user) => [`u${user}`, 'a', START - user]),
    ],
    [
      'items with one adopter each',
      Array.from({ length: 30 }, (_, user) => [`u${user}`, user, START + user]),
    ],
  ])('calls %s too small, and still gives probabilities', async (_, log) => {
    const { fit, graph, files } = await learnt(world(0).graph, log);
    expect(fit.trust).toBe('too-small');
    expect(graph.arcColumns.probability.every((value) => value >= 0 && value < 1)).toBe(true);
    expect(
      files
        .slice(1)
        .map(({ pieces }) => String(pieces[0]))
        .join(),
    ).not.toMatch(/NaN|null|Infinity|undefined/);
  });
});

it('gives the same probabilities for any order of the rows', async () => {
  const { graph, rows } = world(0.2);
  const log = rows(40).map(([user, item, seconds]) => [user, item, seconds - (seconds % 3600)]);
  const [one, other] = [await untested(graph, log), await untested(graph, log.toReversed())];
  expect(csv(log)).not.toBe(csv(log.toReversed()));
  expect(other.graph.arcColumns.probability).toEqual(one.graph.arcColumns.probability);
});
