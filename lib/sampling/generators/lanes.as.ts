// AssemblyScript. The inner loop of `LaneGenerator`: 32 RR sets grow side by side, a level at a time, and
// a lane takes the next root as soon as its set is complete.

// Where the arcs stay in shared memory, these look up each arc number at `arcs`, and write the result at `out`.
declare function gatherSources(arcs: usize, count: u32, out: usize): void;
declare function gatherAliases(arcs: usize, count: u32, out: usize): void;

// A node's record is 16 bytes, so that a visit touches one cache line.
const FIRST_ARC: usize = 0;
const DEGREE: usize = 4;
const TABLE: usize = 8;
const MASK: usize = 12;

// Where probabilities differ by arc, each node has a table of its own: four thresholds, and then these.
const MEAN: usize = 16;
const NO_PICK: usize = 24;

let records: usize = 0;
let sources: usize = 0;
let aliases: usize = 0;
let isPerArc: bool = false;
let hops: u32 = 0;
// If not 0: for each node, 2³¹ times the probability that an arc into it from a seed is live.
let fromSeeds: usize = 0;
let anySeed: u32 = 0;
let isSeed: usize = 0;
// For each lane: its set's size, and after those, the hops that it has left.
let laneSizes: usize = 0;
let laneMembers: usize = 0;
let laneRoom: u32 = 0;
let pickQueues: usize = 0;
let pickRoom: u32 = 0;
let maxPicks: u32 = 0;

// Four sfc32 generators, side by side.
let stateA: v128 = i32x4.splat(0);
let stateB: v128 = i32x4.splat(0);
let stateC: v128 = i32x4.splat(0);
let counter: v128 = i32x4.splat(0);

/** `sourcesAt` is 0 if the kernel has no copy of the arcs' sources, and `mostHops` if there is no deadline. */
export function setGraph(
  recordsAt: usize,
  sourcesAt: usize,
  isSeedAt: usize,
  mostPicks: u32,
  mostHops: u32,
): void {
  hops = mostHops;
  records = recordsAt;
  sources = sourcesAt;
  isSeed = isSeedAt;
  maxPicks = mostPicks;
}

/** `aliasesAt` is 0 if the kernel has no copy of the alias tables. */
export function setAliases(aliasesAt: usize): void {
  isPerArc = true;
  aliases = aliasesAt;
}

export function setFirstHop(thresholds: usize, seed: u32): void {
  fromSeeds = thresholds;
  anySeed = seed;
}

/** There are two queues, each of `picksEach` arcs and then as many lanes. */
export function setBuffers(
  sizes: usize,
  members: usize,
  membersEach: u32,
  queues: usize,
  picksEach: u32,
): void {
  laneSizes = sizes;
  laneMembers = members;
  laneRoom = membersEach;
  pickQueues = queues;
  pickRoom = picksEach;
}

function gatherCopied(base: usize, arcs: usize, count: u32, out: usize): void {
  for (let at: usize = 0; at < count << 2; at += 4)
    store<u32>(out + at, load<u32>(base + (load<u32>(arcs + at) << 2)));
}

