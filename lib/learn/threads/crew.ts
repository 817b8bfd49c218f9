/**
 * How learning is shared among threads. A task does one range of users, items or arcs, and writes only what
 * belongs to that range. The ranges follow from the data alone, and their results are added up in order, so the
 * result is the same on any number of threads.
 */

/** The arrays that it writes must be in shared memory, and so should any large one that it reads. */
export type Task<Data, Result> = (data: Data, from: number, to: number) => Result;

export interface Crew {
  /** Runs `task` from each cut to the next. It must be listed in `learner.ts`. */
  each<Data, Result>(task: Task<Data, Result>, data: Data, cuts: number[]): Promise<Result[]>;
  /** Runs one part on another thread, if there is one, while the caller goes on. */
  aside<Data, Result>(task: Task<Data, Result>, data: Data, cuts?: number[]): Promise<Result>;
  /** Frees the shared arrays that are no longer used, which every thread must agree to. */
  collect(): Promise<void>;
}

/** Less work than this, in adoptions, users or arcs, is not worth a message. */
const LEAST_PART = 1 << 14;
const MOST_PARTS = 128;

/** Cuts `count` things into ranges of equal work, given the work that comes before each. */
export function cutsOf(count: number, before: (index: number) => number = (index) => index): number[] {
  const parts = Math.min(MOST_PARTS, Math.floor(before(count) / LEAST_PART));
  const cuts = [0];
  for (let part = 1; part < parts; part++) {
    let low = cuts[cuts.length - 1];
    for (let high = count; low < high; ) {
      const middle = (low + high) >>> 1;
      if (before(middle) < (before(count) * part) / parts) low = middle + 1;
      else high = middle;
    }
    if (low > cuts[cuts.length - 1] && low < count) cuts.push(low);
  }
  return [...cuts, count];
}

/** For lists that begin at `starts`, such as the items' adoptions. */
export const cutsOfLists = (starts: Uint32Array): number[] =>
  cutsOf(starts.length - 1, (list) => list + starts[list]);

/** The parts' sums, added up place by place. */
export function summed(parts: Float64Array[]): Float64Array {
  const total = new Float64Array(parts[0].length);
  for (const part of parts) for (let at = 0; at < total.length; at++) total[at] += part[at];
  return total;
}
