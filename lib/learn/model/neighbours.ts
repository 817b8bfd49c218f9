import type { Adoptions } from './cascades.ts';
import { type Arcs, arcBetween } from './network.ts';
import { prefetchLists } from './prefetch.ts';

/** A binary search costs about as much as looking at this many arcs. */
const SEARCH_COST = 16;
const LISTS_AHEAD = 32;

/** Finds, for an adoption, the user's neighbours who adopted the same item. */
export class Neighbours {
  /** The results of `find`: the arc from each neighbour, and the neighbour's own adoption. */
  arcs: Uint32Array = new Uint32Array(0);
  adoptions: Uint32Array = new Uint32Array(0);
  readonly #graph: Arcs;
  readonly #cascades: Adoptions;
  /**
   * The item's adopters, in tables that are as small as the item and so stay in the cache: one more than each
   * one's adoption by a hash of the user, and a sparse filter that turns away most other users.
   */
  #table = new Uint32Array(0);
  #filter = new Int32Array(0);
  #bits = 0;
  #first = 0;
  #last = 0;

  constructor(graph: Arcs, cascades: Adoptions) {
    this.#graph = graph;
    this.#cascades = cascades;
  }

  enter(item: number): void {
    const { starts, users } = this.#cascades;
    const [first, last] = [starts[item], starts[item + 1]];
    const bits = 33 - Math.clz32(last - first);
    const size = 2 ** bits;
    if (this.#table.length < size) {
      [this.#table, this.#filter] = [new Uint32Array(size), new Int32Array(size)];
      [this.arcs, this.adoptions] = [new Uint32Array(size / 2), new Uint32Array(size / 2)];
    }
    const [table, filter, mask] = [this.#table.fill(0, 0, size), this.#filter.fill(0, 0, size), size - 1];
    for (let at = first; at < last; at++) {
      const user = users[at];
      let place = Math.imul(user, 0x9e3779b1) >>> (32 - bits);
      while (table[place] !== 0) place = (place + 1) & mask;
      table[place] = at + 1;
      filter[(user >>> 5) & mask] |= 1 << user;
    }
    this.#bits = bits;
    this.#first = first;
    this.#last = last;
  }

  /** Returns how many there are. */
  find(adoption: number): number {
    const { inOffsets, inSources } = this.#graph;
    const { users } = this.#cascades;
    const { arcs, adoptions } = this;
    if (adoption % LISTS_AHEAD === 0) prefetchLists(this.#graph, users, adoption, adoption + LISTS_AHEAD);
    const user = users[adoption];
    const end = inOffsets[user + 1];
    let count = 0;
    if (end - inOffsets[user] > SEARCH_COST * (this.#last - this.#first)) {
      for (let other = this.#first; other < this.#last; other++) {
        const arc = arcBetween(this.#graph, users[other], user);
        if (arc < 0) continue;
        arcs[count] = arc;
        adoptions[count++] = other;
      }
      return count;
    }
    const table = this.#table;
    const filter = this.#filter;
    const shift = 32 - this.#bits;
    const mask = (-1 >>> shift) | 0;
    for (let arc = inOffsets[user]; arc < end; arc++) {
      const source = inSources[arc];
      if ((filter[(source >>> 5) & mask] & (1 << source)) === 0) continue;
      let place = Math.imul(source, 0x9e3779b1) >>> shift;
      while (table[place] !== 0 && users[table[place] - 1] !== source) place = (place + 1) & mask;
      if (table[place] === 0) continue;
      arcs[count] = arc;
      adoptions[count++] = table[place] - 1;
    }
    return count;
  }

  /**
   * Whether a neighbour's adoption could have caused this one. A tie could, except that of two users who
   * follow each other, only one may be the cause: the first in the item's order, which is random in a tie.
   */
  couldCause(neighbour: number, adoption: number): boolean {
    const { users, ticks } = this.#cascades;
    if (neighbour < adoption) return true;
    return (
      ticks[neighbour] === ticks[adoption] && arcBetween(this.#graph, users[adoption], users[neighbour]) < 0
    );
  }
}
