// AssemblyScript, a part of the kernel in `lanes.as.ts`. Picks the live arcs into a node, and finds their sources.

// The offsets in a node's record. Only where probabilities differ by arc has it thresholds of its own.
export const FIRST_ARC: usize = 0;
export const DEGREE: usize = 4;
const TABLE: usize = 8;
export const MASK: usize = 12;
const THRESHOLDS: usize = 16;

// And in such a node's table.
const MEAN: usize = 0;
const NO_PICK: usize = 8;

let records: usize = 0;
let recordShift: usize = 4;
// Each arc's source, or its entry in an alias table.
let arcs: usize = 0;
let isPerArc: bool = false;
export let pickRoom: u32 = 0;
export let maxPicks: u32 = 0;

// Four sfc32 generators, side by side.
let stateA: v128 = i32x4.splat(0);
let stateB: v128 = i32x4.splat(0);
let stateC: v128 = i32x4.splat(0);
let counter: v128 = i32x4.splat(0);

export function seedRandom(state: usize): void {
  stateA = v128.load(state, 0);
  stateB = v128.load(state, 16);
  stateC = v128.load(state, 32);
  counter = v128.load(state, 48);
}

export function setRecords(recordsAt: usize, arcsAt: usize, hasAliases: bool, mostPicks: u32): void {
  records = recordsAt;
  arcs = arcsAt;
  isPerArc = hasAliases;
  recordShift = hasAliases ? 5 : 4;
  maxPicks = mostPicks;
}

export function recordOf(node: u32): usize {
  return records + (node << recordShift);
}

export function thresholdsOf(record: usize): usize {
  return isPerArc ? record + THRESHOLDS : load<u32>(record, TABLE);
}

export function setPickRoom(picksEach: u32): void {
  pickRoom = picksEach;
}

/** Replaces each pick in `queue` with the source of its arc, or with that of the arc's alias. */
export function resolvePicks(queue: usize, count: u32, spare: usize): void {
  const base = arcs;
  if (!isPerArc) {
    for (let at = queue, end = queue + (count << 2); at < end; at += 4)
      store<u32>(at, load<u32>(base + (load<u32>(at) << 2)));
    return;
  }
  for (let at: usize = 0; at < count << 2; at += 16)
    v128.store(spare + at, i32x4.shr_u(inline.always(randomWords()), 2));
  for (let at: usize = 0; at < count << 2; at += 4) {
    const entry = base + 12 * load<u32>(queue + at);
    store<u32>(queue + at, load<u32>(entry + (u32(load<u32>(spare + at) >= load<u32>(entry)) << 2), 4));
  }
}

/** By inversion, where `noPick` is exp(−mean) and `variate` is uniform. */
function poisson(mean: f64, noPick: f64, variate: f64): u32 {
  let picks: u32 = 0;
  let term = noPick;
  // The second test ends the loop if rounding keeps the terms from adding up to `variate`.
  for (let left = variate - term; left >= 0 && term > 1e-15; left -= term) term *= mean / <f64>++picks;
  return picks;
}

/** The picks of a node with a table of its own, given that `draw` is past its four thresholds. */
function manyPicks(table: usize, draw: u32): u32 {
  const mean = load<f64>(table, MEAN);
  const noPick = load<f64>(table, NO_PICK);
  if (mean <= 30) return max<u32>(4, poisson(mean, noPick, (<f64>draw + 0.5) / 1073741824.0));
  // A large mean is split in equal parts, and `noPick` is that of one part.
  const parts = ceil<f64>(mean / 30);
  let picks: u32 = 0;
  for (let part: f64 = 0; part < parts; part++)
    picks += poisson(
      mean / parts,
      noPick,
      (<f64>(<u32>i32x4.extract_lane(randomWords(), 0)) + 0.5) / 4294967296.0,
    );
  return min<u32>(picks, maxPicks - 8);
}

/** Exported only so that the loads that make it are not optimised away. */
export let prefetched: u32 = 0;

/** WebAssembly has no prefetch. These loads depend on nothing, so their cache misses overlap. */
export function prefetchRecords(nodes: usize, count: u32): void {
  let mixed: u32 = 0;
  for (let at = nodes, end = nodes + (count << 2); at < end; at += 4)
    mixed ^= load<u32>(inline.always(recordOf(load<u32>(at))));
  prefetched = mixed;
}

export function randomWords(): v128 {
  const b = stateB;
  const c = stateC;
  const result = i32x4.add(i32x4.add(stateA, b), counter);
  counter = i32x4.add(counter, i32x4.splat(1));
  stateA = v128.xor(b, i32x4.shr_u(b, 9));
  stateB = i32x4.add(c, i32x4.shl(c, 3));
  stateC = i32x4.add(v128.or(i32x4.shl(c, 21), i32x4.shr_u(c, 11)), result);
  return result;
}

/** Four uniform arcs into the node: the high halves of word × degree. */
function arcsInto(record: usize, words: v128): v128 {
  const degree = v128.load32_splat(record, DEGREE);
  const low = i64x2.extmul_low_i32x4_u(words, degree);
  const high = i64x2.extmul_high_i32x4_u(words, degree);
  return i32x4.add(v128.load32_splat(record, FIRST_ARC), i32x4.shuffle(low, high, 1, 3, 5, 7));
}

/** Queues a node's picks, and returns how many. The fourth word of `words` gave `draw`. */
export function queuePicks(record: usize, draw: u32, words: v128, lane: u32, queue: usize): u32 {
  const table = inline.always(thresholdsOf(record));
  const lanes = queue + (pickRoom << 2);
  v128.store(queue, inline.always(arcsInto(record, words)));
  v128.store(lanes, i32x4.splat(lane));
  let made = <u32>(4 - popcnt(i32x4.bitmask(i32x4.gt_s(v128.load(table), i32x4.splat(draw)))));
  if (made === 4) {
    if (isPerArc) made = manyPicks(load<u32>(record, TABLE), draw);
    else while (load<u32>(table + (made << 2)) <= draw) made++;
    // Only a node that is not in the graph gets here. A wrong sample would void the certificate.
    if (made > maxPicks) unreachable();
    for (let at: u32 = 3; at < made; at += 4) {
      v128.store(queue + (at << 2), arcsInto(record, randomWords()));
      v128.store(lanes + (at << 2), i32x4.splat(lane));
    }
  }
  return made;
}
