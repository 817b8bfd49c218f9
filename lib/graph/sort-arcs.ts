/**
 * From a list of arcs to CSR. A counting sort over all nodes would miss the cache at every step, so the arcs
 * are first dealt into buckets of neighbouring targets, and each bucket is then radix-sorted within the cache.
 *
 * A repeated arc counts once. Its weights add up; of its probabilities, the largest is kept, so that a
 * row exported twice changes nothing.
 */
import { sharedArray } from '../base/shared-memory.ts';
import { type ArcBlock, TWO_WAY } from './arc-block.ts';
import type { ArcList } from './arc-list.ts';
import type { Graph } from './graph.ts';
import { MAX_ARCS, pastLimit } from './limits.ts';
import { RadixSorter } from './radix-sorter.ts';

export interface SortedArcs extends Pick<Graph, 'inOffsets' | 'inSources' | 'outDegrees' | 'arcColumns'> {
  repeats: number;
  /** Repeats whose probability differs from that of the earlier arc. */
  conflicts: number;
}

/** Bucket b holds the arcs `starts[b] .. starts[b + 1]`, whose targets have b above their lowest `shift` bits. */
interface Buckets {
  shift: number;
  starts: Uint32Array;
  sources: Uint32Array;
  lowTargets: Uint16Array;
  values: Float32Array[];
  /** Counted in the file's order, in which a source's arcs tend to be together. Repeats are taken off later. */
  outDegrees: Uint32Array;
}

const ARCS_PER_BUCKET = 1 << 12;
/** More would be more pages than the processor can write to at once. */
const MOST_BUCKETS = 1 << 10;
const LONGEST_DIGIT_BITS = 12;
const ARCS_PER_STEP = 1 << 20;

const bitsOf = (count: number): number => 32 - Math.clz32(count);

/** For arrays that are soon dropped. Unlike shared memory, these prompt V8 to collect them. */
const privateArray: typeof sharedArray = (type, length) =>
  new type(new ArrayBuffer(length * type.BYTES_PER_ELEMENT) as ArrayBufferLike as SharedArrayBuffer);

type HeldArcs = Pick<ArcList, 'blocks' | 'columns' | 'count'>;

/** For the arcs into some of a graph's nodes, whose numbers as targets then start at 0. */
export interface Within {
  targets: number;
  /** Of the whole graph. The sort adds to them. */
  outDegrees: Uint32Array;
}

/** Empties `list`. It yields now and then, so that a caller can stay interruptible. */
export function* sortArcs(list: HeldArcs, nodeCount: number, within?: Within): Generator<void, SortedArcs> {
  const { targets, outDegrees } = within ?? {
    targets: nodeCount,
    outDegrees: sharedArray(Uint32Array, nodeCount),
  };
  const buckets = yield* dealIntoBuckets(list, { targets, outDegrees });
  const { starts, sources } = buckets;
  const sorter = new BucketSorter(buckets, targets, list.columns, within ? privateArray : sharedArray);
  for (let bucket = 0, sorted = 0; bucket + 2 < starts.length; bucket++) {
    sorter.sort(bucket);
    if (starts[bucket + 1] - sorted < ARCS_PER_STEP) continue;
    sorted = starts[bucket + 1];
    yield;
  }
  const { inOffsets, arcCount, conflicts } = sorter;
  for (let node = 0; node < targets; node++) inOffsets[node + 1] += inOffsets[node];
  // The room left by repeats was never touched, and so costs no memory.
  const inSources = sorter.inSources.subarray(0, arcCount);
  const columns = list.columns.map((name, column) => [name, sorter.columns[column].subarray(0, arcCount)]);
  return {
    inOffsets,
    inSources,
    outDegrees,
    arcColumns: Object.fromEntries(columns),
    repeats: sources.length - arcCount,
    conflicts,
  };
}

function* dealIntoBuckets(list: HeldArcs, { targets, outDegrees }: Within): Generator<void, Buckets> {
  const wanted = Math.min(MOST_BUCKETS, Math.ceil((list.count + 1) / ARCS_PER_BUCKET));
  const shift = Math.min(16, bitsOf(targets / wanted));
  // Counts sit two places up, so that placing the arcs leaves each start at its own bucket.
  const starts = new Uint32Array((targets >>> shift) + 3);
  for (const block of list.blocks) yield countBlock(block, shift, starts, outDegrees);
  let total = 0;
  for (let at = 2; at < starts.length; at++) {
    total += starts[at];
    starts[at] = total;
  }
  if (total > MAX_ARCS) throw pastLimit('arcs', MAX_ARCS);
  const values = list.columns.map(() => new Float32Array(total));
  const buckets = {
    shift,
    starts,
    sources: new Uint32Array(total),
    lowTargets: new Uint16Array(total),
    values,
    outDegrees,
  };
  // Each block is let go as soon as it is placed.
  for (let block = list.blocks.shift(); block; block = list.blocks.shift()) yield placeBlock(block, buckets);
  return buckets;
}

