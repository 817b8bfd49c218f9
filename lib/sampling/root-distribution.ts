/** The distribution that roots are drawn from. The nodes' weights lie end to end, and a random point picks one. */
import { sharedArray } from '../base/shared-memory.ts';
import { NO_LIVE_ARC, type Roots } from './diffusion.ts';
import type { Random } from './random.ts';

export interface RootDistribution {
  /** Node v owns the stretch from `ends[v]` to `ends[v + 1]`. */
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

export function rootDistributionOf(
  weightOf: (node: number) => number,
  reachable: Float64Array,
  stratified: boolean,
): RootDistribution {
  const ends = endsOf(weightOf, reachable, stratified);
  const mass = ends[reachable.length];
  const guide = guideTo(ends, stratified || mass === 0 ? 0 : reachable.length);
  return { ends, mass, reachable, stratified, guide };
}

function endsOf(
  weightOf: (node: number) => number,
  reachable: Float64Array,
  stratified: boolean,
): Float64Array {
  const ends = sharedArray(Float64Array, reachable.length + 1);
  for (let node = 0; node < reachable.length; node++) {
    ends[node + 1] = ends[node] + weightOf(node) * (stratified ? reachable[node] : 1);
  }
  return ends;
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
  { ends, mass }: RootDistribution,
  strata: number,
  first: number,
  random: Random,
  roots: Roots,
): void {
  const { count, nodes, variates } = roots;
  const width = mass / strata;
  const last = mass * BELOW_ONE;
  let node = firstAbove(ends, 0, ends.length, Math.min(last, first * width)) - 1;
  for (let i = 0; i < count; i++) {
    const point = Math.min(last, (first + i + random.unit()) * width);
    if (ends[node + 1] <= point) node = nextOwner(ends, node, point);
    nodes[i] = node;
    // Where the point falls within the node's stretch is uniform too, and stratified for free.
    variates[i] = Math.min(BELOW_ONE, (point - ends[node]) / (ends[node + 1] - ends[node]));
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
