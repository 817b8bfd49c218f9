/**
 * Probabilities that differ by arc. A node's incoming arcs lie end to end, each as long as its hazard (IC) or its
 * weight (LT), and an arc is live if a random point falls on it. A running total at every 16th arc finds the point's
 * stretch. Each stretch is cut into 256 cells, and a byte for each arc says in which it ends, so only a point that
 * shares its cell with an end needs the probabilities. That takes 1.5 bytes an arc, where an alias table would take four.
 */
import { sharedArray } from '../base/shared-memory.ts';
import { hazard, type PerArc } from './diffusion.ts';

/** A mark is three doubles: the running total, and then the bytes of its 16 arcs, which so share its cache line. */
const MARK_BITS = 4;
const MARK_ARCS = 1 << MARK_BITS;
const MARK_WORDS = 3;

/** Rounding may leave a point just short of a node's total beyond its last arc. */
export const PAST_THE_END = -1;

/** It never falls as `point` rises, so a point in an earlier cell than another is sure to be before it. */
const cellOf = (point: number, before: number, scale: number): number => ((point - before) * scale) | 0;
const scaleOf = (before: number, after: number): number => 255.5 / (after - before);

const cellsOf = (marks: Float64Array): Uint8Array =>
  new Uint8Array(marks.buffer, marks.byteOffset, marks.byteLength);

/** `values` must be in shared memory, and is not copied. */
export function perArcProbabilities(
  model: 'ic' | 'lt',
  inOffsets: Uint32Array,
  values: Float32Array,
): PerArc {
  const totals = sharedArray(Float64Array, inOffsets.length - 1);
  const marks = sharedArray(Float64Array, MARK_WORDS * ((values.length >>> MARK_BITS) + 2));
  const cells = cellsOf(marks);
  const ends = new Float64Array(MARK_ARCS);
  let meanLiveArcs = 0;
  for (let node = 0, arc = 0; node < totals.length; node++) {
    let total = 0;
    for (const end = inOffsets[node + 1]; arc < end; ) {
      const mark = MARK_WORDS * (arc >>> MARK_BITS);
      const first = arc & (MARK_ARCS - 1);
      const count = Math.min(MARK_ARCS - first, end - arc);
      const before = total;
      if (first === 0) marks[mark] = before;
      for (let at = 0; at < count; at++, arc++) {
        total += model === 'lt' ? values[arc] : hazard(values[arc]);
        ends[at] = total;
        meanLiveArcs += values[arc];
      }
      const scale = scaleOf(before, total);
      for (let at = 0; at < count; at++) cells[8 * (mark + 1) + first + at] = cellOf(ends[at], before, scale);
    }
    totals[node] = total;
  }
  return { kind: 'per-arc', values, totals, marks, meanLiveArcs };
}

/** The arc on which `point` falls, of those from `from` to `end`, where `before` is the total ahead of them. */
export function arcUnder(
  values: Float32Array,
  isCascade: boolean,
  from: number,
  end: number,
  before: number,
  point: number,
): number {
  for (let arc = from, total = before; arc < end; arc++) {
    total += isCascade ? hazard(values[arc]) : values[arc];
    if (point < total) return arc;
  }
  return PAST_THE_END;
}

/** The lesser of two small whole numbers, with no branch to mispredict. */
const lesser = (a: number, b: number): number => b + ((a - b) & ((a - b) >> 31));

/** Points on the arcs of some nodes. */
export interface Points {
  /** For each node: its first arc and its last plus one, and its total, which matters only if it has several. */
  ranges: Uint32Array;
  totals: Float64Array;
  /** Two words for each point, of which the first is its node's place in those. */
  picks: Uint32Array;
  points: Float64Array;
}

/** So few points' marks are still in the first cache when their turn comes. */
const ABREAST = 128;

