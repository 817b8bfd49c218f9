/** The start of a list of arcs, moved out of memory in the order read. It is plain data, so that it can be saved. */
import { type ArcBlock, type ArcEdit, applyEdit, TWO_WAY } from '../arc-block.ts';
import { loadBlocks, type StoredBlock, storeBlocks, type WorkSpace } from './work-space.ts';

export interface SpilledArcs {
  blocks: StoredBlock[];
  /** Each applies to so many of the first blocks, whenever they are loaded. */
  edits: { edit: ArcEdit; blocks: number }[];
  /** How many of these arcs each node is the source of, and the target of, with every edit applied. */
  asSource: Uint32Array;
  asTarget: Uint32Array;
  hasTwoWay: boolean;
}

export function noSpilledArcs(): SpilledArcs {
  return {
    blocks: [],
    edits: [],
    asSource: new Uint32Array(),
    asTarget: new Uint32Array(),
    hasTwoWay: false,
  };
}

export async function spillBlocks(
  spilled: SpilledArcs,
  blocks: ArcBlock[],
  nodeCount: number,
  space: WorkSpace,
): Promise<void> {
  spilled.asSource = withRoom(spilled.asSource, nodeCount);
  spilled.asTarget = withRoom(spilled.asTarget, nodeCount);
  for (const block of blocks) if (tally(block, spilled.asSource, spilled.asTarget)) spilled.hasTwoWay = true;
  spilled.blocks.push(...(await storeBlocks(space, blocks)));
}

export function deferEdit(spilled: SpilledArcs, edit: ArcEdit): void {
  const { asSource, asTarget, blocks } = spilled;
  spilled.edits.push({ edit, blocks: blocks.length });
  if (edit.kind === 'makeTwoWay') spilled.hasTwoWay = true;
  else if (edit.kind === 'reverse') Object.assign(spilled, { asSource: asTarget, asTarget: asSource });
  else if (edit.kind === 'renumber') {
    spilled.asSource = renumbered(asSource, edit.newNode);
    spilled.asTarget = renumbered(asTarget, edit.newNode);
  }
}

/** So many blocks from `first` on, as they would be had they stayed in memory. */
export async function loadSpilled(
  { blocks, edits }: Pick<SpilledArcs, 'blocks' | 'edits'>,
  first: number,
  count: number,
  space: WorkSpace,
): Promise<ArcBlock[]> {
  const loaded = await loadBlocks(space, blocks.slice(first, first + count));
  for (const { edit, blocks: reach } of edits)
    for (const block of loaded.slice(0, Math.max(0, reach - first))) applyEdit(block, edit);
  return loaded;
}

/** Returns whether any of the arcs runs both ways. */
function tally({ ends, count }: ArcBlock, asSource: Uint32Array, asTarget: Uint32Array): boolean {
  let flags = 0;
  for (let at = 0; at < 2 * count; at += 2) {
    flags |= ends[at];
    asSource[ends[at] & ~TWO_WAY]++;
    asTarget[ends[at + 1]]++;
  }
  return (flags & TWO_WAY) !== 0;
}

function withRoom(counts: Uint32Array, nodeCount: number): Uint32Array {
  if (counts.length >= nodeCount) return counts;
  const larger = new Uint32Array(Math.ceil(1.25 * nodeCount));
  larger.set(counts);
  return larger;
}

function renumbered(counts: Uint32Array, newNode: Uint32Array): Uint32Array {
  const moved = new Uint32Array(newNode.reduce((most, node) => Math.max(most, node + 1), 0));
  const length = Math.min(counts.length, newNode.length);
  for (let node = 0; node < length; node++) moved[newNode[node]] += counts[node];
  return moved;
}
