/** An earlier run's seeds, which come as ids, since the graph may have changed. */

import { sharedArray } from '../../../base/shared-memory.ts';
import type { IdTable } from '../../../graph/graph.ts';
import { IdIndex, idOf, NO_NODE } from '../../../graph/ids.ts';
import type { Changes } from '../../../report/schema.ts';

const EXAMPLES = 10;

/** The solver's candidate: those of the seeds who are still in the graph. */
export function candidateOf(ids: IdTable, previousSeeds: readonly string[]): Uint8Array {
  const index = IdIndex.of(ids);
  const isSeed = sharedArray(Uint8Array, index.count);
  for (const id of previousSeeds) {
    const node = index.find(id);
    if (node !== NO_NODE) isSeed[node] = 1;
  }
  return isSeed;
}

export function changesOf(
  ids: IdTable,
  seeds: Uint32Array,
  previousSeeds: readonly string[],
): Required<Omit<Changes, 'keptPrevious'>> {
  // A repeated run gives the same list, which needs no index.
  if (isSameList(ids, seeds, previousSeeds)) {
    return { previous: seeds.length, kept: seeds.length, added: 0, removed: 0, addedIds: [], removedIds: [] };
  }
  const index = new IdIndex();
  for (const id of previousSeeds) if (id !== '') index.add(id);
  const previous = index.count;
  const stays = new Uint8Array(previous);
  const addedIds: string[] = [];
  for (let rank = 0; rank < seeds.length; rank++) {
    const node = seeds[rank];
    const place = index.addBytes(ids.bytes, ids.offsets[node], ids.offsets[node + 1]);
    if (place < previous) stays[place] = 1;
    else if (addedIds.length < EXAMPLES) addedIds.push(idOf(ids, node));
  }
  const removedIds: string[] = [];
  for (let place = 0; place < previous && removedIds.length < EXAMPLES; place++) {
    if (!stays[place]) removedIds.push(idOf(index.view(), place));
  }
  const added = index.count - previous;
  const kept = seeds.length - added;
  return { previous, kept, added, removed: previous - kept, addedIds, removedIds };
}

/** False for ids that are not ASCII, even if they are the same. */
function isSameList({ offsets, bytes }: IdTable, nodes: Uint32Array, list: readonly string[]): boolean {
  if (nodes.length !== list.length) return false;
  for (let rank = 0; rank < nodes.length; rank++) {
    const id = list[rank];
    const start = offsets[nodes[rank]];
    if (offsets[nodes[rank] + 1] - start !== id.length) return false;
    for (let at = 0; at < id.length; at++) {
      if (bytes[start + at] !== id.charCodeAt(at) || bytes[start + at] > 0x7f) return false;
    }
  }
  return true;
}
