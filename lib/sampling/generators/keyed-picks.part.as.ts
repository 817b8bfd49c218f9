// AssemblyScript, a part of the kernel in `frontier.as.ts`. Picks the live arcs into a member of a set. The random
// numbers are SplitMix64's (Steele, Lea and Flood 2014), keyed by the member, so a second visit picks the same arcs.

// biome-ignore-all lint/correctness/noPrecisionLoss: AssemblyScript's u64 holds these constants exactly.

export const GAMMA: u64 = 0x9e3779b97f4a7c15;
const DRAW_RANGE: u32 = 1 << 30;
const TWO_TO_32: f64 = 4294967296.0;

let blockKey: u64 = 0;
// The addresses of the tables of picks: by degree, or where probabilities differ by arc, by grade of total hazard.
let tables: usize = 0;
let lowestGrade: u32 = 0;
let isCascade: bool = true;

export function setKey(low: u32, high: u32): void {
  blockKey = ((<u64>high) << 32) | low;
}

export function setTables(addresses: usize, lowest: u32, cascade: bool): void {
  tables = addresses;
  lowestGrade = lowest;
  isCascade = cascade;
}

export function mix(state: u64): u64 {
  let z = (state ^ (state >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

export function keyOf(member: u64): u64 {
  return inline.always(mix(blockKey + member * GAMMA));
}

function picksAt(table: usize, draw: u32): u32 {
  let made = <u32>(4 - popcnt(i32x4.bitmask(i32x4.gt_s(v128.load(table), i32x4.splat(draw)))));
  if (made === 4) while (load<u32>(table + (made << 2)) <= draw) made++;
  return made;
}

function storeArc(out: usize, start: u32, degree: u32, word: u64, member: u32): void {
  store<u32>(out, start + <u32>(((word & 0xffffffff) * degree) >> 32));
  store<u32>(out, member, 4);
}

/** Where the arcs share a probability. A root has a variate, which is not negative, and one pick at least. */
export function pickArcs(key: u64, start: u32, degree: u32, variate: f64, member: u32, out: usize): u32 {
  const table = load<u32>(tables + (degree << 2));
  const words = inline.always(mix(key + GAMMA));
  let draw = <u32>(key >> 34);
  inline.always(storeArc(out, start, degree, key, member));
  inline.always(storeArc(out + 8, start, degree, words, member));
  inline.always(storeArc(out + 16, start, degree, words >> 32, member));
  if (variate >= 0) {
    const none = min<u32>(load<u32>(table), DRAW_RANGE - 1);
    draw = none + <u32>(((key >> 32) * (DRAW_RANGE - none)) >> 32);
    store<u32>(out, start + <u32>(variate * <f64>degree));
  }
  const made = inline.always(picksAt(table, draw));
  for (let pick: u32 = 3; pick < made; pick++)
    storeArc(out + (pick << 3), start, degree, mix(key + GAMMA * pick), member);
  return max<u32>(made, u32(variate >= 0));
}

/**
 * Where they differ: random points along the arcs. A root's variate is its first point. Under LT, and for a lone
 * arc, `total` is the probability of the one point that there can be.
 */
export function pickPoints(
  key: u64,
  total: f64,
  degree: u32,
  variate: f64,
  place: u32,
  member: u32,
  out: usize,
  points: usize,
): u32 {
  const pick = ((<u64>member) << 32) | place;
  store<u64>(out, pick);
  if (!isCascade || degree <= 1) {
    const point = variate >= 0 ? variate : ((<f64>(<u32>key) + 0.5) / TWO_TO_32) * max(total, 1);
    store<f64>(points, isCascade ? 0 : point);
    return u32(point < total);
  }
  // The points are drawn over a slightly longer stretch that has a table, and those past the arcs are dropped.
  const grade = max<u32>(<u32>(reinterpret<u64>(total) >> 49) + 1, lowestGrade);
  const step = reinterpret<f64>((<u64>grade) << 49) / TWO_TO_32;
  const drawn = inline.always(picksAt(load<u32>(tables + ((grade - lowestGrade) << 2)), <u32>(key >> 34)));
  store<f64>(points, variate);
  let made = u32(variate >= 0);
  // Three turns are taken whatever was drawn, which costs less than a mispredicted end of the loop.
  for (let turn: u32 = 1, turns = max<u32>(drawn, 3); turn <= turns; turn++) {
    const point = (<f64>(<u32>inline.always(mix(key + GAMMA * turn))) + 0.5) * step;
    store<u64>(out + (made << 3), pick);
    store<f64>(points + (made << 3), point);
    made += u32(turn <= drawn) & u32(point > variate) & u32(point < total);
  }
  return made;
}
