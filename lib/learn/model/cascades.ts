import { sharedArray, sharedCopy, sharedLike } from '../../base/shared-memory.ts';

/** A log as numbers: each item's adoptions in order of time, with a user at most once an item. */
export interface Cascades {
  /** The adoptions of item i are `starts[i] .. starts[i + 1]`. */
  starts: Uint32Array;
  users: Uint32Array;
  /** Time since the log began, in steps of its own resolution. */
  ticks: Uint32Array;
  /** From whom each adoption came: a node, `ALONE` or `UNTOLD`. Empty if the log does not say. */
  senders: Int32Array;
  /** The item's adoptions a tick, at the time of each. */
  pace: Float32Array;
  /** The last tick of the whole log. */
  end: number;
}

/** Before the pace has been measured. */
export type Part = Omit<Cascades, 'pace'>;

export type Adoptions = Pick<Cascades, 'starts' | 'users' | 'ticks'>;

export const UNTOLD = -1;
export const ALONE = -2;

export function selectItems(all: Cascades, items: Uint32Array): Cascades {
  if (items.length === all.starts.length - 1) return all;
  const starts = sharedArray(Uint32Array, items.length + 1);
  for (let at = 0; at < items.length; at++)
    starts[at + 1] = starts[at] + all.starts[items[at] + 1] - all.starts[items[at]];
  const selected = <T extends Uint32Array | Int32Array | Float32Array>(values: T): T => {
    if (values.length === 0) return values;
    const kept = sharedLike(values, starts[items.length]);
    for (let at = 0; at < items.length; at++) {
      for (let to = starts[at], from = all.starts[items[at]]; to < starts[at + 1]; )
        kept[to++] = values[from++];
    }
    return kept;
  };
  const { users, ticks, senders, pace, end } = all;
  return {
    starts,
    users: selected(users),
    ticks: selected(ticks),
    senders: selected(senders),
    pace: selected(pace),
    end,
  };
}

/** Enough adoptions to measure a rate by, and few enough that the rate changes little among them. */
const RUN = 12;
export const LONGEST_RUN = 1.5 * RUN;

/** A number of its own for each run, other than an item's opener. They stay below that of the log's end. */
export const runNumber = (item: number, from: number): number => item + Math.floor(from / RUN);

/** Where the run that starts at `from` ends, in an item that ends at `last`. No short run is left over. */
export const runEnd = (from: number, last: number): number => (last - from < LONGEST_RUN ? last : from + RUN);

/** Scrambles a number. It stands in for chance wherever the same log must give the same result. */
export function mixed(value: number): number {
  const x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const y = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (y ^ (y >>> 16)) >>> 0;
}

/**
 * The same adopters at the same times, paired at random within each item. That keeps likeness and destroys
 * influence (Anagnostopoulos, Kumar and Mahdian 2008).
 */
export function shuffled(cascades: Cascades): Cascades {
  const { starts } = cascades;
  const users = sharedCopy(cascades.users);
  for (let item = 0; item + 1 < starts.length; item++) {
    for (let first = starts[item], at = starts[item + 1] - 1; at > first; at--) {
      const other = first + (mixed(at) % (at - first + 1));
      const user = users[at];
      users[at] = users[other];
      users[other] = user;
    }
  }
  return { ...cascades, users, senders: new Int32Array(0) };
}
