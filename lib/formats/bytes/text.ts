import type { Notice } from '../../base/errors.ts';
import { MAX_LINE_BYTES, tooLong } from '../limits.ts';
import { located } from '../messages.ts';
import { ByteStream } from './byte-stream.ts';
import { decode, decodeRest, type Encoding } from './decode.ts';

export const LF = 0x0a;
const CR = 0x0d;

/** A point of the text whose place in the file is known, with what decoding needs in order to start there. */
interface Landmark {
  fileOffset: number;
  textOffset: number;
  afterReturn: boolean;
  settled?: boolean;
}

/** So many bytes into the text. */
export interface TextPlace {
  offset: number;
  landmark?: Landmark;
}

/** A text file as UTF-8 with LF line ends, however it was saved. It can be read once. */
export class Text {
  readonly name: string;
  readonly encoding: Encoding = { name: 'utf-8', guessed: false };
  bytes: ByteStream;
  private readonly option?: string;
  private readonly bytesFrom?: (offset: number) => ByteStream;
  /** At the start of the chunk decoded last. Only in UTF-8 do the lengths of chunks tell their place. */
  private landmark?: Landmark;

  /** `bytesFrom` opens the same bytes at an offset, if they can be. */
  constructor(
    name: string,
    bytes: ByteStream,
    encoding?: string,
    bytesFrom?: (offset: number) => ByteStream,
  ) {
    this.name = name;
    this.option = encoding;
    this.bytesFrom = bytesFrom;
    this.bytes = new ByteStream(this.withLineFeeds(decode(bytes, this.encoding, encoding)));
  }

  /** The place of a reader that has taken `offset` bytes. */
  placeAt(offset: number): TextPlace {
    const { landmark } = this;
    return { offset, landmark: landmark && landmark.textOffset <= offset ? landmark : undefined };
  }

  /** Goes from the start to a place: straight there if the file allows it, or else by decoding what lies between. */
  async skipTo({ offset, landmark }: TextPlace): Promise<void> {
    let left = offset;
    // What has been read ahead is not fetched again, or it would count twice against the limit on size.
    if (landmark && this.bytesFrom && this.landmark && landmark.textOffset > this.landmark.textOffset) {
      const { fileOffset, textOffset, settled } = landmark;
      this.encoding.settled = settled;
      const bytes = this.bytesFrom(fileOffset + (this.encoding.markBytes ?? 0));
      this.bytes = new ByteStream(
        this.withLineFeeds(decodeRest(bytes, this.encoding, this.option), landmark),
      );
      left -= textOffset;
    }
    while (left > 0) {
      const chunk = await this.bytes.next();
      if (!chunk) return;
      if (chunk.length > left) this.bytes.unread(chunk.subarray(left));
      left -= chunk.length;
    }
  }

  /** The start of the text, which stays unread, and whether that is all of it. */
  async peek(length: number): Promise<{ start: string; complete: boolean }> {
    const head = await this.bytes.peek(length);
    const start = head.toString();
    const complete = head.length < length;
    if (complete && this.bytes.damage) throw this.at(start.split('\n').length, this.bytes.damage);
    return { start, complete };
  }

  /** Runs of whole lines. Each run ends with LF, even if the file does not. */
  async *blocks(): AsyncGenerator<Buffer> {
    let unfinished: Buffer[] = [];
    let unfinishedBytes = 0;
    for await (const chunk of this.bytes) {
      const firstEnd = chunk.indexOf(LF) + 1;
      unfinishedBytes += firstEnd || chunk.length;
      if (unfinishedBytes > MAX_LINE_BYTES) throw tooLong('the line');
      if (firstEnd === 0) {
        unfinished.push(chunk);
        continue;
      }
      // Only the line that straddles two chunks is copied.
      const from = unfinished.length > 0 ? firstEnd : 0;
      if (from > 0) yield Buffer.concat([...unfinished, chunk.subarray(0, from)]);
      const lastEnd = chunk.lastIndexOf(LF) + 1;
      if (lastEnd > from) yield chunk.subarray(from, lastEnd);
      unfinishedBytes = chunk.length - lastEnd;
      unfinished = unfinishedBytes > 0 ? [chunk.subarray(lastEnd)] : [];
    }
    if (unfinishedBytes > 0) yield Buffer.concat([...unfinished, Buffer.of(LF)]);
  }

  /** A `DataError` from `visit` gets the file and line. */
  async eachLine(visit: (text: string, line: number) => void): Promise<void> {
    let line = 1;
    try {
      for await (const block of this.blocks()) {
        for (const text of block.toString('utf8', 0, block.length - 1).split('\n')) {
          visit(text, line);
          line++;
        }
      }
    } catch (error) {
      throw this.at(line, error);
    }
  }

  at(line: number, error: unknown): unknown {
    return located(error, this.name, `line ${line}`);
  }

  /** Complete once the text has been read. */
  warnings(): Notice[] {
    if (!this.encoding.guessed) return [];
    const text =
      `${this.name} is not Unicode, and was read as ${this.encoding.name}. ` +
      'If letters come out wrong, name its code page with --encoding.';
    return [{ text }];
  }

  private async *withLineFeeds(chunks: AsyncIterable<Buffer>, from?: Landmark): AsyncGenerator<Buffer> {
    let { fileOffset, textOffset, afterReturn } = from ?? {
      fileOffset: 0,
      textOffset: 0,
      afterReturn: false,
    };
    for await (const whole of chunks) {
      if (whole.length === 0) continue;
      const { name, settled } = this.encoding;
      this.landmark = name === 'utf-8' ? { fileOffset, textOffset, afterReturn, settled } : undefined;
      const chunk: Buffer = afterReturn && whole[0] === LF ? whole.subarray(1) : whole;
      const text = chunk.includes(CR) ? replaceReturns(chunk) : chunk;
      afterReturn = whole[whole.length - 1] === CR;
      fileOffset += whole.length;
      textOffset += text.length;
      yield text;
    }
  }
}

/** Works on a padded copy, in place and four bytes at a time: many large edge lists come from Windows. */
function replaceReturns(chunk: Buffer): Buffer {
  const end = chunk.length;
  const bytes = Buffer.concat([chunk], end + 4);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let length = 0;
  let at = 0;
  while (at < end) {
    const word = view.getInt32(at, true);
    const zeroed = word ^ 0x0d0d0d0d;
    const hasReturn = ((zeroed - 0x01010101) & ~zeroed & 0x80808080) !== 0;
    if (!hasReturn) {
      view.setInt32(length, word, true);
      length += 4;
      at += 4;
      continue;
    }
    while (bytes[at] !== CR) bytes[length++] = bytes[at++];
    at += bytes[at + 1] === LF ? 2 : 1;
    bytes[length++] = LF;
  }
  return bytes.subarray(0, length - (at - end));
}
