/** Cuts the nodes into ranges whose incoming arcs fit in memory, and deals arcs out to them. */
import { type ArcBlock, emptyBlock, TWO_WAY } from '../arc-block.ts';
import type { SpilledArcs } from './spilled-arcs.ts';

/** Small enough to stay in the cache. */
const GUIDE_BITS = 12;

/** Range r is the nodes `bounds[r] .. bounds[r + 1]`. Only a range of one node has more than `room` arcs. */
export function boundsOf(
  { asSource, asTarget, hasTwoWay }: SpilledArcs,
  nodeCount: number,
  room: number,
): Uint32Array {
  const bounds = [0];
  let arcs = 0;
  for (let node = 0; node < nodeCount; node++) {
    const incoming = node < asTarget.length ? asTarget[node] + (hasTwoWay ? asSource[node] : 0) : 0;
    if (arcs + incoming > room && node > 0) {
      bounds.push(node);
      arcs = 0;
    }
    arcs += incoming;
  }
  return Uint32Array.from([...bounds, nodeCount]);
}

export class Dealer {
  private readonly bounds: Uint32Array;
  private readonly shift: number;
  /** The range of every node whose lowest `shift` bits are 0. */
  private readonly guide = new Uint32Array(2 ** GUIDE_BITS);

  constructor(bounds: Uint32Array) {
    const ranges = bounds.length - 1;
    this.bounds = bounds;
    this.shift = Math.max(0, 32 - Math.clz32(bounds[ranges]) - GUIDE_BITS);
    for (let at = 0, range = 0; at < this.guide.length; at++) {
      while (range + 1 < ranges && at << this.shift >= bounds[range + 1]) range++;
      this.guide[at] = range;
    }
  }

  /**
   * A block for each range, with its targets counted from the start of the range. An arc that runs both ways
   * becomes two. The order is kept, since the sum of a repeated arc's weights depends on it.
   */
  deal(blocks: ArcBlock[], columns: string[]): ArcBlock[] {
    const counts = new Uint32Array(this.bounds.length - 1);
    for (const block of blocks) this.count(block, counts);
    const hands = Array.from(counts, (count) => emptyBlock(count, columns));
    const values = hands.map((hand) => [...hand.values.values()]);
    for (const block of blocks) this.place(block, hands, values);
    return hands;
  }

  private rangeOf(node: number): number {
    let range = this.guide[node >>> this.shift];
    while (node >= this.bounds[range + 1]) range++;
    return range;
  }

  private count({ ends, count }: ArcBlock, counts: Uint32Array): void {
    for (let at = 0; at < 2 * count; at += 2) {
      counts[this.rangeOf(ends[at + 1])]++;
      if (ends[at] & TWO_WAY) counts[this.rangeOf(ends[at] & ~TWO_WAY)]++;
    }
  }

  private place(block: ArcBlock, hands: ArcBlock[], values: Float32Array[][]): void {
    const { ends, count } = block;
    const given = [...block.values.values()];
    const give = (source: number, target: number, arc: number): void => {
      const range = this.rangeOf(target);
      const hand = hands[range];
      const place = hand.count++;
      hand.ends[2 * place] = source;
      hand.ends[2 * place + 1] = target - this.bounds[range];
      for (let column = 0; column < given.length; column++) values[range][column][place] = given[column][arc];
    };
    for (let arc = 0; arc < count; arc++) {
      const source = ends[2 * arc] & ~TWO_WAY;
      give(source, ends[2 * arc + 1], arc);
      if (ends[2 * arc] & TWO_WAY) give(ends[2 * arc + 1], source, arc);
    }
  }
}
