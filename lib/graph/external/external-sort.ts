/**
 * From spilled arcs to CSR, with only a bounded number of them in memory. The arcs are first dealt to ranges of
 * targets. Each range is then sorted as a whole graph would be, which gives the next stretch of each section.
 */
import { checksumOf } from '../../base/checksum.ts';
import type { StreamedSection } from '../../base/section-file.ts';
import { type ArcBlock, bytesPerArc } from '../arc-block.ts';
import type { ArcList } from '../arc-list.ts';
import type { Reading } from '../graph.ts';
import { MAX_ARCS, pastLimit } from '../limits.ts';
import { type SortedArcs, sortArcs } from '../sort-arcs.ts';
import { type Answers, answer, isSettled, questionsOf } from './returned-arcs.ts';
import { loadSpilled, type SpilledArcs } from './spilled-arcs.ts';
import { boundsOf, Dealer } from './target-ranges.ts';
import {
  type Extent,
  loadBlocks,
  loadExtent,
  nextBlocks,
  type StoredBlock,
  storeBlocks,
  storeExtents,
  type WorkSpace,
} from './work-space.ts';

/** Plain data, which can be saved between any two steps. */
export interface SortState {
  columns: string[];
  /** How many arcs a step takes. */
  room: number;
  bounds: Uint32Array;
  spilled: Pick<SpilledArcs, 'blocks' | 'edits'>;
  blocksDealt: number;
  arcsDealt: number;
  /** By range: its arcs, and the opposites to look for among them. */
  hands: StoredBlock[][];
  questions: StoredBlock[][];
  /** Left out if all edges run both ways. */
  answers?: Answers;
  rangesSorted: number;
  /** The sources, and then each column. */
  sections: { extents: Extent[]; crc: number }[];
  inOffsets: Uint32Array;
  outDegrees: Uint32Array;
  arcCount: number;
  conflicts: number;
}

/** All of `list` must have been spilled. A step then holds a few times `stepBytes`. */
export function newSort(
  list: ArcList,
  nodeCount: number,
  { direction }: Reading,
  stepBytes: number,
): SortState {
  const { columns } = list;
  const spilled = list.spilled as SpilledArcs;
  const room = Math.ceil(stepBytes / bytesPerArc(columns));
  const bounds = boundsOf(spilled, nodeCount, room);
  const byRange = (): StoredBlock[][] => Array.from({ length: bounds.length - 1 }, () => []);
  return {
    columns,
    room,
    bounds,
    spilled: { blocks: spilled.blocks, edits: spilled.edits },
    blocksDealt: 0,
    arcsDealt: 0,
    hands: byRange(),
    questions: byRange(),
    answers: direction === 'undirected' ? undefined : { found: 0, missed: 0 },
    rangesSorted: 0,
    sections: Array.from({ length: 1 + columns.length }, () => ({ extents: [], crc: 0 })),
    inOffsets: new Uint32Array(nodeCount + 1),
    outDegrees: new Uint32Array(nodeCount),
    arcCount: 0,
    conflicts: 0,
  };
}

export const isSorted = ({ rangesSorted, hands }: SortState): boolean => rangesSorted === hands.length;

export function advanceSort(state: SortState, space: WorkSpace): Promise<void> {
  return state.blocksDealt < state.spilled.blocks.length ? dealNext(state, space) : sortNext(state, space);
}

/** The sections that hold the arcs of a finished sort. */
export function sortedSections(
  { sections, columns, arcCount }: SortState,
  space: WorkSpace,
): { inSources: StreamedSection; arcColumns: Record<string, StreamedSection> } {
  const [inSources, ...values] = sections.map(
    ({ extents, crc }, at): StreamedSection => ({
      type: at === 0 ? 'u32' : 'f32',
      bytes: 4 * arcCount,
      crc,
      async *chunks() {
        for (const extent of extents) yield await loadExtent(space, extent);
      },
    }),
  );
  return { inSources, arcColumns: Object.fromEntries(columns.map((name, at) => [name, values[at]])) };
}

