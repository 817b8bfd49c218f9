/** Splits delimited text into rows. csv-parse reads the fields; the framing here keeps exact line numbers. */

import { CsvError, parse } from 'csv-parse/sync';
import { whole } from '../../base/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import { MAX_COLUMNS } from '../limits.ts';
import { printedList } from '../printed-list.ts';
import { type Delimiter, PLAIN_COMMENT, type Row } from './table.ts';

export interface Dialect {
  delimiter: Delimiter;
  /** What precedes a quote inside a quoted field. Spark writes a backslash. */
  escape: '"' | '\\';
  /** Each row is in brackets, as Spark and Python print tuples. */
  tuples?: boolean;
  /** How many fields a row has. One with more is tried again, with a backslash as Redshift's and MySQL's escape. */
  width?: number;
  /** The first rows have such escapes, so that every backslash is one. */
  escaped?: boolean;
  anyWidth?: boolean;
}

export interface Split {
  rows: Row[];
  /** The text from a record whose quote is still open, or that is faulty. */
  rest: string;
  /** The line on which `rest` starts. */
  nextLine: number;
  fault?: DataError;
}

/** `text` is whole lines. */
export function splitRows(text: string, firstLine: number, dialect: Dialect): Split {
  const rows: Row[] = [];
  const records: Row[] = [];
  let line = firstLine;
  let at = 0;
  while (at < text.length) {
    let end = text.indexOf('\n', at);
    const row: Row = { cells: [], line, text: text.slice(at, end) };
    const written = row.text as string;
    const special = dialect.tuples
      ? printedList(written.replace(/,\s*$/, ''))
      : unescapedCells(written, dialect);
    if (special) row.cells = special;
    else if (dialect.delimiter === ' ') row.cells = splitAtSpaces(written);
    else if (PLAIN_COMMENT.test(written) || written.trim() === '') {
      row.cells = written.split(dialect.delimiter, MAX_COLUMNS).map((cell) => cell.trim());
    } else {
      if (written.includes('"')) end = recordEnd(text, at, dialect);
      if (end < 0) break;
      if (end > at + written.length) {
        row.text = text.slice(at, end);
        line += row.text.split('\n').length - 1;
      }
      records.push(row);
    }
    rows.push(row);
    line++;
    at = end + 1;
  }
  const faulty =
    fillCells(records, dialect) ?? rows.find(({ cells }) => cells.length > MAX_COLUMNS && !dialect.anyWidth);
  if (!faulty) return { rows, rest: text.slice(at), nextLine: line };
  const fault = new DataError(
    faulty.cells.length > MAX_COLUMNS
      ? `the row has more than ${whole(MAX_COLUMNS)} columns, which is the limit.`
      : 'text follows a closing quote. Inside a quoted field, write a quote twice.',
  );
  return { rows: rows.slice(0, rows.indexOf(faulty)), rest: '', nextLine: faulty.line, fault };
}

/** The cells of a line in which backslashes escape, or undefined if nothing shows that they do. */
export function unescapedCells(line: string, { delimiter, width, escaped }: Dialect): string[] | undefined {
  if (!line.includes('\\') || delimiter === ' ') return undefined;
  if (!escaped && !(width && line.includes(`\\${delimiter}`))) return undefined;
  const cells = [''];
  let inQuotes = false;
  for (const [piece] of line.matchAll(/\\.|./gs)) {
    if (piece === '"' && (inQuotes || cells.at(-1) === '')) inQuotes = !inQuotes;
    else if (piece === delimiter && !inQuotes) cells.push('');
    else cells[cells.length - 1] += piece.replace(/^\\(?=\W)/, '');
  }
  return cells.length === (width ?? cells.length) && !inQuotes ? cells.map((cell) => cell.trim()) : undefined;
}

export function splitAtSpaces(line: string): string[] {
  const words: string[] = line.match(line.includes('"') ? /"[^"]*"(?!\S)|\S+/g : /\S+/g) ?? [];
  // A mark that stands alone after an edge starts a comment.
  const comment = words.indexOf('#', 2);
  return (comment < 0 ? words : words.slice(0, comment)).map((word) =>
    word.length > 1 && word[0] === '"' && word.endsWith('"') ? word.slice(1, -1) : word,
  );
}

/** The line end that closes the record at `start`, or -1 if a quote is still open. */
function recordEnd(text: string, start: number, { delimiter, escape: escapeMark }: Dialect): number {
  let fieldIsEmpty = true;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '\n') return at;
    if (character === '"' && fieldIsEmpty) {
      for (at++; at < text.length; at++) {
        if (text[at] === escapeMark && (escapeMark !== '"' || text[at + 1] === '"')) at++;
        else if (text[at] === '"') break;
      }
    }
    fieldIsEmpty = character === delimiter || (fieldIsEmpty && /\s/.test(character));
  }
  return -1;
}

/** Returns the first record that cannot be read. */
function fillCells(records: Row[], dialect: Dialect): Row | undefined {
  const all = records.length > 0 ? parseRecords(records, dialect) : [];
  for (const [index, row] of records.entries()) {
    const text = row.text as string;
    let cells = (all ?? parseRecords([row], dialect))?.[all ? index : 0];
    // Many programs write tab-separated text with no quoting, so that a field may start with a quote.
    if (!cells && dialect.delimiter === '\t' && !text.includes('\n')) {
      cells = text.split('\t').map((cell) => cell.trim());
    }
    if (!cells) return row;
    row.cells = cells;
  }
  return undefined;
}

function parseRecords(records: Row[], dialect: Dialect): string[][] | undefined {
  try {
    const options = { ...dialect, record_delimiter: '\n', trim: true, relax_quotes: true };
    const parsed = parse(`${records.map(({ text }) => text).join('\n')}\n`, {
      ...options,
      relax_column_count: true,
    });
    return parsed.length === records.length ? parsed : undefined;
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}
