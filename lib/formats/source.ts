import { createReadStream } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, InputError } from '../base/errors.ts';
import type { RangeReader } from '../base/section-file.ts';

/** Bytes from anywhere: a file, standard input, an S3 object, an entry of an archive. */
export interface Source {
  /** What messages call it: a path or a URL. */
  name: string;
  /** Called at most once. The chunks must stay unchanged after they are yielded. */
  stream(): AsyncIterable<Uint8Array>;
  /** The same bytes from an offset on, with which a reading that has paused need not start at the top. */
  streamFrom?(offset: number): AsyncIterable<Uint8Array>;
  size?: number;
  /** With `size` and `read`, Parquet and zip files need not be held in memory. */
  read?: RangeReader;
}

const CHUNK_BYTES = 1 << 20;

const PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such file or folder',
  EACCES: 'there is no permission to read it',
  EPERM: 'there is no permission to read it',
  ELOOP: 'its symbolic links form a loop',
  ENAMETOOLONG: 'the name is too long',
};

/** A file, every file under a folder, or `-` for standard input. */
export async function openSources(path: string): Promise<Source[]> {
  if (path === '-') return [{ name: 'standard input', stream: () => process.stdin }];
  const sources = await sourcesUnder(path);
  if (sources.length === 0) throw new InputError(`${path}: the folder is empty.`);
  return sources;
}

export function memorySource(name: string, bytes: Uint8Array): Required<Source> {
  return {
    name,
    size: bytes.length,
    async *stream() {
      yield bytes;
    },
    async *streamFrom(offset) {
      yield bytes.subarray(offset);
    },
    read: async (offset, length) => bytes.subarray(offset, offset + length),
  };
}

async function sourcesUnder(path: string): Promise<Source[]> {
  try {
    const stats = await stat(path);
    if (stats.isFile())
      return [{ name: path, size: stats.size, stream: () => streamFile(path), read: rangesOf(path) }];
    // A named pipe, as in `<(command)`, can only be read in order.
    if (!stats.isDirectory()) return [{ name: path, stream: () => streamFile(path) }];
    const sources: Source[][] = [];
    for (const name of await readdir(path)) sources.push(await sourcesUnder(join(path, name)));
    return sources.flat();
  } catch (error) {
    throw explained(error, path);
  }
}

async function* streamFile(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path, { highWaterMark: CHUNK_BYTES });
  } catch (error) {
    throw explained(error, path);
  }
}

function rangesOf(path: string): RangeReader {
  return async (offset, length) => {
    const file = await open(path);
    try {
      const bytes = new Uint8Array(Math.max(0, Math.min(length, (await file.stat()).size - offset)));
      for (let filled = 0; filled < bytes.length; ) {
        const { bytesRead } = await file.read(
          bytes,
          filled,
          Math.min(bytes.length - filled, 2 ** 30),
          offset + filled,
        );
        if (bytesRead === 0) return bytes.subarray(0, filled);
        filled += bytesRead;
      }
      return bytes;
    } finally {
      await file.close();
    }
  };
}

function explained(error: unknown, path: string): unknown {
  const problem = PROBLEMS[errorCode(error) ?? ''];
  return problem ? new InputError(`${path}: ${problem}.`) : error;
}

export interface SeekableFile {
  size: number;
  read: RangeReader;
}
