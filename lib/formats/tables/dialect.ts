import { printedList } from '../printed-list.ts';
import { type Dialect, splitRows, unescapedCells } from './records.ts';
import { commonest, contentOf, type Delimiter, isMarked, PLAIN_COMMENT, type Row } from './table.ts';

/** In order of preference: commas and spaces are the likeliest to be part of a value. */
export const DELIMITER_NAMES = new Map<Delimiter, string>([
  ['\x01', 'control-A'],
  ['\t', 'tab'],
  [';', 'semicolon'],
  ['|', 'pipe'],
  [',', 'comma'],
  [' ', 'space'],
]);

const SAMPLE_LINES = 40;

export interface DialectHints {
  /** The user's name for the delimiter. */
  delimiter?: string;
  anyWidth?: boolean;
  /** Recognises the header that the reader is after. */
  isHeader(cells: string[]): boolean;
}

/** `start` is whole lines. */
export function detectDialect(start: string, hints: DialectHints): Dialect {
  const lines = start.split('\n').filter((line) => line.trim() !== '' && !PLAIN_COMMENT.test(line));
  const first = lines.slice(0, SAMPLE_LINES);
  if (first.length > 0 && 2 * first.filter(isTuple).length >= first.length && !hints.delimiter)
    return { delimiter: ',', escape: '"', tuples: true };
  const sample = `${first.join('\n')}\n`;
  const announced = /^"?sep=(.)"?\s*$/i.exec(lines[0] ?? '')?.[1];
  const all = [...DELIMITER_NAMES.keys()];
  const named =
    all.find((delimiter) => DELIMITER_NAMES.get(delimiter) === hints.delimiter) ??
    all.find((delimiter) => delimiter === announced);
  const present = all.filter((delimiter) => sample.includes(delimiter));
  let best: Dialect = { delimiter: named ?? present[0] ?? ' ', escape: '"' };
  let bestScore = 0;
  for (const delimiter of named ? [named] : present) {
    const doubled: Dialect = { delimiter, escape: '"' };
    const dialect: Dialect = usesBackslashes(start, doubled) ? { delimiter, escape: '\\' } : doubled;
    const score = scoreOf(sample, dialect, hints);
    if (score > bestScore) [best, bestScore] = [dialect, score];
  }
  return withEscapes(lines, best);
}

const isTuple = (line: string): boolean =>
  /^\s*\w*[([].*[,;\s]/.test(line) && printedList(line.replace(/,\s*$/, '')) !== undefined;

/** The lines with no backslash before a delimiter give the width. A value may also just end in a backslash. */
function withEscapes(lines: string[], dialect: Dialect): Dialect {
  const plain = lines.filter((line) => !line.includes(`\\${dialect.delimiter}`));
  if (plain.length === lines.length) return dialect;
  const sample = (plain.length > 0 ? plain : lines).slice(0, SAMPLE_LINES);
  const { rows } = splitRows(`${sample.join('\n')}\n`, 1, { ...dialect, escaped: plain.length === 0 });
  const sized = { ...dialect, width: Math.max(2, commonest(rows.map(({ cells }) => cells.length))) };
  return { ...sized, escaped: lines.some((line) => unescapedCells(line, sized)) };
}

/** Splits a header again, if it has another delimiter than the rows below it. */
export function withMendedHeader(rows: Row[], { isHeader }: DialectHints): Row[] {
  const [first, ...below] = contentOf(rows);
  const width = commonest(below.map(({ cells }) => cells.length));
  if (width < 2 || first.cells.length === width) return rows;
  const cells = [/\s*[\t,;|]\s*/, /\s+/]
    .map((delimiter) => (first.text ?? '').trim().replaceAll('"', '').split(delimiter))
    .find((names) => names.length === width && isHeader(names));
  return cells ? rows.with(rows.indexOf(first), { ...first, cells }) : rows;
}

function usesBackslashes(start: string, doubled: Dialect): boolean {
  if (!start.includes('\\"')) return false;
  const reach = (dialect: Dialect): number => splitRows(start, 1, dialect).nextLine;
  // A value that ends in a quote is written \"" and parses both ways, so a tie goes to the backslash.
  return reach({ ...doubled, escape: '\\' }) >= reach(doubled);
}

function scoreOf(sample: string, dialect: Dialect, { isHeader }: DialectHints): number {
  const all = contentOf(splitRows(sample, 1, dialect).rows);
  const unmarked = all.filter((row) => !isMarked(row));
  const rows = unmarked.length > 0 ? unmarked : all;
  const width = commonest(rows.map(({ cells }) => cells.length).filter((length) => length > 1));
  if (width === 0) return 0;
  const even = rows.filter(({ cells }) => cells.length === width).length / rows.length;
  const numeric =
    rows.filter(({ cells }) => /^\d+$/.test(cells[0]) && /^\d+$/.test(cells[1])).length / rows.length;
  if (dialect.delimiter !== ' ') {
    const header = rows.findIndex(({ cells }) => cells.length > 1 && isHeader(cells));
    // A header that was typed by hand may have another delimiter than its rows.
    const below = rows.slice(header + 1);
    const serves = header >= 0 && 2 * below.filter(({ cells }) => cells.length > 1).length >= below.length;
    return even + 2 * numeric + (serves ? 4 : 0);
  }
  // Names hold spaces, so spaces must do clearly better than any other delimiter.
  const isSpacedHeader = ({ cells, text = '' }: Row): boolean =>
    cells.length === width && !/[\t;|,]/.test(text) && isHeader(cells);
  return even * (rows.some(isSpacedHeader) ? 1.5 : 0.4) + 2 * numeric;
}
