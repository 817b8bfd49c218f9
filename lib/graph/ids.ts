import { whole } from '../base/numbers.ts';
import { sharedArray } from '../base/shared-memory.ts';
import type { IdTable } from './graph.ts';
import { DataError, MAX_ID_BYTES, MAX_ID_TABLE_BYTES, MAX_NODES, pastLimit } from './limits.ts';

export const NO_NODE = -1;

const ZERO = 0x30;
/** Numeric ids up to this size are looked up directly from the start. Untouched pages cost no memory. */
const DIRECT_IDS = 2 ** 23;
// Unpredictable, so that no file can be made to collide. Node numbers do not depend on it.
const HASH_SEED = (Math.random() * 2 ** 32) | 0;

export function haveSameIds(a: IdTable, b: IdTable): boolean {
  return (
    a.offsets.length === b.offsets.length &&
    a.offsets.every((offset, node) => offset === b.offsets[node]) &&
    Buffer.compare(a.bytes, b.bytes) === 0
  );
}

export function idOf({ offsets, bytes }: IdTable, node: number): string {
  const start = offsets[node];
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, offsets[node + 1] - start).toString();
}

/** The value of an id written as a plain whole number below a billion, or -1. `007` is not one. */
export function smallInteger(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length === 0 || length > 9 || (bytes[start] === ZERO && length > 1)) return -1;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

function hash(bytes: Uint8Array, start: number, end: number): number {
  let state = HASH_SEED;
  for (let at = start; at < end; at++) state = Math.imul(state ^ bytes[at], 0x01000193);
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  return state ^ (state >>> 13);
}

/** Kept this short so that its cache misses overlap. */
function lookUp(ids: Int32Array, count: number, byNumber: Int32Array): void {
  const { length } = byNumber;
  for (let at = 0; at < count; at++) ids[at] = (ids[at] < length ? byNumber[ids[at]] : 0) - 1;
}

/** From id text to node. It lives in typed arrays, since a `Map` stops at 16 million keys. */
export class IdIndex {
  count = 0;
  private offsets = new Uint32Array(1024);
  private bytes = new Uint8Array(8192);
  /** Open addressing. A slot holds node + 1, or 0. */
  private slots = new Int32Array(2048);
  private hashedCount = 0;
  /** Node + 1 by numeric id, for the ids that are small beside the number of nodes. They need no hashing. */
  private byNumber = new Int32Array(1024);
  /** Numeric ids from this one on may be among the hashed, as they came while `byNumber` was shorter. */
  private leastHashedNumber = 2 ** 30 - 1;
  private readonly encoded = Buffer.allocUnsafe(3 * (MAX_ID_BYTES + 1));

  static of({ offsets, bytes }: IdTable): IdIndex {
    const index = new IdIndex();
    for (let node = 0; node + 1 < offsets.length; node++)
      index.addBytes(bytes, offsets[node], offsets[node + 1]);
    return index;
  }

  /** The node with this id, or `NO_NODE`. */
  find(id: string): number {
    return this.findBytes(this.encoded, 0, this.encoded.write(id));
  }

  findBytes(bytes: Uint8Array, start: number, end: number): number {
    const { byNumber } = this;
    const value = smallInteger(bytes, start, end);
    const known = value >= 0 && value < byNumber.length ? byNumber[value] : 0;
    return (known || this.slots[this.slotOf(bytes, start, end)]) - 1;
  }

  /** Fills `nodes`. Id i is `bytes` from `starts[stride * i]` to the byte before the next start. */
  findAll(bytes: Uint8Array, starts: Int32Array, stride: number, nodes: Int32Array): void {
    for (let at = 0; at < nodes.length; at++) {
      const value = smallInteger(bytes, starts[stride * at], starts[stride * at + 1] - 1);
      nodes[at] = value < 0 ? this.byNumber.length : value;
    }
    lookUp(nodes, nodes.length, this.byNumber);
    for (let at = 0; at < nodes.length; at++)
      if (nodes[at] < 0) nodes[at] = this.findBytes(bytes, starts[stride * at], starts[stride * at + 1] - 1);
  }

  /** The node with this id, which is added if it is new. */
  add(id: string): number {
    return this.addBytes(this.encoded, 0, this.encoded.write(id));
  }

  addBytes(bytes: Uint8Array, start: number, end: number): number {
    const value = smallInteger(bytes, start, end);
    return value < 0 ? this.hashed(bytes, start, end) : this.addInteger(value, bytes, start, end);
  }

  private addInteger(value: number, bytes: Uint8Array, start: number, end: number): number {
    const known = value < this.byNumber.length ? this.byNumber[value] : 0;
    return known > 0 ? known - 1 : this.numbered(value, bytes, start, end);
  }

