/**
 * Whether arcs come with their opposites, told exactly, one range of targets at a time. The opposite of u → v is
 * among the arcs into u, so each arc with u > v leaves a question for u's range, which is this or a later one.
 */
import { type ArcBlock, emptyBlock } from '../arc-block.ts';
import type { Reading } from '../graph.ts';
import type { SortedArcs } from '../sort-arcs.ts';

type RangeArcs = Pick<SortedArcs, 'inOffsets' | 'inSources'>;

export interface Answers {
  found: number;
  missed: number;
}

/** No further answer could change the verdict. */
export const isSettled = ({ found, missed }: Answers): boolean => found > 0 && missed > 0;

export function verdictOf({ found }: Answers, arcCount: number): Reading['returnedArcs'] {
  if (found === 0) return 'none';
  return 2 * found === arcCount ? 'all' : 'some';
}

/** The opposites to look for, of the arcs into the range that starts at node `first`. */
export function questionsOf({ inOffsets, inSources }: RangeArcs, first: number): ArcBlock {
  const block = emptyBlock(inSources.length, []);
  const { ends } = block;
  let at = 0;
  for (let node = 0; node + 1 < inOffsets.length; node++) {
    for (let arc = inOffsets[node + 1] - 1; arc >= inOffsets[node] && inSources[arc] > first + node; arc--) {
      ends[at++] = first + node;
      ends[at++] = inSources[arc];
    }
  }
  block.count = at / 2;
  return block;
}

/** `questions` are dealt to this range, and come by ascending source, so one cursor a target serves for all. */
export function answer(
  { ends, count }: ArcBlock,
  { inOffsets, inSources }: RangeArcs,
  cursors: Uint32Array,
  answers: Answers,
): void {
  let found = 0;
  for (let at = 0; at < 2 * count; at += 2) {
    const target = ends[at + 1];
    const end = inOffsets[target + 1];
    let arc = cursors[target];
    while (arc < end && inSources[arc] < ends[at]) arc++;
    cursors[target] = arc;
    if (arc < end && inSources[arc] === ends[at]) found++;
  }
  answers.found += found;
  answers.missed += count - found;
}
