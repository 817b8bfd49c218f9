/** The distribution that roots are drawn from. The nodes' weights lie end to end, and a random point picks one. */
import { sharedArray } from '../base/shared-memory.ts';
import { NO_LIVE_ARC, type Roots } from './diffusion.ts';
import type { Random } from './random.ts';

/** Each node's weight, as plain data in shared memory: its amount, or 1, changed by whichever of the rest are given. */
export interface RootWeights {
  amounts?: Float64Array;
  /** Taken off the amount, down to 0. */
  less?: Float64Array;
  atMost?: Float64Array;
  /** 1 for the nodes that weigh nothing. */
  except?: Uint8Array;
}

export interface RootDistribution {
  weights: RootWeights;
  /**
   * The total weight before each group of nodes, and then the mass. Independent roots have a group for each node.
   * Stratified ones come in order, so each group's own totals can be worked out on the way, and need no memory.
   */
  ends: Float64Array;
  mass: number;
  /** Each node's probability of having a live incoming arc. */
  reachable: Float64Array;
  /**
   * Stratified, the distribution is cut into equal strata with one root in each, and holds only the `reachable`
   * share of each weight: a set of its root alone adds nothing to the estimate, so none is drawn.
   * Otherwise the roots are independent, as in the paper.
   */
  stratified: boolean;
  /** For independent roots: the owners of evenly spaced points, from which any other is a step or two. */
  guide: Uint32Array;
}

const GROUP = 16;

export function weightAt({ amounts, less, atMost, except }: RootWeights, node: number): number {
  if (except !== undefined && except[node] !== 0) return 0;
  let weight = amounts === undefined ? 1 : amounts[node];
  if (less !== undefined) weight = weight > less[node] ? weight - less[node] : 0;
  return atMost !== undefined && atMost[node] < weight ? atMost[node] : weight;
}

export function rootDistributionOf(
  { amounts, less, atMost, except }: RootWeights,
  reachable: Float64Array,
  stratified: boolean,
): RootDistribution {
  // Of one shape, so that the loops over it stay compiled.
  const weights = { amounts, less, atMost, except };
  const ends = stratified ? groupEndsOf(weights, reachable) : nodeEndsOf(weights, reachable.length);
  const mass = ends[ends.length - 1];
  const guide = guideTo(ends, stratified || mass === 0 ? 0 : reachable.length);
  return { weights, ends, mass, reachable, stratified, guide };
}

function nodeEndsOf(weights: RootWeights, nodeCount: number): Float64Array {
  const ends = sharedArray(Float64Array, nodeCount + 1);
  for (let node = 0; node < nodeCount; node++) ends[node + 1] = ends[node] + weightAt(weights, node);
  return ends;
}

function groupEndsOf(weights: RootWeights, reachable: Float64Array): Float64Array {
  const ends = sharedArray(Float64Array, Math.ceil(reachable.length / GROUP) + 1);
  for (let group = 0; group + 1 < ends.length; group++)
    ends[group + 1] = fillGroup(weights, reachable, group, ends[group]);
  return ends;
}

/** Node i of the latest group owns the stretch from `inGroup[i]` to `inGroup[i + 1]`. */
const inGroup = new Float64Array(GROUP + 1);

/** Fills `inGroup`, and returns the group's end. The sums are rounded alike every time. */
function fillGroup(weights: RootWeights, reachable: Float64Array, group: number, start: number): number {
  let total = start;
  inGroup[0] = start;
  for (let at = 0, node = group * GROUP; at < GROUP; at++, node++) {
    if (node < reachable.length) total += weightAt(weights, node) * reachable[node];
    inGroup[at + 1] = total;
  }
  return total;
}

function guideTo(ends: Float64Array, marks: number): Uint32Array {
  const guide = sharedArray(Uint32Array, marks);
  for (let mark = 0, node = 0; mark < marks; mark++) {
    while (ends[node + 1] <= (mark / marks) * ends[ends.length - 1]) node++;
    guide[mark] = node;
  }
  return guide;
}

const BELOW_ONE = 1 - 2 ** -53;

/** Fills `roots` for the strata from `first` on, of a root distribution cut into `strata`. */
export function drawRoots(
  distribution: RootDistribution,
  strata: number,
  first: number,
  random: Random,
  roots: Roots,
): void {
  // A wrong mass would bias the sample, and nothing else would show it.
  if (distribution.mass !== distribution.ends[distribution.ends.length - 1])
    throw new Error('A root distribution has the wrong mass.');
  if (distribution.stratified) drawStratified(distribution, strata, first, random, roots);
  else drawIndependent(distribution, random, roots);
}

function drawStratified(
  { weights, ends, mass, reachable }: RootDistribution,
  strata: number,
  first: number,
  random: Random,
  roots: Roots,
): void {
  const { count, nodes, variates } = roots;
  const width = mass / strata;
  const last = mass * BELOW_ONE;
  let group = -1;
  let at = 0;
  for (let i = 0; i < count; i++) {
    const point = Math.min(last, (first + i + random.unit()) * width);
    if (group < 0 || ends[group + 1] <= point) {
      group = group < 0 ? firstAbove(ends, 0, ends.length, point) - 1 : nextOwner(ends, group, point);
      at = 0;
      if (fillGroup(weights, reachable, group, ends[group]) !== ends[group + 1])
        throw new Error("A root distribution's weights have changed.");
    }
    while (inGroup[at + 1] <= point) at++;
    nodes[i] = group * GROUP + at;
    // Where the point falls within the node's stretch is uniform too, and stratified for free.
    variates[i] = Math.min(BELOW_ONE, (point - inGroup[at]) / (inGroup[at + 1] - inGroup[at]));
  }
}

function drawIndependent(
  { ends, mass, reachable, guide }: RootDistribution,
  random: Random,
  roots: Roots,
): void {
  for (let i = 0; i < roots.count; i++) {
    // Two draws, since one has too few values for a root distribution of millions of nodes.
    const share = Math.min(BELOW_ONE, random.unit() + (random.unit() - 0.5) * 2 ** -32);
    let node = guide[Math.min(guide.length - 1, Math.floor(share * guide.length))];
    if (ends[node + 1] <= share * mass) node = nextOwner(ends, node, share * mass);
    roots.nodes[i] = node;
    roots.variates[i] = random.unit() < reachable[node] ? random.unit() : NO_LIVE_ARC;
  }
}

/** The owner of a point just beyond `node`: usually a near neighbour, so gallop. */
function nextOwner(ends: Float64Array, node: number, point: number): number {
  let step = 2;
  while (node + step < ends.length && ends[node + step] <= point) step *= 2;
  return firstAbove(ends, node + step / 2, Math.min(ends.length, node + step), point) - 1;
}

/** The first index in a rising range whose value is above `value`, or `end`. */
export function firstAbove(values: Float64Array, start: number, end: number, value: number): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = low + ((high - low) >>> 1);
    if (values[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}
