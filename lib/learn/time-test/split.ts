/** A log as its past and its future. */
import { asShared, sharedLike } from '../../base/shared-memory.ts';
import type { Cascades, Part } from '../model/cascades.ts';
import { paceOf } from '../model/pace.ts';
import type { Crew } from '../threads/crew.ts';

const PAST_SHARE = 0.75;
/** Ties may move the cut, but must leave this share of the adoptions on each side. */
const LEAST_SHARE = 0.05;
/** Enough times to find a quantile by. */
const TIMES = 1 << 16;
/** A large log's arcs are learnt from a sample of its items, with this many adoptions, and no fewer items than this. */
const [SAMPLE_ADOPTIONS, SAMPLE_ITEMS] = [1e6, 30];

/** The first tick of the future, if there can be one. */
export function cutOf({ ticks }: Part): number | undefined {
  const stride = Math.ceil(ticks.length / TIMES);
  const sorted = Uint32Array.from({ length: ticks.length / stride }, (_, at) => ticks[at * stride]).sort();
  const tick = sorted[Math.floor(PAST_SHARE * sorted.length)];
  if (sorted.indexOf(tick) >= LEAST_SHARE * sorted.length) return tick;
  return sorted.lastIndexOf(tick) + 1 <= (1 - LEAST_SHARE) * sorted.length ? tick + 1 : undefined;
}

export const pastOf = (all: Part, cut: number): Part => between(all, 0, cut - 1);
export const futureOf = (all: Part, cut: number): Part => between(all, cut, all.end);

/** The pace is measured anew, since the whole log's knows something of the future. */
export async function pastSample(crew: Crew, all: Part, cut: number): Promise<Cascades> {
  const past = between(all, 0, cut - 1, SAMPLE_ADOPTIONS);
  return { ...past, pace: await paceOf(crew, past) };
}

/** The items' order is as good as random, so the first ones are a sample. */
function between(all: Part, from: number, end: number, enough = Number.POSITIVE_INFINITY): Part {
  const [starts, firsts]: number[][] = [[0], []];
  for (let item = 0, kept = 0; item + 1 < all.starts.length; item++) {
    if (kept >= enough && firsts.length >= SAMPLE_ITEMS) break;
    let [first, last] = [all.starts[item], all.starts[item + 1]];
    while (first < last && all.ticks[first] < from) first++;
    while (first < last && all.ticks[last - 1] > end) last--;
    if (first === last) continue;
    kept += last - first;
    starts.push(kept);
    firsts.push(first);
  }
  const selected = <T extends Uint32Array | Int32Array>(values: T): T => {
    const kept = sharedLike(values, values.length && starts[firsts.length]);
    for (let item = 0; item < firsts.length && kept.length > 0; item++) {
      for (let to = starts[item], at = firsts[item]; to < starts[item + 1]; ) kept[to++] = values[at++];
    }
    return kept;
  };
  return {
    starts: asShared(Uint32Array.from(starts)),
    users: selected(all.users),
    ticks: selected(all.ticks),
    senders: selected(all.senders),
    end,
  };
}