export class ArcFinder {
  readonly #values: Float32Array;
  readonly #marks: Float64Array;
  readonly #cells: Uint8Array;
  readonly #isCascade: boolean;
  readonly #guesses: Uint32Array = new Uint32Array(ABREAST);
  readonly #one: Points = {
    ranges: new Uint32Array(2),
    totals: new Float64Array(1),
    picks: new Uint32Array(2),
    points: new Float64Array(1),
  };
  /** Kept only so that the loads that make it are not optimised away. */
  prefetched = 0;

  constructor(model: 'ic' | 'lt', { values, marks }: PerArc) {
    this.#values = values;
    this.#marks = marks;
    this.#cells = cellsOf(marks);
    this.#isCascade = model === 'ic';
  }

  /** As `arcUnder`, among a node's arcs. */
  arcAt(start: number, end: number, total: number, point: number): number {
    const { picks, ranges, totals, points } = this.#one;
    picks[0] = 0;
    ranges[0] = start;
    ranges[1] = end;
    totals[0] = total;
    points[0] = point;
    this.resolve(this.#one, 1);
    return picks[0] === PAST_THE_END >>> 0 ? PAST_THE_END : picks[0];
  }

  /** Puts each point's arc in the place of its node. */
  resolve(batch: Points, count: number): void {
    for (let from = 0; from < count; from += ABREAST) {
      const size = Math.min(ABREAST, count - from);
      this.#guess(batch, from, size);
      this.#prefetch(size);
      this.#search(batch, from, size);
    }
  }

  /** The arc that each point would fall on if its node's were all alike. */
  #guess({ picks, ranges, totals, points }: Points, from: number, size: number): void {
    const guesses = this.#guesses;
    for (let at = 0; at < size; at++) {
      const place = picks[2 * (from + at)];
      const degree = (ranges[2 * place + 1] - ranges[2 * place]) | 0;
      const ahead = ((degree * points[from + at]) / totals[place]) | 0;
      guesses[at] = ranges[2 * place] + lesser(ahead, degree - 1);
    }
  }

  /** A search waits on what it loads. These loads depend on nothing, so their cache misses overlap. */
  #prefetch(size: number): void {
    const guesses = this.#guesses;
    const marks = this.#marks;
    let loaded = 0;
    for (let at = 0; at < size; at++) {
      const mark = MARK_WORDS * (guesses[at] >>> MARK_BITS);
      loaded += marks[mark] + marks[mark + MARK_WORDS];
    }
    this.prefetched = loaded;
  }

  #search({ picks, ranges, totals, points }: Points, from: number, size: number): void {
    const guesses = this.#guesses;
    const marks = this.#marks;
    const cells = this.#cells;
    for (let at = 0, pick = from; at < size; at++, pick++) {
      const place = picks[2 * pick];
      const start = ranges[2 * place];
      const lastArc = ranges[2 * place + 1] - 1;
      const point = points[pick];
      const firstMark = start >>> MARK_BITS;
      const lastMark = lastArc >>> MARK_BITS;
      let mark = guesses[at] >>> MARK_BITS;
      let arc = guesses[at] & (MARK_ARCS - 1);
      let hasEarlier: number;
      let hasLater: number;
      let before: number;
      let after: number;
      for (;;) {
        // These are 0 or 1, since a branch on them would often be mispredicted.
        hasEarlier = (firstMark - mark) >>> 31;
        hasLater = (mark - lastMark) >>> 31;
        before = hasEarlier * marks[MARK_WORDS * mark];
        after = hasLater * marks[MARK_WORDS * (mark + 1)] + (1 - hasLater) * totals[place];
        if (point < before) {
          mark = markUnder(marks, firstMark, mark - 1, point);
          arc = MARK_ARCS - 1;
        } else if (point >= after && hasLater) {
          mark = markUnder(marks, mark + 1, lastMark, point);
          arc = 0;
        } else break;
      }
      const cell = cellOf(point, before, scaleOf(before, after));
      const base = 8 * (MARK_WORDS * mark + 1);
      const first = start & (MARK_ARCS - 1) & (hasEarlier - 1);
      const last = (lastArc | -hasLater) & (MARK_ARCS - 1);
      while (cells[base + arc] < cell && arc < last) arc++;
      // Both differences are negative while the arc before is in this stretch, and does not end before the cell.
      while (((first - arc) & (cell - 1 - cells[base + arc - 1])) < 0) arc--;
      picks[2 * pick] =
        cells[base + arc] > cell
          ? MARK_ARCS * mark + arc
          : arcUnder(this.#values, this.#isCascade, MARK_ARCS * mark + first, lastArc + 1, before, point);
    }
  }
}

/** Of the marks from `first` to `last`: the last that is at or below `point`, or else the first. */
function markUnder(marks: Float64Array, first: number, last: number, point: number): number {
  let mark = first;
  for (let left = last - first + 1; left > 1; left -= left >> 1)
    if (marks[MARK_WORDS * (mark + (left >> 1))] <= point) mark += left >> 1;
  return mark;
}
