/**
 * How many adoptions neighbours caused at most, counted and not credited: those that came after a
 * neighbour's, less those that would have come anyway. The control for a user who has been exposed to an item
 * is their own followers who have not. Those share their circle's tastes, and cannot have been influenced.
 */
import { sharedArray } from '../../base/shared-memory.ts';
import { sumOf } from '../../base/sum.ts';
import { type Crew, cutsOfLists } from '../threads/crew.ts';
import type { Evidence } from './evidence.ts';
import { keptArcs, marksAtLeast } from './kept-arcs.ts';
import type { Fitting } from './model.ts';
import { type Arcs, arcBetween } from './network.ts';
import { hereAt } from './stays.ts';
import { strengthsOf } from './strengths.ts';
import { USER } from './user-factor.ts';

/** Of a user with more followers, a sample of about this many is weighed. */
const MOST_CONTROLS = 64;
/**
 * An arc under this share of the mean strength exposes nobody. Otherwise an account that everybody follows and
 * ignores would leave no controls.
 */
const LEAST_OF_MEAN = 0.01;

interface Observing {
  graph: Arcs;
  /** By source, the arcs that expose. */
  exposing: Arcs;
  evidence: Evidence;
  activities: Float32Array;
  observed: Float64Array;
}

/** For each item of `evidence`. */
export async function observedOf(
  crew: Crew,
  { problem, model }: Fitting,
  evidence: Evidence,
): Promise<Float64Array> {
  const { network } = problem;
  const { starts } = evidence.cascades;
  const marks = await exposingMarks(crew, { problem, model });
  await crew.collect();
  const exposing = await keptArcs(crew, network.followers, marks);
  const observed = sharedArray(Float64Array, starts.length - 1);
  const observing = { graph: network, exposing, evidence, activities: model.activity.users, observed };
  await crew.each(observeItems, observing, cutsOfLists(starts));
  return observed;
}

async function exposingMarks(crew: Crew, fitting: Fitting): Promise<Int32Array> {
  const strengths = await strengthsOf(crew, { ...fitting, isBySource: true });
  return marksAtLeast(crew, strengths, (LEAST_OF_MEAN * sumOf(strengths)) / strengths.length);
}

export function observeItems(
  { graph, exposing, evidence, activities, observed }: Observing,
  from: number,
  to: number,
): void {
  const { cascades, stays, periods, candidateStarts, candidateSlots, slots } = evidence;
  const { starts, users } = cascades;
  const { inOffsets: followerStarts, inSources: followers } = exposing;
  const exposes = (source: number, target: number): boolean => arcBetween(exposing, target, source) >= 0;
  // One more than the last item that each user adopted, and that they adopted or were exposed to.
  const [adopted, reached] = [0, 1].map(() => new Uint32Array(followerStarts.length - 1));
  const rateOf = (user: number, period: number): number =>
    activities[USER * user] * hereAt(stays, user, period);

  const controlsRate = (user: number, mark: number, period: number): number => {
    const stride = Math.ceil((followerStarts[user + 1] - followerStarts[user]) / MOST_CONTROLS);
    let sum = 0;
    for (let at = followerStarts[user]; at < followerStarts[user + 1]; at += stride)
      if (reached[followers[at]] !== mark) sum += stride * rateOf(followers[at], period);
    return sum;
  };
  /** An unexposed adopter stands for this many adoptions by the exposed users whom they follow. */
  const standsFor = (user: number, mark: number, period: number): number => {
    let sum = 0;
    for (let arc = graph.inOffsets[user]; arc < graph.inOffsets[user + 1]; arc++) {
      const followed = graph.inSources[arc];
      if (reached[followed] !== mark || adopted[followed] === mark || !exposes(followed, user)) continue;
      sum +=
        rateOf(followed, period) / Math.max(activities[USER * user], controlsRate(followed, mark, period));
    }
    return sum;
  };

  for (let item = from, mark = from + 1; item < to; item++, mark++) {
    for (let at = starts[item]; at < starts[item + 1]; at++) {
      const user = users[at];
      const causes = candidateSlots.subarray(candidateStarts[at], candidateStarts[at + 1]);
      if (causes.some((slot) => exposes(slots.inSources[slot], user))) observed[item]++;
      else if (reached[user] !== mark) observed[item] -= standsFor(user, mark, periods[at]);
      adopted[user] = reached[user] = mark;
      if (at + 1 === starts[item + 1]) break;
      for (let arc = followerStarts[user]; arc < followerStarts[user + 1]; arc++)
        reached[followers[arc]] = mark;
    }
  }
}
