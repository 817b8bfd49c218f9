// Makes the example's log: what the invented accounts shared, when ads spread with probabilities that
// seedwise is not told. Accounts also find posts by themselves. The tests and the benchmark use it too.
import FlatQueue from 'flatqueue';
import { Random } from '../lib/sampling/random.ts';

const DAY = 86_400;

/** Each user's followers, with the probability of passing an item on to each. */
export type Followers = [follower: number, probability: number][][];
/** `sender` is −1 where the user found the item alone. */
export type Adoption = [user: number, seconds: number, sender: number];

/** Its median is 1. */
export function logNormal(random: Random, spread: number): number {
  return Math.exp(spread * Math.sqrt(-2 * Math.log(random.unit())) * Math.cos(2 * Math.PI * random.unit()));
}

/** Some users are more persuasive, some more open, and those who follow many heed each less. */
export function plant(
  users: number,
  arcs: [source: number, target: number][],
  strength: number,
  random: Random,
): Followers {
  const feeds = new Uint32Array(users);
  for (const [, target] of arcs) feeds[target]++;
  const [sway, openness] = [0.8, 0.5].map((spread) => Array.from(feeds, () => logNormal(random, spread)));
  const followers: Followers = sway.map(() => []);
  for (const [source, target] of arcs)
    followers[source].push([
      target,
      Math.min(0.9, (strength * sway[source] * openness[target]) / feeds[target] ** 0.8),
    ]);
  return followers;
}

/** One item's adoptions. Its `finders` come upon it over a few days, and passing it on takes a few hours. */
export function cascade(
  followers: (user: number) => Followers[number],
  finders: number[],
  start: number,
  random: Random,
): Adoption[] {
  const due = new FlatQueue<Adoption>();
  const plan = (adoption: Adoption): void => due.push(adoption, adoption[1]);
  for (const user of finders) plan([user, Math.round(start - 3 * DAY * Math.log(random.unit())), -1]);
  const adoptions = new Map<number, Adoption>();
  for (let next = due.pop(); next; next = due.pop()) {
    const [user, seconds] = next;
    if (adoptions.has(user)) continue;
    adoptions.set(user, next);
    for (const [follower, probability] of followers(user)) {
      if (random.unit() < probability)
        plan([follower, Math.round(seconds + 7200 * logNormal(random, 1.2)), user]);
    }
  }
  return [...adoptions.values()];
}

const POSTS = 300;
const START = Date.UTC(2026, 0, 1) / 1000;

export function exampleLogs(
  accounts: number,
  arcs: [number, number][],
  idOf: (account: number) => string,
): Record<string, string> {
  const random = new Random([2026]);
  const followers = plant(accounts, arcs, 0.15, random);
  const rowsOf = (post: string, finders: number[], start: number): [number, string][] =>
    cascade((user) => followers[user], finders, start, random).map(([user, seconds]) => [
      seconds,
      `${idOf(user)},${post},${new Date(1000 * seconds).toISOString().replace('.000', '')}\n`,
    ]);
  const csv = (rows: [number, string][]): string =>
    `user,post,shared_at\n${rows
      .sort(([a], [b]) => a - b)
      .map(([, row]) => row)
      .join('')}`;
  const shares = Array.from({ length: POSTS }, (_, post) => {
    const finders = Array.from({ length: Math.ceil(16 * logNormal(random, 0.7)) }, () =>
      random.below(accounts),
    );
    return rowsOf(`post${post + 1}`, finders, START + 60 * DAY * random.unit());
  });
  // A later campaign, which seeded the ten accounts with the most followers.
  const seeds = [...followers.keys()].sort((a, b) => followers[b].length - followers[a].length).slice(0, 10);
  return {
    'shares.csv': csv(shares.flat()),
    'trial-seeds.txt': seeds.map((seed) => `${idOf(seed)}\n`).join(''),
    'trial-log.csv': csv(rowsOf('trial', seeds, START + 90 * DAY)),
  };
}