async function dealNext(state: SortState, space: WorkSpace): Promise<void> {
  const { spilled, blocksDealt, room, bounds, columns } = state;
  const { length } = nextBlocks(spilled.blocks, blocksDealt, room);
  const hands = new Dealer(bounds).deal(await loadSpilled(spilled, blocksDealt, length, space), columns);
  for (const { count } of hands) state.arcsDealt += count;
  if (state.arcsDealt > MAX_ARCS) throw pastLimit('arcs', MAX_ARCS);
  await storeByRange(state.hands, hands, space);
  state.blocksDealt += length;
  if (state.blocksDealt === spilled.blocks.length) spilled.edits = [];
}

async function storeByRange(stored: StoredBlock[][], hands: ArcBlock[], space: WorkSpace): Promise<void> {
  for (const [range, block] of (await storeBlocks(space, hands)).entries())
    if (block.count > 0) stored[range].push(block);
}

async function sortNext(state: SortState, space: WorkSpace): Promise<void> {
  const first = state.bounds[state.rangesSorted];
  const sorted = await sortRange(state, space);
  const { inOffsets, inSources, arcColumns } = sorted;
  for (let node = 1; node < inOffsets.length; node++)
    state.inOffsets[first + node] = state.arcCount + inOffsets[node];
  state.arcCount += inSources.length;
  const arrays = [inSources, ...state.columns.map((name) => arcColumns[name])];
  const extents = await storeExtents(
    space,
    arrays.map((array) => [array]),
  );
  for (const [at, section] of state.sections.entries()) {
    section.extents.push(extents[at]);
    section.crc = checksumOf(arrays[at], section.crc);
  }
  await lookForOpposites(state, sorted, space);
  state.rangesSorted++;
}

/** A node with more arcs than there is room for has them merged in turns, so that repeats take no memory. */
async function sortRange(state: SortState, space: WorkSpace): Promise<SortedArcs> {
  const { bounds, rangesSorted: range, room, columns, outDegrees } = state;
  const hand = state.hands[range];
  const within = { targets: bounds[range + 1] - bounds[range], outDegrees };
  let earlier: ArcBlock[] = [];
  for (let taken = 0; ; ) {
    const stored = nextBlocks(hand, taken, room);
    taken += stored.length;
    const blocks = [...earlier, ...(await loadBlocks(space, stored))];
    const count = blocks.reduce((sum, block) => sum + block.count, 0);
    const steps = sortArcs({ blocks, count, columns }, outDegrees.length, within);
    let step = steps.next();
    while (!step.done) step = steps.next();
    state.conflicts += step.value.conflicts;
    if (taken === hand.length) return step.value;
    earlier = [unsorted(step.value)];
  }
}

/** The arcs into one node as a block again. They come off the out-degrees, since the next sort counts them. */
function unsorted({ inSources, arcColumns, outDegrees }: SortedArcs): ArcBlock {
  const ends = new Uint32Array(2 * inSources.length);
  for (let arc = 0; arc < inSources.length; arc++) {
    ends[2 * arc] = inSources[arc];
    outDegrees[inSources[arc]]--;
  }
  return { ends, count: inSources.length, values: new Map(Object.entries(arcColumns)) };
}

async function lookForOpposites(state: SortState, sorted: SortedArcs, space: WorkSpace): Promise<void> {
  const { answers, bounds, rangesSorted: range, room } = state;
  if (!answers || isSettled(answers)) return;
  const cursors = sorted.inOffsets.slice();
  const asked = state.questions[range];
  for (let taken = 0; taken < asked.length; ) {
    const stored = nextBlocks(asked, taken, room);
    taken += stored.length;
    for (const block of await loadBlocks(space, stored)) answer(block, sorted, cursors, answers);
  }
  const hands = new Dealer(bounds).deal([questionsOf(sorted, bounds[range])], []);
  answer(hands[range], sorted, cursors, answers);
  hands[range].count = 0;
  if (!isSettled(answers)) await storeByRange(state.questions, hands, space);
}
