import type { Delimiter, FastPath, Row } from '../../formats/tables/table.ts';

const LF = 0x0a;
const PIECE_BYTES = 1 << 16;
/** A quote, a return, a backslash that may escape, or a start that may be that of a comment, a rule or a row count. */
const UNSURE = /["\r]|\\\W|^[\s#%/`(\p{Cc}-]|^sep=/iu;

/** Splits the lines that need no parser, which is several times faster. The rest go to the general reader. */
export class PlainRows implements FastPath {
  readonly from: number;
  taken = 0;
  readonly #delimiter: Delimiter;
  readonly #visit: (row: Row) => void;

  /** `visit` is given no line numbers, since the table counts them. */
  constructor(delimiter: Delimiter, from: number, visit: (row: Row) => void) {
    this.#delimiter = delimiter;
    this.from = from;
    this.#visit = visit;
  }

  take(block: Buffer, start: number): number {
    this.taken = 0;
    let at = start;
    // The pieces start small, so that little is decoded in vain where every line is unsure.
    for (let bytes = 0; at < block.length; bytes = Math.min(PIECE_BYTES, 4 * bytes + 64)) {
      const end = block.indexOf(LF, Math.min(at + bytes, block.length - 1)) + 1;
      const lines = block.toString('utf8', at, end - 1).split('\n');
      for (let line = 0; line < lines.length; line++) {
        const text = lines[line];
        if (text === '' || UNSURE.test(text)) {
          for (let passed = 0; passed < line; passed++) at = block.indexOf(LF, at) + 1;
          return at;
        }
        this.#visit({ cells: this.#cellsOf(text), line: Number.MAX_SAFE_INTEGER, text });
        this.taken++;
      }
      at = end;
    }
    return at;
  }

  #cellsOf(text: string): string[] {
    const cells: string[] = [];
    for (let from = 0; from <= text.length; ) {
      const found = text.indexOf(this.#delimiter, from);
      const to = found < 0 ? text.length : found;
      cells.push(text.slice(from, to).trim());
      from = to + 1;
    }
    return cells;
  }
}