function countBlock(
  { ends, count }: ArcBlock,
  shift: number,
  starts: Uint32Array,
  outDegrees: Uint32Array,
): void {
  for (let at = 0; at < 2 * count; at += 2) {
    const flagged = ends[at];
    const source = flagged & ~TWO_WAY;
    const target = ends[at + 1];
    starts[(target >>> shift) + 2]++;
    outDegrees[source]++;
    if (flagged === source) continue;
    starts[(source >>> shift) + 2]++;
    outDegrees[target]++;
  }
}

function placeBlock(block: ArcBlock, { shift, starts, sources, lowTargets, values }: Buckets): void {
  const { ends, count } = block;
  const given = [...block.values.values()];
  const mask = (1 << shift) - 1;
  for (let arc = 0; arc < count; arc++) {
    const source = ends[2 * arc] & ~TWO_WAY;
    const target = ends[2 * arc + 1];
    const place = starts[(target >>> shift) + 1]++;
    sources[place] = source;
    lowTargets[place] = target & mask;
    let mirror = place;
    if (ends[2 * arc] & TWO_WAY) {
      mirror = starts[(source >>> shift) + 1]++;
      sources[mirror] = target;
      lowTargets[mirror] = source & mask;
    }
    for (let column = 0; column < given.length; column++) {
      values[column][place] = given[column][arc];
      values[column][mirror] = given[column][arc];
    }
  }
}

class BucketSorter {
  /** Each node's in-degree, one place up. */
  readonly inOffsets: Uint32Array;
  readonly inSources: Uint32Array;
  readonly columns: Float32Array[];
  arcCount = 0;
  conflicts = 0;
  private readonly buckets: Buckets;
  private readonly weightColumn: number;
  private readonly sourceBits: number;
  private readonly sorter: RadixSorter;

  constructor(buckets: Buckets, targets: number, names: string[], arrayOf: typeof privateArray) {
    const { starts, sources } = buckets;
    const largest = starts.reduce(
      (most, start, at) => Math.max(most, start - starts[Math.max(0, at - 1)]),
      0,
    );
    this.buckets = buckets;
    this.inOffsets = arrayOf(Uint32Array, targets + 1);
    this.inSources = arrayOf(Uint32Array, sources.length);
    this.columns = names.map(() => arrayOf(Float32Array, sources.length));
    this.weightColumn = names.indexOf('weight');
    this.sourceBits = bitsOf(buckets.outDegrees.length);
    this.sorter = new RadixSorter(largest);
  }

  sort(bucket: number): void {
    const { shift, starts, sources, lowTargets } = this.buckets;
    const { sourceBits, sorter } = this;
    const count = starts[bucket + 1] - starts[bucket];
    const bits = Math.ceil(sourceBits / Math.ceil(sourceBits / LONGEST_DIGIT_BITS));
    sorter.start(starts[bucket], count);
    for (let low = 0; low < sourceBits; low += bits) sorter.sortByDigit(sources, low, bits);
    sorter.sortByDigit(lowTargets, 0, shift);
    this.arcCount = this.merge(bucket << shift, count);
  }

  /** Writes out the sorted bucket, and returns the number of arcs so far. */
  private merge(firstTarget: number, count: number): number {
    const { sources, lowTargets, values, outDegrees } = this.buckets;
    const { order } = this.sorter;
    const { inOffsets, inSources, columns } = this;
    let { arcCount } = this;
    let lastSource = -1;
    let lastTarget = -1;
    for (let at = 0; at < count; at++) {
      const arc = order[at];
      if (sources[arc] === lastSource && lowTargets[arc] === lastTarget) {
        outDegrees[lastSource]--;
        if (columns.length > 0) this.mergeValues(arc, arcCount - 1);
        continue;
      }
      lastSource = sources[arc];
      lastTarget = lowTargets[arc];
      for (let column = 0; column < columns.length; column++) columns[column][arcCount] = values[column][arc];
      inSources[arcCount++] = lastSource;
      inOffsets[firstTarget + lastTarget + 1]++;
    }
    return arcCount;
  }

  private mergeValues(arc: number, place: number): void {
    const { columns, weightColumn } = this;
    for (let column = 0; column < columns.length; column++) {
      const earlier = columns[column][place];
      const value = this.buckets.values[column][arc];
      columns[column][place] = column === weightColumn ? earlier + value : Math.max(earlier, value);
      if (column !== weightColumn && earlier !== value) this.conflicts++;
    }
  }
}
