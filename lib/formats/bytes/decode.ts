/** Any text as valid UTF-8, with no byte-order mark, in chunks that split no character. */
import { isAscii, isUtf8 } from 'node:buffer';
import { InputError } from '../../base/errors.ts';
import { DataError } from '../../graph/limits.ts';
import type { ByteStream } from './byte-stream.ts';

export interface Encoding {
  name: string;
  guessed: boolean;
  /** Until it is, all bytes so far have been ASCII. */
  settled?: boolean;
  /** The length of the byte-order mark. */
  markBytes?: number;
}

const HEAD_BYTES = 1024;
const SAMPLE_BYTES = 1 << 16;

const MARKS: [name: string, bytes: string][] = [
  ['utf-8', '\xef\xbb\xbf'],
  ['utf-32le', '\xff\xfe\0\0'],
  ['utf-32be', '\0\0\xfe\xff'],
  ['utf-16le', '\xff\xfe'],
  ['utf-16be', '\xfe\xff'],
];

const notText = (): DataError =>
  new DataError('there is binary data here, so the file is damaged or in no format that seedwise reads.');

/** Fills in `encoding` once the bytes settle it, which a file that starts as ASCII may do late. */
export async function* decode(
  bytes: ByteStream,
  encoding: Encoding,
  option?: string,
): AsyncGenerator<Buffer> {
  if (option && !(await import('iconv-lite')).default.encodingExists(option)) {
    throw new InputError(`--encoding must name a code page, such as windows-1251 or gbk, not "${option}".`);
  }
  const head = await bytes.peek(HEAD_BYTES);
  const start = head.toString('latin1');
  const mark = MARKS.find(([, mark]) => start.startsWith(mark));
  if (mark) bytes.unread(((await bytes.next()) as Buffer).subarray(mark[1].length));
  encoding.markBytes = mark?.[1].length;
  const marked = mark?.[0] ?? unmarkedUtf16(head);
  if (marked) Object.assign(encoding, { name: marked, settled: true });
  else if (head.filter(isControl).length > 2 + head.length / 20) throw notText();
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/.exec(start)?.[1];
  yield* decodeRest(bytes, encoding, option, declared);
}

/** `encoding` is as the bytes before these have left it. */
export async function* decodeRest(
  bytes: ByteStream,
  encoding: Encoding,
  option?: string,
  declared?: string,
): AsyncGenerator<Buffer> {
  if (!encoding.settled) {
    yield* withoutBinary(asciiStart(bytes));
    const chosen = await chooseEncoding(await bytes.peek(SAMPLE_BYTES), option, declared);
    Object.assign(encoding, chosen, { settled: true });
  }
  yield* withoutBinary(encoding.name === 'utf-8' ? checkedUtf8(bytes) : transcoded(bytes, encoding.name));
}

/** Hive separates columns by the byte 1. */
const isControl = (byte: number): boolean => (byte < 9 && byte !== 1) || (byte > 13 && byte < 26);

function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = [0, 0];
  for (let at = 0; at < head.length; at++) if (head[at] === 0) zeros[at % 2]++;
  const most = Math.max(...zeros);
  if (most < 2 || most < head.length / 4 || Math.min(...zeros) > most / 20) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

async function* withoutBinary(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    const zero = chunk.indexOf(0);
    yield zero < 0 ? chunk : chunk.subarray(0, zero);
    if (zero >= 0) throw notText();
  }
}

async function* asciiStart(bytes: ByteStream): AsyncGenerator<Buffer> {
  for await (const chunk of bytes) {
    const end = isAscii(chunk) ? chunk.length : chunk.findIndex((byte) => byte > 0x7f);
    yield chunk.subarray(0, end);
    if (end < chunk.length) return bytes.unread(chunk.subarray(end));
  }
}

async function chooseEncoding(sample: Buffer, option?: string, declared?: string): Promise<Encoding> {
  const whole = sample.length < SAMPLE_BYTES ? sample : sample.subarray(0, wholeCharacters(sample));
  if (isUtf8(whole)) return { name: 'utf-8', guessed: false };
  const named = option ?? declared;
  if (named) return { name: named.toLowerCase().replace(/^utf8$/, 'utf-8'), guessed: false };
  const characters = whole.toString().match(/[^\0-\x7f]/gu) ?? [];
  const invalid = characters.filter((character) => character === '\ufffd').length;
  // UTF-8 with a stray byte: any code page would garble the rest, so the stray byte is reported.
  if (characters.length - invalid >= invalid) return { name: 'utf-8', guessed: false };
  if (whole.includes(0)) throw notText();
  return { name: (await import('./code-page.ts')).guessCodePage(sample), guessed: true };
}

/** The length of `bytes` without a last character that is still incomplete. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte >= 0xc0) return Math.clz32(~(byte << 24)) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

function invalidIn(encoding: string): DataError {
  return new DataError(
    `a byte here is not valid ${encoding}. Save the whole file as UTF-8, or name its code page with --encoding.`,
  );
}

async function* checkedUtf8(bytes: ByteStream): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const next of bytes) {
    const chunk = rest.length > 0 ? Buffer.concat([rest, next]) : next;
    const whole = chunk.subarray(0, wholeCharacters(chunk));
    rest = chunk.subarray(whole.length);
    if (!isUtf8(whole)) {
      const repaired = Buffer.from(whole.toString());
      const valid = whole.subarray(
        0,
        whole.findIndex((byte, at) => byte !== repaired[at]),
      );
      yield valid.subarray(0, wholeCharacters(valid));
      throw invalidIn('UTF-8');
    }
    yield whole;
  }
  if (rest.length > 0) throw invalidIn('UTF-8');
}

async function* transcoded(bytes: ByteStream, encoding: string): AsyncGenerator<Buffer> {
  const decoder = await decoderOf(encoding);
  function* checked(text = ''): Generator<Buffer> {
    const invalid = text.indexOf('\ufffd');
    yield Buffer.from(invalid < 0 ? text : text.slice(0, invalid));
    if (invalid >= 0) throw invalidIn(encoding);
  }
  for await (const chunk of bytes) yield* checked(decoder.write(chunk));
  yield* checked(decoder.end());
}

async function decoderOf(
  encoding: string,
): Promise<{ write(chunk: Buffer): string; end(): string | undefined }> {
  if (encoding === 'utf-16le' || encoding === 'utf-16be') {
    // Unlike iconv-lite's, this decoder keeps surrogate pairs together and notices a last odd byte.
    const decoder = new TextDecoder(encoding);
    return { write: (chunk) => decoder.decode(chunk, { stream: true }), end: () => decoder.decode() };
  }
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding);
  throw new DataError('the encoding that it declares is unknown. Name the code page with --encoding.');
}
