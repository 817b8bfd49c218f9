import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { InputError } from '../../base/errors.ts';
import { whole } from '../../base/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import { MAX_ARCHIVE_ENTRIES } from '../limits.ts';
import type { SeekableFile, Source } from '../source.ts';

const RANGE_BYTES = 1 << 22;

class RangeSource extends yauzl.RandomAccessReader {
  /** A failure to fetch bytes, which must not be blamed on the archive. */
  failure?: unknown;
  private readonly file: SeekableFile;

  constructor(file: SeekableFile) {
    super();
    this.file = file;
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.ranges(start, Math.min(end, this.file.size)), { objectMode: false });
  }

  explain(error: unknown): unknown {
    if (this.failure || error instanceof InputError) return this.failure ?? error;
    return new DataError('the zip archive is truncated or corrupt. Copy or download it again.');
  }

  private async *ranges(start: number, end: number): AsyncGenerator<Uint8Array> {
    for (let at = start; at < end; at += RANGE_BYTES) {
      yield await this.file.read(at, Math.min(RANGE_BYTES, end - at)).catch((error) => {
        this.failure = error;
        throw error;
      });
    }
  }
}

/** The archive's files, each named `archive/entry`. `size` is the unpacked size, which reading enforces. */
export async function openZip(name: string, file: SeekableFile): Promise<(Source & { size: number })[]> {
  const reader = new RangeSource(file);
  try {
    const zip = await yauzl.fromRandomAccessReaderPromise(reader, file.size, { autoClose: false });
    if (zip.entryCount > MAX_ARCHIVE_ENTRIES) {
      throw new DataError(`it has more than ${whole(MAX_ARCHIVE_ENTRIES)} entries, which is the limit.`);
    }
    const sources = [];
    for await (const entry of zip.eachEntry()) {
      if (entry.fileName.endsWith('/')) continue;
      const stream = (): AsyncIterable<Uint8Array> => unpack(zip, entry, reader);
      sources.push({ name: `${name}/${entry.fileName}`, size: entry.uncompressedSize, stream });
    }
    return sources;
  } catch (error) {
    throw reader.explain(error);
  }
}

export function isWorkbook(name: string, entries: Source[]): boolean {
  const has = (path: string): boolean => entries.some((entry) => entry.name === `${name}/${path}`);
  if (has('xl/workbook.xml')) return true;
  if (has('[Content_Types].xml') || (has('mimetype') && has('content.xml')) || has('Index/Document.iwa')) {
    throw new DataError('this is an office document, but not an xlsx workbook. Save it as xlsx or CSV.');
  }
  return false;
}

async function* unpack(zip: yauzl.ZipFile, entry: yauzl.Entry, reader: RangeSource): AsyncGenerator<Buffer> {
  if (!entry.canDecodeFileData()) {
    const problem = entry.isEncrypted() ? 'protected by a password' : 'packed by a method other than deflate';
    throw new DataError(`it is ${problem}. Unpack the archive first.`);
  }
  let checksum = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  } catch (error) {
    throw reader.explain(error);
  }
  // yauzl leaves checksums to its caller.
  if (checksum !== entry.crc32) throw reader.explain(undefined);
}
