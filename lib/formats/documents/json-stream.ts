/** Streams JSON and JSON Lines. Numbers stay text, so that long ids keep their digits. */
import {
  type ParsedElementInfo,
  Tokenizer,
  TokenizerError,
  TokenParser,
  TokenParserError,
  TokenType,
} from '@streamparser/json';
import { whole } from '../../base/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import { LF, type Text, type TextPlace } from '../bytes/text.ts';
import { MAX_JSON_VALUES, MAX_LINE_BYTES, MAX_NESTING, tooDeep, tooLong } from '../limits.ts';
import { unambiguous } from '../numbers.ts';
import type { Pauses } from '../pauses.ts';

export type Json = string | boolean | null | Json[] | { [key: string]: Json };

export interface JsonPlace {
  /** The keys from the top-level value down to this one. */
  path: (string | number)[];
  /** The top-level value as far as it has been read, without what was consumed. */
  root: Json;
  line: number;
}

interface LinePlace extends TextPlace {
  line: number;
}

/** Paths are built only as deep as a record can lie. */
const DEEPEST_RECORD = 4;
const LARGEST_STEP_BYTES = 1 << 16;
const [QUOTE, BACKSLASH] = [0x22, 0x5c];
const NAN = Buffer.from('NaN');
const WRAPPERS = new Set(['data', 'attributes', 'properties', 'metadata']);

class TextTokenizer extends Tokenizer {
  protected override parseNumber(digits: string): number {
    return unambiguous(digits) as unknown as number;
  }
}

/** Offers each value as it ends, inner ones first. One for which `consume` returns true is not kept. */
export async function eachJsonValue(
  text: Text,
  consume: (value: Json, place: JsonPlace) => boolean,
  pauses?: Pauses,
): Promise<void> {
  const resumed = await pauses?.resume<LinePlace>((place) => text.skipTo(place));
  const tokenizer = new TextTokenizer({ separator: '' });
  const parser = new TokenParser({ separator: '' });
  let line = resumed?.line ?? 1;
  let held = 0;
  let sinceToken = 0;
  /** How many values were held when each open list or object began. */
  const heldAtStart: number[] = [];
  let heldBefore = 0;
  tokenizer.onToken = (token) => {
    sinceToken = 0;
    heldBefore = held;
    if (token.token === TokenType.LEFT_BRACE || token.token === TokenType.LEFT_BRACKET) {
      if (heldAtStart.push(held) > MAX_NESTING) throw tooDeep();
    } else if (token.token === TokenType.RIGHT_BRACE || token.token === TokenType.RIGHT_BRACKET)
      heldBefore = heldAtStart.pop() ?? 0;
    parser.write(token);
  };
  parser.onValue = ({ value, key, parent, stack }: ParsedElementInfo) => {
    if (++held > MAX_JSON_VALUES)
      throw new DataError(`one record holds more than ${whole(MAX_JSON_VALUES)} values, which is the limit.`);
    if (stack.length > DEEPEST_RECORD) return;
    const path =
      key === undefined ? [] : [...stack.slice(1).map((level) => level.key as string | number), key];
    const root = (stack[1]?.value ?? parent ?? value) as Json;
    if (!consume(value as Json, { path, root, line }) && key !== undefined) return;
    held = heldBefore;
    if (Array.isArray(parent)) parent.length = 0;
    else if (parent) delete parent[key as string];
  };
  /** Only at the end of a line, outside any list or object, does the parser hold nothing. */
  async function* withPauses(pauses: Pauses): AsyncGenerator<Buffer> {
    let offset = resumed?.offset ?? 0;
    for await (const chunk of text.bytes) {
      const end = chunk.lastIndexOf(LF) + 1;
      yield chunk.subarray(0, end);
      if (end > 0 && heldAtStart.length === 0)
        await pauses.offer<LinePlace>({ ...text.placeAt(offset + end), line });
      yield chunk.subarray(end);
      offset += chunk.length;
    }
  }
  try {
    for await (const chunk of withoutNaN(pauses ? withPauses(pauses) : text.bytes)) {
      for (let at = 0; at < chunk.length; ) {
        const end = Math.min(chunk.indexOf(LF, at) + 1 || chunk.length, at + LARGEST_STEP_BYTES);
        sinceToken += end - at;
        tokenizer.write(chunk.subarray(at, end));
        if (sinceToken > MAX_LINE_BYTES) throw tooLong('a value');
        if (chunk[end - 1] === LF) line++;
        at = end;
      }
    }
    tokenizer.end();
    if (heldAtStart.length > 0)
      throw new DataError('the JSON ends inside a list or an object. It may be truncated.');
  } catch (error) {
    const malformed = error instanceof TokenizerError || error instanceof TokenParserError;
    throw text.at(
      line,
      malformed
        ? new DataError(
            'the JSON is malformed or truncated.',
            `The parser says: ${error.message.slice(0, 100)}`,
          )
        : error,
    );
  }
}

/** Python writes a missing number as NaN, which JSON lacks. Outside a string, nothing else has a capital N. */
async function* withoutNaN(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let [inString, escaped, matched] = [false, false, 0];
  for await (const chunk of chunks) {
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (inString) {
        inString = escaped || byte !== QUOTE;
        escaped = !escaped && byte === BACKSLASH;
      } else if (byte === NAN[matched]) {
        yield chunk.subarray(from, at);
        // Letter by letter, so that half a NaN stays an error.
        yield Buffer.from(['n', 'u', 'll'][matched]);
        matched = (matched + 1) % NAN.length;
        from = at + 1;
      } else inString = byte === QUOTE;
    }
    yield chunk.subarray(from);
  }
}

export const isObject = (value: Json | undefined): value is Record<string, Json> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A record's plain values by name. Those in a wrapper such as `data` count as its own, and `{"id": 5}` as 5. */
export function fieldsOf(
  record: Record<string, Json>,
  fields = new Map<string, string>(),
): Map<string, string> {
  for (const [key, value] of Object.entries(record)) {
    const plain = isObject(value) ? value.id : value;
    if (fields.has(key) || (isObject(value) && WRAPPERS.has(key))) continue;
    if (plain === null) fields.set(key, '');
    else if (plain !== undefined && typeof plain !== 'object') fields.set(key, String(plain));
  }
  for (const wrapper of WRAPPERS) if (isObject(record[wrapper])) fieldsOf(record[wrapper], fields);
  return fields;
}