/** Moves each uniform pick to its alias, or leaves it. Its lane's word also holds the threshold's bits. */
function resolveAliases(queue: usize, count: u32, spare: usize): void {
  if (aliases === 0) gatherAliases(queue, count, spare);
  else gatherCopied(aliases, queue, count, spare);
  const laneOffset = pickRoom << 2;
  for (let at: usize = 0; at < count << 2; at += 16)
    v128.store(spare + laneOffset + at, inline.always(randomWords()));
  for (let at: usize = 0; at < count << 2; at += 4) {
    const entry = load<i32>(spare + at);
    const word = load<u32>(queue + laneOffset + at);
    const bits = word >> 5;
    const mask: u32 = (1 << bits) - 1;
    const moves = (load<u32>(spare + laneOffset + at) & mask) >= (<u32>entry & mask);
    store<i32>(queue + at, load<i32>(queue + at) + ((entry >> <i32>bits) & -i32(moves)));
    store<u32>(queue + laneOffset + at, word & 31);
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
function prefetchRecords(nodes: usize, count: u32): void {
  const base = records;
  let mixed: u32 = 0;
  for (let at = nodes, end = nodes + (count << 2); at < end; at += 4)
    mixed ^= load<u32>(base + (load<u32>(at) << 4));
  prefetched = mixed;
}

function randomWords(): v128 {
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
function queuePicks(record: usize, table: usize, draw: u32, words: v128, ownLane: u32, queue: usize): u32 {
  const lanes = queue + (pickRoom << 2);
  const lane = isPerArc ? ownLane | (min<u32>(30, clz(load<u32>(record, DEGREE) - 1) - 1) << 5) : ownLane;
  v128.store(queue, inline.always(arcsInto(record, words)));
  v128.store(lanes, i32x4.splat(lane));
  let made = <u32>(4 - popcnt(i32x4.bitmask(i32x4.gt_s(v128.load(table), i32x4.splat(draw)))));
  if (made === 4) {
    if (isPerArc) made = manyPicks(table, draw);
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

/** Puts a root in a lane, and queues its picks. A negative variate means that it has none. */
function startLane(lane: u32, root: u32, variate: f64, queue: usize): u32 {
  const record = records + (root << 4);
  store<u32>(record, load<u32>(record, MASK) | (1 << lane), MASK);
  store<u32>(laneMembers + ((lane * laneRoom) << 2), root);
  store<u32>(laneSizes + (lane << 2), 1);
  store<u32>(laneSizes + (lane << 2), hops, 128);
  if (variate < 0) return 0;
  // The number of picks, given that there is one at least; the variate makes the first.
  const table = load<u32>(record, TABLE);
  const none = min<u32>(load<u32>(table), (1 << 30) - 1);
  const words = inline.always(randomWords());
  const draw = none + <u32>((<u64>(<u32>i32x4.extract_lane(words, 3)) * <u64>((1 << 30) - none)) >> 32);
  const made = inline.always(queuePicks(record, table, draw, words, lane, queue));
  store<u32>(queue, load<u32>(record, FIRST_ARC) + <u32>(variate * <f64>load<u32>(record, DEGREE)));
  return max<u32>(made, 1);
}

function emptyLane(lane: u32, size: u32, out: usize): void {
  const from = laneMembers + ((lane * laneRoom) << 2);
  const others = ~(1 << lane);
  for (let at: usize = 0; at < size << 2; at += 4) {
    const node = load<u32>(from + at);
    store<u32>(out + at, node);
    store<u32>(records + (node << 4), load<u32>(records + (node << 4), MASK) & others, MASK);
  }
}

// A bit for each lane: with picks queued; one seed short of stopping; stopped; on its last hop.
let growing: u32 = 0;
let lastSeed: u32 = 0;
let stopped: u32 = 0;
let ending: u32 = 0;
// And on its first hop, where the picks are the root's.
let starting: u32 = 0;

/** Before a level: counts a hop for each lane in `taken`, and notes those that are to go no further. */
function countHop(taken: u32): void {
  ending = 0;
  for (let rest = taken; rest !== 0; rest &= rest - 1) {
    const at = laneSizes + (ctz(rest) << 2);
    const left = load<u32>(at, 128) - 1;
    store<u32>(at, left, 128);
    ending |= u32(left === 0) << ctz(rest);
  }
}

function isReachedFromSeeds(node: u32): bool {
  const threshold = load<u32>(fromSeeds + (node << 2));
  return threshold !== 0 && threshold > <u32>i32x4.extract_lane(randomWords(), 0) >> 1;
}

/** Adds the sources in `queue` to whole sets. Returns the picks queued in `next`, or −1 if out of room. */
function admit(queue: usize, count: u32, next: usize): i32 {
  const laneOffset = pickRoom << 2;
  const limit = next + ((pickRoom - maxPicks) << 2);
  const room = laneRoom;
  let tail = next;
  let busy: u32 = 0;
  for (let at = queue, end = queue + (count << 2); at < end; at += 4) {
    const node = load<u32>(at);
    const lane = load<u32>(at + laneOffset);
    const record = records + (node << 4);
    const mask = load<u32>(record, MASK);
    const size = load<u32>(laneSizes + (lane << 2));
    if (tail > limit || size >= room) return -1;
    const isNew = (~mask >> lane) & 1;
    store<u32>(record, mask | (isNew << lane), MASK);
    store<u32>(laneMembers + ((lane * room + size) << 2), node);
    store<u32>(laneSizes + (lane << 2), size + isNew);
    const words = inline.always(randomWords());
    const draw = <u32>i32x4.extract_lane(words, 3) >> 2;
    const made =
      inline.always(queuePicks(record, load<u32>(record, TABLE), draw, words, lane, tail)) & -isNew;
    tail += made << 2;
    busy |= u32(made !== 0) << lane;
  }
  growing = busy;
  return <i32>((tail - next) >> 2);
}

/** As `admit`, for sets that may stop. It queues no picks, and leaves the new members in `queue`, and their number. */
function admitUntilStopped(queue: usize, count: u32, cutAt: u32): i32 {
  const laneOffset = pickRoom << 2;
  const room = laneRoom;
  let kept = queue;
  for (let at = queue, end = queue + (count << 2); at < end; at += 4) {
    let node = load<u32>(at);
    const lane = load<u32>(at + laneOffset);
    const record = records + (node << 4);
    const mask = load<u32>(record, MASK);
    const size = load<u32>(laneSizes + (lane << 2));
    if (size >= room) return -1;
    let isNew = (~(mask | stopped) >> lane) & 1;
    if (fromSeeds !== 0 && isNew !== 0) {
      // Only the root's arcs from seeds have not been tried already.
      if (load<u8>(isSeed + node) !== 0) isNew = (starting >> lane) & 1;
      else if (((ending >> lane) & 1) === 0 && isReachedFromSeeds(node)) node = anySeed;
    }
    if (node === load<u32>(at)) store<u32>(record, mask | (isNew << lane), MASK);
    store<u32>(laneMembers + ((lane * room + size) << 2), node);
    store<u32>(laneSizes + (lane << 2), size + isNew);
    const seedBit = (<u32>load<u8>(isSeed + node) & isNew) << lane;
    stopped |= (lastSeed & seedBit) | (u32(size + isNew >= cutAt) << lane);
    lastSeed |= seedBit;
    store<u32>(kept, node);
    store<u32>(kept + laneOffset, lane);
    kept += isNew << 2;
  }
  return <i32>((kept - queue) >> 2);
}

/** Queues the picks of the new members whose sets go on. Most of a giant set's picks are those of its last level. */
function expand(queue: usize, count: u32, next: usize): i32 {
  const laneOffset = pickRoom << 2;
  const limit = next + ((pickRoom - maxPicks) << 2);
  const over = stopped | ending;
  let kept = queue;
  for (let at = queue, end = queue + (count << 2); at < end; at += 4) {
    const lane = load<u32>(at + laneOffset);
    store<u32>(kept, load<u32>(at));
    store<u32>(kept + laneOffset, lane);
    kept += ((~over >> lane) & 1) << 2;
  }
  let tail = next;
  let busy: u32 = 0;
  for (let at = queue; at < kept; at += 4) {
    if (tail > limit) return -1;
    const lane = load<u32>(at + laneOffset);
    const record = records + (load<u32>(at) << 4);
    const words = inline.always(randomWords());
    const draw = <u32>i32x4.extract_lane(words, 3) >> 2;
    const made = inline.always(queuePicks(record, load<u32>(record, TABLE), draw, words, lane, tail));
    tail += made << 2;
    busy |= u32(made !== 0) << lane;
  }
  growing = busy;
  return <i32>((tail - next) >> 2);
}

/**
 * Draws a set for each root, in the order in which they finish. A set stops growing once it holds
 * `enough` seeds, unless that is 0, or has `cutAt` members. Returns false if a buffer is too small.
 */
export function draw(
  state: usize,
  roots: usize,
  variates: usize,
  rootCount: u32,
  enough: u32,
  cutAt: u32,
  offsets: usize,
  members: usize,
  memberRoom: u32,
): bool {
  stateA = v128.load(state, 0);
  stateB = v128.load(state, 16);
  stateC = v128.load(state, 32);
  counter = v128.load(state, 48);
  let queue = pickQueues;
  let next = pickQueues + (pickRoom << 3);
  let picks: u32 = 0;
  let taken: u32 = 0;
  let started: u32 = 0;
  let finished: u32 = 0;
  let size: u32 = 0;
  store<u32>(offsets, 0);
  while (finished < rootCount) {
    starting = 0;
    for (; ~taken !== 0 && started < rootCount; started++) {
      if (picks + maxPicks > pickRoom) return false;
      const lane = ctz(~taken);
      const root = load<u32>(roots + (started << 2));
      const wanted = enough === 0 ? 2 : enough - <u32>load<u8>(isSeed + root);
      const variate = wanted === 0 ? -1.0 : load<f64>(variates + (started << 3));
      taken |= 1 << lane;
      starting |= 1 << lane;
      stopped &= ~(1 << lane);
      lastSeed = (lastSeed & ~(1 << lane)) | (u32(wanted === 1) << lane);
      picks += startLane(lane, root, variate, queue + (picks << 2));
    }
    if (isPerArc) resolveAliases(queue, picks, next);
    if (sources === 0) gatherSources(queue, picks, queue);
    else gatherCopied(sources, queue, picks, queue);
    if (hops !== 0) countHop(taken);
    prefetchRecords(queue, picks);
    const areWhole = enough === 0 && hops === 0 && cutAt === u32.MAX_VALUE;
    let made = areWhole ? admit(queue, picks, next) : admitUntilStopped(queue, picks, cutAt);
    if (!areWhole && made >= 0) made = expand(queue, made, next);
    if (made < 0) return false;
    picks = made;
    const emptied = queue;
    queue = next;
    next = emptied;
    for (let done = taken & ~growing; done !== 0; done &= done - 1) {
      const lane = ctz(done);
      const setSize = load<u32>(laneSizes + (lane << 2));
      if (size + setSize > memberRoom) return false;
      emptyLane(lane, setSize, members + (size << 2));
      size += setSize;
      store<u32>(offsets + (++finished << 2), size);
    }
    taken = growing;
  }
  return true;
}
