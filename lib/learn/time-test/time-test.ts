/** The test on time: seeds are picked from the log's past, and judged by what they did in its future. */
import FlatQueue from 'flatqueue';
import { sumOf } from '../../base/sum.ts';
import type { Topology } from '../../graph/csr-file.ts';
import { totalOf } from '../margins.ts';
import type { Part } from '../model/cascades.ts';
import type { Network } from '../model/network.ts';
import type { TimeTest } from '../schema.ts';
import type { TestedLog } from '../stages.ts';
import type { Crew } from '../threads/crew.ts';
import { Clock, periodsOf } from '../users/periods.ts';
import { passedOnBy } from './descendants.ts';
import { othersReached } from './reach.ts';
import { futureOf, pastOf } from './split.ts';

/** Fifty seeds, but a share of a small network that leaves a choice, and enough of a large one to measure. */
const [SEEDS, MOST_SHARE, LEAST_SHARE] = [50, 1 / 20, 1 / 2000];
/** For "most active", as a share of the past. */
const HALF_LIFE = 0.1;

/**
 * `probabilities`, by source, and `activity` are learnt from the past. The seeds are those of a campaign of offers
 * that few accept and that earns only from other users, in which each seed adds their activity times their reach.
 */
export async function timeTestOf(
  crew: Crew,
  graph: Network,
  probabilities: Float32Array,
  activity: Float32Array | undefined,
  log: TestedLog,
): Promise<TimeTest> {
  const { nodeCount, outDegrees } = graph;
  const cut = log.cut as number;
  const [past, future] = [pastOf(log.cascades, cut), futureOf(log.cascades, cut)];
  const count = Math.ceil(Math.min(MOST_SHARE * nodeCount, Math.max(SEEDS, LEAST_SHARE * nodeCount)));
  const outreach = { followers: graph.followers, probabilities };
  const reach = await othersReached(crew, outreach);
  const isSeed = topOf(activity ? reach.map((others, user) => others * activity[user]) : reach, count);
  const { byItem, items, ...learnt } = await outcomeOf(crew, isSeed, graph, future);
  const rule = async (scores: ArrayLike<number>): Promise<TimeTest['mostActive']> => {
    const {
      byItem: theirs,
      items: _,
      ...outcome
    } = await outcomeOf(crew, topOf(scores, count), graph, future);
    const [lead, leadError] = totalOf(byItem.map((passed, item) => passed - theirs[item]));
    return { ...outcome, lead, leadError };
  };
  const rates = activity ?? decayedCounts(past, nodeCount, Number.POSITIVE_INFINITY);
  const beyondSeeds = await othersReached(crew, outreach, isSeed);
  const perRate = future.users.length / sumOf(rates);
  return {
    cut: new Date(Date.parse(log.facts.from) + 1000 * log.facts.resolutionSeconds * cut).toISOString(),
    seeds: count,
    items,
    forecast: isSeed.reduce((sum, seed, user) => sum + seed * perRate * rates[user] * beyondSeeds[user], 0),
    learnt,
    mostFollowers: await rule(outDegrees),
    mostActive: await rule(decayedCounts(past, nodeCount, HALF_LIFE)),
  };
}

/** A 1 for each of the `count` users with the highest scores. */
function topOf(scores: ArrayLike<number>, count: number): Uint8Array {
  const best = new FlatQueue<number>();
  for (let user = 0; user < scores.length; user++) {
    if (best.length === count && scores[user] <= (best.peekValue() as number)) continue;
    best.push(user, scores[user]);
    if (best.length > count) best.pop();
  }
  // Of users who tie for the last place, the first are taken.
  const least = best.peekValue() as number;
  let ties = 0;
  for (; best.peekValue() === least; best.pop()) ties++;
  const isTop = new Uint8Array(scores.length);
  for (let user = 0; user < scores.length; user++)
    if (scores[user] > least || (scores[user] === least && ties-- > 0)) isTop[user] = 1;
  return isTop;
}

function decayedCounts(past: Part, nodeCount: number, halfLife: number): Float32Array {
  const periodStarts = new Clock(past, nodeCount).periodStarts();
  const periods = periodsOf(past, periodStarts);
  const weights = Float64Array.from(
    periodStarts,
    (_, period) => 2 ** ((period / periodStarts.length - 1) / halfLife),
  );
  const counts = new Float32Array(nodeCount);
  for (let at = 0; at < periods.length; at++) counts[past.users[at]] += weights[periods[at]];
  return counts;
}

type Outcome = TimeTest['learnt'] & { items: number; byItem: Float64Array };

async function outcomeOf(crew: Crew, isSeed: Uint8Array, graph: Topology, future: Part): Promise<Outcome> {
  const { starts, users } = future;
  const unseen = isSeed.slice();
  let [own, items] = [0, 0];
  for (let item = 0; item + 1 < starts.length; item++) {
    const before = own;
    for (let at = starts[item]; at < starts[item + 1]; at++) {
      own += isSeed[users[at]];
      unseen[users[at]] = 0;
    }
    if (own > before) items++;
  }
  const byItem = await passedOnBy(crew, isSeed, graph, future);
  const [passedOn, standardError] = totalOf(byItem);
  return { absent: sumOf(unseen), own, passedOn, standardError, items, byItem };
}
