// AssemblyScript. The inner loop of `LaneGenerator`: 32 RR sets grow side by side, a level at a time, and
// a lane takes the next root as soon as its set is complete.

import {
  DEGREE,
  FIRST_ARC,
  MASK,
  maxPicks,
  pickRoom,
  prefetchRecords,
  queuePicks,
  randomWords,
  recordOf,
  resolvePicks,
  seedRandom,
  setPickRoom,
  setRecords,
  thresholdsOf,
} from './picks.part.as';

export { prefetched } from './picks.part.as';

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

/** `mostHops` is 0 if there is no deadline. */
export function setGraph(
  recordsAt: usize,
  arcsAt: usize,
  hasAliases: bool,
  isSeedAt: usize,
  mostPicks: u32,
  mostHops: u32,
): void {
  setRecords(recordsAt, arcsAt, hasAliases, mostPicks);
  hops = mostHops;
  isSeed = isSeedAt;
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
  setPickRoom(picksEach);
}

/** Puts a root in a lane, and queues its picks. A negative variate means that it has none. */
function startLane(lane: u32, root: u32, variate: f64, queue: usize): u32 {
  const record = inline.always(recordOf(root));
  store<u32>(record, load<u32>(record, MASK) | (1 << lane), MASK);
  store<u32>(laneMembers + ((lane * laneRoom) << 2), root);
  store<u32>(laneSizes + (lane << 2), 1);
  store<u32>(laneSizes + (lane << 2), hops, 128);
  if (variate < 0) return 0;
  // The number of picks, given that there is one at least; the variate makes the first.
  const none = min<u32>(load<u32>(thresholdsOf(record)), (1 << 30) - 1);
  const words = inline.always(randomWords());
  const draw = none + <u32>((<u64>(<u32>i32x4.extract_lane(words, 3)) * <u64>((1 << 30) - none)) >> 32);
  const made = inline.always(queuePicks(record, draw, words, lane, queue));
  store<u32>(queue, load<u32>(record, FIRST_ARC) + <u32>(variate * <f64>load<u32>(record, DEGREE)));
  return max<u32>(made, 1);
}

function emptyLane(lane: u32, size: u32, out: usize): void {
  const from = laneMembers + ((lane * laneRoom) << 2);
  const others = ~(1 << lane);
  for (let at: usize = 0; at < size << 2; at += 4) {
    const node = load<u32>(from + at);
    store<u32>(out + at, node);
    const record = inline.always(recordOf(node));
    store<u32>(record, load<u32>(record, MASK) & others, MASK);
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
    const record = inline.always(recordOf(node));
    const mask = load<u32>(record, MASK);
    const size = load<u32>(laneSizes + (lane << 2));
    if (tail > limit || size >= room) return -1;
    const isNew = (~mask >> lane) & 1;
    store<u32>(record, mask | (isNew << lane), MASK);
    store<u32>(laneMembers + ((lane * room + size) << 2), node);
    store<u32>(laneSizes + (lane << 2), size + isNew);
    const words = inline.always(randomWords());
    const draw = <u32>i32x4.extract_lane(words, 3) >> 2;
    const made = inline.always(queuePicks(record, draw, words, lane, tail)) & -isNew;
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
    const record = inline.always(recordOf(node));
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
    const record = inline.always(recordOf(load<u32>(at)));
    const words = inline.always(randomWords());
    const draw = <u32>i32x4.extract_lane(words, 3) >> 2;
    const made = inline.always(queuePicks(record, draw, words, lane, tail));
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
  seedRandom(state);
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
    resolvePicks(queue, picks, next);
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
