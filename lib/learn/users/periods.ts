/** The log's own clock, which runs with its traffic, so that a quiet month is not taken for everybody leaving. */
import { sharedArray } from '../../base/shared-memory.ts';
import type { Adoptions } from '../model/cascades.ts';

export const MOST_PERIODS = 32;
const MOST_BEATS = 1 << 15;

export class Clock {
  /** A sample of the adoptions, in order of time, with how far each moves the clock. */
  readonly #beats: { tick: number; weight: number }[] = [];

  constructor({ starts, users, ticks }: Adoptions, nodeCount: number) {
    const adoptions = new Uint32Array(nodeCount);
    for (let at = 0; at < users.length; at++) adoptions[users[at]]++;
    const stride = Math.ceil(users.length / MOST_BEATS);
    for (let at = 0, item = 0; at < users.length; at += stride) {
      while (starts[item + 1] <= at) item++;
      // Neither a robot nor one vast item may run the clock.
      const ofUser = Math.min(1, MOST_PERIODS / adoptions[users[at]]);
      const ofItem = Math.min(1, users.length / MOST_PERIODS / (starts[item + 1] - starts[item]));
      this.#beats.push({ tick: ticks[at], weight: ofUser * ofItem });
    }
    this.#beats.sort((a, b) => a.tick - b.tick);
  }

  /** The first tick of each period. They are of equal length, and fewer where many times are tied. */
  periodStarts(): Uint32Array {
    const beats = this.#beats;
    const each = beats.reduce((sum, { weight }) => sum + weight, 0) / MOST_PERIODS;
    const cuts = [0];
    let [before, due] = [0, each];
    for (const [at, { tick, weight }] of beats.entries()) {
      if (before >= due && tick > beats[at - 1].tick && cuts.length < MOST_PERIODS) {
        cuts.push(tick);
        due = each * (Math.round(before / each) + 1);
      }
      before += weight;
    }
    return Uint32Array.from(cuts);
  }

  /** Makes each of the present periods longer by its factor. */
  stretch(factors: Float64Array): void {
    const starts = this.periodStarts();
    let period = 0;
    for (const beat of this.#beats) {
      while (beat.tick >= starts[period + 1]) period++;
      beat.weight *= factors[period];
    }
  }
}

/** The period of each adoption. */
export function periodsOf({ ticks }: Adoptions, periodStarts: Uint32Array): Uint8Array {
  const periods = sharedArray(Uint8Array, ticks.length);
  if (periodStarts.length === 1) return periods;
  for (let at = 0, period = 0; at < ticks.length; at++) {
    while (ticks[at] < periodStarts[period]) period--;
    while (period + 1 < periodStarts.length && ticks[at] >= periodStarts[period + 1]) period++;
    periods[at] = period;
  }
  return periods;
}

/** The periods in which each user adopted anything, in order. Those of user v start at `starts[v]`. */
export interface Histories {
  starts: Uint32Array;
  periods: Uint8Array;
  counts: Uint32Array;
}

export function historiesOf(users: Uint32Array, periodOf: Uint8Array, nodeCount: number): Histories {
  // A bit for each period.
  const active = new Int32Array(nodeCount);
  for (let at = 0; at < users.length; at++) active[users[at]] |= 1 << periodOf[at];
  const starts = sharedArray(Uint32Array, nodeCount + 1);
  for (let node = 0; node < nodeCount; node++) starts[node + 1] = starts[node] + bitsIn(active[node]);
  const [periods, counts] = [
    sharedArray(Uint8Array, starts[nodeCount]),
    sharedArray(Uint32Array, starts[nodeCount]),
  ];
  for (let at = 0; at < users.length; at++) {
    const entry = starts[users[at]] + bitsIn(active[users[at]] & ~(-1 << periodOf[at]));
    periods[entry] = periodOf[at];
    counts[entry]++;
  }
  return { starts, periods, counts };
}

export function bitsIn(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The user's first entry that is not before `period`. */
export function entryAt({ starts, periods }: Histories, user: number, period: number): number {
  let entry = starts[user];
  while (entry < starts[user + 1] && periods[entry] < period) entry++;
  return entry;
}

/** A log as each user's periods. */
export interface Timeline {
  periodStarts: Uint32Array;
  histories: Histories;
}

export function timelineOf(clock: Clock, log: Adoptions, nodeCount: number): Timeline {
  const periodStarts = clock.periodStarts();
  return { periodStarts, histories: historiesOf(log.users, periodsOf(log, periodStarts), nodeCount) };
}
