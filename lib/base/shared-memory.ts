export interface ArrayClass<T> {
  new (buffer: SharedArrayBuffer): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** A zeroed array that passes to worker threads with no copy. */
export function sharedArray<T>(type: ArrayClass<T>, length: number): T {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

/** `bytes` themselves if they are in shared memory and aligned for any array, and a copy if not. */
export function sharedBytes(bytes: Uint8Array): Uint8Array {
  if (isShared(bytes) && bytes.byteOffset % 8 === 0) return bytes;
  const copy = sharedArray(Uint8Array, bytes.length);
  copy.set(bytes);
  return copy;
}

export function isShared({ buffer }: ArrayBufferView): boolean {
  return buffer instanceof SharedArrayBuffer;
}

/** Copies `from` to the start of `to`, which must not overlap it. `set` is half as fast on shared memory. */
export function copyBytes(to: ArrayBufferView, from: ArrayBufferView): void {
  const { byteLength } = from;
  if (byteLength > to.byteLength) throw new RangeError('There is no room for the copy.');
  if (byteLength > 0)
    Buffer.from(to.buffer, to.byteOffset, byteLength).fill(
      new Uint8Array(from.buffer, from.byteOffset, byteLength),
    );
}

type Numbers = ArrayBufferView & { length: number };

/** A zeroed shared array of the same type as `array`. */
export function sharedLike<T extends Numbers>(array: T, length: number): T {
  return sharedArray(array.constructor as unknown as ArrayClass<T>, length);
}

export function sharedCopy<T extends Numbers>(array: T): T {
  const copy = sharedLike(array, array.length);
  copyBytes(copy, array);
  return copy;
}

/** `array` itself if it is in shared memory, and a copy if not. */
export const asShared = <T extends Numbers>(array: T): T => (isShared(array) ? array : sharedCopy(array));
