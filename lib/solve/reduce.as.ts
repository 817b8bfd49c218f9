// AssemblyScript. The inner loops of `Reducer` and `Stripper`.

import { add } from './counts.part.as';

export { countRoots } from './counts.part.as';

const FIXED_IN: u32 = 1;

/**
 * Writes the open members of the sets that still have several, as plain words. `totals` receives the
 * number of those sets, and of the sets that hold a node fixed in.
 */
export function reduce(
  offsets: usize,
  sets: u32,
  members: usize,
  width: u32,
  status: usize,
  alone: usize,
  shared: usize,
  keptOffsets: usize,
  kept: usize,
  totals: usize,
): void {
  const mask = <u32>-1 >> (32 - 8 * width);
  let keptSets: u32 = 0;
  let covered: u32 = 0;
  let at = members;
  let tail = kept;
  store<u32>(keptOffsets, 0);
  for (let set: u32 = 1; set <= sets; set++) {
    const start = tail;
    let seen: u32 = 0;
    for (const end = members + load<u32>(offsets + (set << 2)) * width; at < end; at += width) {
      const node = load<u32>(at) & mask;
      const state = <u32>load<u8>(status + node);
      store<u32>(tail, node);
      tail += u32(state === 0) << 2;
      seen |= state;
    }
    const open = (seen & FIXED_IN) !== 0 ? 0 : (tail - start) >> 2;
    covered += seen & FIXED_IN;
    add(alone, load<u32>(start), i32(open === 1));
    tail = select<usize>(tail, start, open > 1);
    store<u32>(keptOffsets + (keptSets << 2), <u32>(tail - kept) >> 2, 4);
    keptSets += u32(open > 1);
  }
  for (let member = kept; member < tail; member += 4) add(shared, load<u32>(member), 1);
  store<u32>(totals, keptSets);
  store<u32>(totals, covered, 4);
}

/** Counts as `reduce` does, where every node is open. */
export function countOpen(
  offsets: usize,
  sets: u32,
  members: usize,
  width: u32,
  alone: usize,
  shared: usize,
): void {
  const mask = <u32>-1 >> (32 - 8 * width);
  const end = members + load<u32>(offsets + (sets << 2)) * width;
  for (let at = members; at < end; at += width) add(shared, load<u32>(at) & mask, 1);
  for (let set: u32 = 0; set < sets; set++) {
    const first = load<u32>(offsets + (set << 2));
    if (load<u32>(offsets + (set << 2), 4) - first !== 1) continue;
    const node = load<u32>(members + first * width) & mask;
    add(shared, node, -1);
    add(alone, node, 1);
  }
}

/** Writes as `reduce` does, but keeps the sets with one open member too, and counts nothing at the nodes. */
export function strip(
  offsets: usize,
  sets: u32,
  members: usize,
  width: u32,
  status: usize,
  keptOffsets: usize,
  kept: usize,
  totals: usize,
): void {
  const mask = <u32>-1 >> (32 - 8 * width);
  let keptSets: u32 = 0;
  let covered: u32 = 0;
  let end = members;
  let tail = kept;
  store<u32>(keptOffsets, 0);
  for (let set: u32 = 1; set <= sets; set++) {
    const start = tail;
    let at = end;
    for (end = members + load<u32>(offsets + (set << 2)) * width; at < end; at += width) {
      const node = load<u32>(at) & mask;
      const state = <u32>load<u8>(status + node);
      if (state === FIXED_IN) break;
      store<u32>(tail, node);
      tail += u32(state === 0) << 2;
    }
    covered += u32(at < end);
    tail = select<usize>(start, tail, at < end);
    store<u32>(keptOffsets + (keptSets << 2), <u32>(tail - kept) >> 2, 4);
    keptSets += u32(tail > start);
  }
  store<u32>(totals, keptSets);
  store<u32>(totals, covered, 4);
}
