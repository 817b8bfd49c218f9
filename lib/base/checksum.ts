import { crc32 } from 'node:zlib';

const SLICE_BYTES = 2 ** 30;

/** An array's bytes, as views that any Node can make: version 20 has none longer than 4 GiB. */
export function byteSlices({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array[] {
  const slices: Uint8Array[] = [];
  for (let at = 0; at < byteLength; at += SLICE_BYTES)
    slices.push(new Uint8Array(buffer, byteOffset + at, Math.min(SLICE_BYTES, byteLength - at)));
  return slices;
}

/** The CRC-32 of an array of any size, after bytes whose CRC was `before`. zlib takes a length modulo 4 GiB. */
export function checksumOf(array: ArrayBufferView, before = 0): number {
  return byteSlices(array).reduce((crc, slice) => crc32(slice, crc), before);
}
