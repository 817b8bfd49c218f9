import { DataError } from '../../graph/limits.ts';
import { LF, type Text, type TextPlace } from '../bytes/text.ts';
import { MAX_LINE_BYTES, tooLong } from '../limits.ts';
import type { Pauses } from '../pauses.ts';
import { type DialectHints, detectDialect, withMendedHeader } from './dialect.ts';
import { type Dialect, splitRows } from './records.ts';
import {
  commonest,
  contentOf,
  type FastPath,
  HEAD_ROWS,
  headOf,
  PLAIN_COMMENT,
  type Row,
  type Table,
} from './table.ts';

const FIRST_PEEK_BYTES = 1 << 13;
const MAX_HEAD_LINES = 100_000;
const LARGEST_STEP_BYTES = 1 << 16;

const openQuote = (): DataError => new DataError('a quote opens here and is never closed.');

export async function openDelimited(text: Text, hints: DialectHints, pauses?: Pauses): Promise<Table> {
  const { start, complete } = await leadingLines(text);
  const dialect = { ...detectDialect(start, hints), anyWidth: hints.anyWidth };
  const { rows, rest, nextLine, fault } = splitRows(start, 1, dialect);
  if (fault || (rest && complete)) throw text.at(nextLine, fault ?? openQuote());
  dialect.width ??= commonest(contentOf(rows).map(({ cells }) => cells.length));
  const formats: Record<string, string> = { ' ': 'edge list', '\t': 'TSV' };
  return {
    name: text.name,
    format: formats[dialect.delimiter] ?? 'CSV',
    unit: 'line',
    delimiter: dialect.delimiter,
    head: withMendedHeader(headOf(rows), hints),
    scan: (visit, { fastPath, anyWidth } = {}) =>
      scan(text, { ...dialect, anyWidth }, visit, { fastPath, pauses }),
  };
}

/** Whole lines from the start: enough to get past the comments and see the table's shape. */
async function leadingLines(text: Text): Promise<{ start: string; complete: boolean }> {
  for (let length = FIRST_PEEK_BYTES; ; length *= 8) {
    const { start, complete: reachesEnd } = await text.peek(length);
    const lines = start.split('\n', MAX_HEAD_LINES + 1);
    const complete = reachesEnd && lines.length <= MAX_HEAD_LINES;
    if (!complete || lines.at(-1) === '') lines.pop();
    let content = 0;
    const end = lines.findIndex(
      (line) => /[^\s,;]/.test(line) && !PLAIN_COMMENT.test(line) && ++content > HEAD_ROWS,
    );
    if (end < 0 && !reachesEnd && length < MAX_LINE_BYTES) continue;
    if (content === 0 && !complete)
      throw text.at(
        lines.length + 1,
        lines.length < MAX_HEAD_LINES
          ? tooLong('the line, with what precedes it,')
          : new DataError('no data has come yet, which is past the limit.'),
      );
    const kept = end < 0 ? lines : lines.slice(0, end);
    return { start: `${kept.join('\n')}\n`, complete: complete && end < 0 };
  }
}

/** `unfinished` starts on `line`, and is what has been taken from the text without making a whole record. */
interface Place extends TextPlace {
  line: number;
  unfinished: string;
}

async function scan(
  text: Text,
  dialect: Dialect,
  visit: (row: Row) => void,
  { fastPath, pauses }: { fastPath?: FastPath; pauses?: Pauses },
): Promise<void> {
  const resumed = await pauses?.resume<Place>((place) => text.skipTo(place));
  let { offset, line, unfinished } = resumed ?? { offset: 0, line: 1, unfinished: '' };
  let nextAttempt = 0;
  let step = fastPath ? 0 : LARGEST_STEP_BYTES;
  const visitRows = (): void => {
    const { rows, rest, nextLine, fault } = splitRows(unfinished, line, dialect);
    for (const row of rows) {
      line = row.line;
      visit(row);
    }
    [line, unfinished] = [nextLine, rest];
    if (fault) throw fault;
    if (rest.length > MAX_LINE_BYTES) throw tooLong('the quoted field that opens here');
    // Trying again only at twice the length keeps a long quoted field linear.
    nextAttempt = 2 * rest.length;
  };
  try {
    for await (const block of text.blocks()) {
      for (let at = 0; at < block.length; ) {
        if (fastPath && unfinished === '' && line >= fastPath.from) {
          try {
            at = fastPath.take(block, at);
          } finally {
            line += fastPath.taken;
          }
          if (at === block.length) break;
          // The library takes longer runs while the fast path gets nowhere.
          step = fastPath.taken > 8 ? 0 : Math.min(2 * step + 32, LARGEST_STEP_BYTES);
        }
        const end = block.indexOf(LF, Math.min(at + step, block.length - 1)) + 1;
        unfinished += block.toString('utf8', at, end);
        at = end;
        if (unfinished.length >= nextAttempt) visitRows();
      }
      offset += block.length;
      if (pauses) await pauses.offer<Place>({ ...text.placeAt(offset), line, unfinished });
    }
    visitRows();
    if (unfinished !== '') throw openQuote();
  } catch (error) {
    throw text.at(line, error);
  }
}
