/** Some of a graph's arcs, chosen by a bit for each. */
import { sharedArray } from '../../base/shared-memory.ts';
import { type Crew, cutsOf } from '../threads/crew.ts';
import { bitsIn } from '../users/periods.ts';
import type { Arcs } from './network.ts';

export const newMarks = (count: number): Int32Array => sharedArray(Int32Array, (count >>> 5) + 1);

export const isMarked = (marks: Int32Array, at: number): boolean => (marks[at >>> 5] & (1 << at)) !== 0;

const cutsOfWords = (marks: Int32Array): number[] => cutsOf(marks.length, (word) => 8 * word);

export interface KeptArcs extends Arcs {
  /** For each, its number in the whole graph. Empty unless asked for. */
  arcs: Uint32Array;
}

/** Turns arcs of the whole graph into the number of marked arcs before each. */
export function placesOf(
  arcs: Uint32Array,
  marks: Int32Array,
  ranks: Uint32Array = ranksOf(marks),
): Uint32Array {
  const places = sharedArray(Uint32Array, arcs.length);
  for (let at = 0; at < arcs.length; at++) {
    const arc = arcs[at];
    places[at] = ranks[arc >>> 5] + bitsIn(marks[arc >>> 5] & ~(-1 << arc));
  }
  return places;
}

function ranksOf(marks: Int32Array): Uint32Array {
  const ranks = sharedArray(Uint32Array, marks.length + 1);
  for (let word = 0; word < marks.length; word++) ranks[word + 1] = ranks[word] + bitsIn(marks[word]);
  return ranks;
}

export async function keptArcs(
  crew: Crew,
  all: Arcs,
  marks: Int32Array,
  withArcs = false,
): Promise<KeptArcs> {
  const ranks = ranksOf(marks);
  const count = ranks[marks.length];
  const [inSources, arcs] = [count, withArcs ? count : 0].map((length) => sharedArray(Uint32Array, length));
  await crew.each(copyKept, { all: all.inSources, marks, ranks, inSources, arcs }, cutsOfWords(marks));
  return { inOffsets: placesOf(all.inOffsets, marks, ranks), inSources, arcs };
}

type Copying = Record<'all' | 'ranks' | 'inSources' | 'arcs', Uint32Array> & { marks: Int32Array };

export function copyKept({ all, marks, ranks, inSources, arcs }: Copying, from: number, to: number): void {
  const withArcs = arcs.length > 0;
  for (let word = from, place = ranks[from]; word < to; word++) {
    for (let bits = marks[word]; bits !== 0; place++) {
      const lowest = bits & -bits;
      const arc = 32 * word + 31 - Math.clz32(lowest);
      bits ^= lowest;
      inSources[place] = all[arc];
      if (withArcs) arcs[place] = arc;
    }
  }
}

/** Marks the arcs from the users who are marked in `sources`. */
export async function marksFrom(crew: Crew, { inSources }: Arcs, sources: Int32Array): Promise<Int32Array> {
  const marks = newMarks(inSources.length);
  await crew.each(markSources, { inSources, sources, marks }, cutsOfWords(marks));
  return marks;
}

export function markSources(
  { inSources, sources, marks }: { inSources: Uint32Array; sources: Int32Array; marks: Int32Array },
  from: number,
  to: number,
): void {
  for (let word = from; word < to; word++) {
    let bits = 0;
    for (let arc = 32 * word, end = Math.min(arc + 32, inSources.length); arc < end; arc++)
      bits |= ((sources[inSources[arc] >>> 5] >>> inSources[arc]) & 1) << arc;
    marks[word] = bits;
  }
}

export async function marksAtLeast(crew: Crew, values: Float32Array, least: number): Promise<Int32Array> {
  const marks = newMarks(values.length);
  await crew.each(markStrong, { values, least, marks }, cutsOfWords(marks));
  return marks;
}

export function markStrong(
  { values, least, marks }: { values: Float32Array; least: number; marks: Int32Array },
  from: number,
  to: number,
): void {
  for (let arc = 32 * from, end = Math.min(32 * to, values.length); arc < end; arc++)
    if (values[arc] >= least) marks[arc >>> 5] |= 1 << arc;
}
