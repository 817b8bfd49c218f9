/** Logs from known probabilities. */
import { idOf } from '../../lib/graph/ids.ts';
import { graphFromArcs, learn, memorySource } from '../../lib/index.ts';
import { advanceFit } from '../../lib/learn/fitting.ts';
import { readLog } from '../../lib/learn/log/read-log.ts';
import { resultOf } from '../../lib/learn/result.ts';
import { newFitState } from '../../lib/learn/state.ts';
import { Random } from '../../lib/sampling/random.ts';
import { cascade, plant } from '../../scripts/example-log.ts';

export const DAY = 86_400;
export const START = Date.UTC(2026, 0, 1) / 1000;
export const USERS = 600;

/** Users follow some of their neighbours on a ring. */
export function world(strength, seed = 1) {
  const random = new Random([seed]);
  const pairs = new Map();
  for (let user = 0; user < USERS; user++) {
    for (let follows = 1 + random.below(10); follows > 0; follows--) {
      const source = (user + 1 + random.below(30)) % USERS;
      pairs.set(`${source} ${user}`, [source, user]);
    }
  }
  const arcs = [...pairs.values()];
  const followers = plant(USERS, arcs, strength, random);
  const graphOf = (list) => graphFromArcs(list.map((arc) => arc.map((user) => `u${user}`)));
  const anybody = (count) => Array.from({ length: count }, () => random.below(USERS));
  /** Rows of user, item, time and sender. `isHere` is given the share of the days that have passed. */
  const rows = (items, options = {}) => {
    const {
      finders = () => anybody(15),
      prefix = 'i',
      start = START,
      days = 30,
      by = followers,
      isHere = () => true,
    } = options;
    return Array.from({ length: items }, (_, item) => {
      const first = finders();
      const born = start + random.below(days * DAY);
      const here = (user) => isHere(user, (born - start) / (days * DAY));
      return cascade(
        (user) => by[user].filter(([follower]) => here(follower)),
        first.filter(here),
        born,
        random,
      ).map(([user, seconds, sender]) => [
        `u${user}`,
        prefix + item,
        seconds,
        sender < 0 ? '' : `u${sender}`,
      ]);
    }).flat();
  };
  return { arcs, followers, graph: graphOf(arcs), graphOf, anybody, random, rows };
}

export const source = (text, name = 'log.csv') => memorySource(name, Buffer.from(text));

/** As many of each row's cells as the header names. */
export const csv = (rows, header = 'user,item,time') =>
  `${[header, ...rows.map((row) => row.slice(0, header.split(',').length))].join('\n')}\n`;

export const learnt = (graph, rows, header, settings) => learn(graph, [source(csv(rows, header))], settings);

/** Holds nothing out, which makes it many times faster. */
export async function untested(graph, rows, header) {
  const state = newFitState(await readLog([source(csv(rows, header))], graph, {}));
  state.log.tested.fill(0);
  state.log.cut = undefined;
  await advanceFit(state, { graph });
  return resultOf(state, { graph, graphName: 'graph', startedAt: 0 });
}

export const passedOn = (rows) => rows.filter((row) => row[3] !== '').length / rows.length;

/** By "source target". */
export function probabilities({ nodeCount, inOffsets, inSources, ids, arcColumns }, column = 'probability') {
  const values = new Map();
  for (let node = 0; node < nodeCount; node++) {
    for (let arc = inOffsets[node]; arc < inOffsets[node + 1]; arc++)
      values.set(`${idOf(ids, inSources[arc])} ${idOf(ids, node)}`, arcColumns[column][arc]);
  }
  return values;
}

export const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