  /**
   * As `addBytes`, for many of `smallInteger`: `ids` go in as values and come out as nodes. Id i is `bytes` from `starts[i]`
   * to the byte before `starts[i + 1]`.
   */
  addIntegers(ids: Int32Array, count: number, bytes: Uint8Array, starts: Int32Array): void {
    lookUp(ids, count, this.byNumber);
    for (let at = 0; at < count; at++) {
      if (ids[at] >= 0) continue;
      const end = starts[at + 1] - 1;
      ids[at] = this.addBytes(bytes, starts[at], end);
    }
  }

  /** The ids so far, as a view that later additions may leave behind. */
  view(): IdTable {
    const { offsets, bytes, count } = this;
    return { offsets: offsets.subarray(0, count + 1), bytes: bytes.subarray(0, offsets[count]) };
  }

  toTable(): IdTable {
    const offsets = sharedArray(Uint32Array, this.count + 1);
    offsets.set(this.offsets.subarray(0, offsets.length));
    const bytes = sharedArray(Uint8Array, offsets[this.count]);
    bytes.set(this.bytes.subarray(0, bytes.length));
    return { offsets, bytes };
  }

  private numbered(value: number, id: Uint8Array, start: number, end: number): number {
    if (value >= this.byNumber.length) {
      if (value > DIRECT_IDS + 16 * this.count) {
        this.leastHashedNumber = Math.min(this.leastHashedNumber, value);
        return this.hashed(id, start, end);
      }
      const larger = new Int32Array(2 * value);
      larger.set(this.byNumber);
      this.byNumber = larger;
    }
    const earlier = value < this.leastHashedNumber ? 0 : this.slots[this.slotOf(id, start, end)];
    if (earlier === 0) this.append(id, start, end);
    this.byNumber[value] = earlier || this.count;
    return this.byNumber[value] - 1;
  }

  private slotOf(id: Uint8Array, start: number, end: number): number {
    const { slots, offsets, bytes } = this;
    const mask = slots.length - 1;
    const length = end - start;
    for (let slot = hash(id, start, end) & mask; ; slot = (slot + 1) & mask) {
      const entry = slots[slot];
      if (entry === 0) return slot;
      const from = offsets[entry - 1];
      if (offsets[entry] - from !== length) continue;
      let same = 0;
      while (same < length && bytes[from + same] === id[start + same]) same++;
      if (same === length) return slot;
    }
  }

  private hashed(id: Uint8Array, start: number, end: number): number {
    const slot = this.slotOf(id, start, end);
    if (this.slots[slot] > 0) return this.slots[slot] - 1;
    this.append(id, start, end);
    this.slots[slot] = this.count;
    if (2 * ++this.hashedCount > this.slots.length) this.rehash();
    return this.count - 1;
  }

  private append(id: Uint8Array, start: number, end: number): void {
    if (end === start) throw new DataError('an id is empty.');
    if (end - start > MAX_ID_BYTES) {
      throw new DataError(`an id is longer than ${whole(MAX_ID_BYTES)} bytes, which is the limit.`);
    }
    let used = this.offsets[this.count];
    if (used + end - start > this.bytes.length || this.count + 2 > this.offsets.length)
      this.grow(end - start);
    for (let at = start; at < end; at++) {
      if (id[at] === 0x0a || id[at] === 0x0d) {
        throw new DataError('an id holds a line break, so it could not be written to a list of seeds.');
      }
      this.bytes[used++] = id[at];
    }
    if (this.count === MAX_NODES) throw pastLimit('nodes', MAX_NODES);
    this.offsets[++this.count] = used;
  }

  private grow(idBytes: number): void {
    const needed = this.offsets[this.count] + idBytes;
    if (needed > MAX_ID_TABLE_BYTES) throw pastLimit('bytes of ids', MAX_ID_TABLE_BYTES);
    if (needed > this.bytes.length) {
      const bytes = new Uint8Array(Math.min(2 * needed, MAX_ID_TABLE_BYTES));
      bytes.set(this.bytes);
      this.bytes = bytes;
    }
    if (this.count + 2 > this.offsets.length) {
      const offsets = new Uint32Array(2 * this.offsets.length);
      offsets.set(this.offsets);
      this.offsets = offsets;
    }
  }

  private rehash(): void {
    const { offsets, bytes } = this;
    const slots = new Int32Array(2 * this.slots.length);
    const mask = slots.length - 1;
    for (let old = 0; old < this.slots.length; old++) {
      const node = this.slots[old] - 1;
      if (node === NO_NODE) continue;
      let slot = hash(bytes, offsets[node], offsets[node + 1]) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = node + 1;
    }
    this.slots = slots;
  }
}
