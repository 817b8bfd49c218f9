/** A paused conversion or reading as a file. Its arrays are sections, and the rest is in V8's own serial form. */
import { DefaultSerializer, Deserializer } from 'node:v8';
import { decodeSections, encodeSections, type FileKind, type Section } from '../../base/section-file.ts';

const CHECKPOINT: FileKind = { magic: 'SEEDWCNV', version: 1, noun: 'checkpoint' };

/** `state` is whatever `structuredClone` takes. The pieces are views of its arrays. */
export function encodeCheckpoint(state: unknown): Uint8Array[] {
  const arrays: Section[] = [];
  const serializer: DefaultSerializer = Object.assign(new DefaultSerializer(), {
    _writeHostObject: (array: Section): void => serializer.writeUint32(arrays.push(array) - 1),
  });
  serializer.writeHeader();
  serializer.writeValue(state);
  return encodeSections(
    CHECKPOINT,
    {},
    { ...Object.fromEntries(arrays.entries()), rest: serializer.releaseBuffer() },
  );
}

/** The arrays are copies, so that those which live longest do not keep the whole file in memory. */
export function decodeCheckpoint<State>(bytes: Uint8Array, file: string): State {
  const { arrays } = decodeSections(CHECKPOINT, bytes, file);
  const deserializer: Deserializer = Object.assign(new Deserializer(arrays.rest), {
    _readHostObject: (): Section => arrays[deserializer.readUint32()].slice(),
  });
  deserializer.readHeader();
  return deserializer.readValue();
}
