import type { Notice } from '../../base/errors.ts';
import { DataError } from '../../graph/limits.ts';
import { quoted } from '../messages.ts';
import { type DecimalMark, numberReadings, parseTypedNumber } from '../numbers.ts';
import type { Delimiter } from './table.ts';

/** The decimal mark of one file, for the numbers in it that read either way. */
export class NumberStyle {
  private readonly option?: DecimalMark;
  private readonly delimiter?: Delimiter;
  private readonly seen = new Set<DecimalMark>();
  /** The first number whose point was taken for a decimal mark with no evidence. */
  assumedFor?: string;

  /** `delimiter` is undefined for formats that programs write, which have decimal points. */
  constructor(option?: DecimalMark, delimiter?: Delimiter) {
    this.option = option;
    this.delimiter = delimiter;
  }

  /** Takes note of a cell that reads only one way. */
  learn(text: string): void {
    if (!/[.,]/.test(text)) return;
    if (/^\d+\.(\d\d?|\d{4,})$/.test(text)) {
      this.seen.add('point');
      return;
    }
    const { point, comma } = numberReadings(text);
    if ((point === undefined) !== (comma === undefined))
      this.seen.add(point === undefined ? 'comma' : 'point');
  }

  /** Whether `1.234` is a little over one, beyond doubt. */
  get hasDecimalPoint(): boolean {
    const mark = this.mark();
    return mark
      ? mark === 'point'
      : this.seen.size === 0 && this.delimiter !== ';' && this.delimiter !== '\t';
  }

  /** `what` names the value in a message, as in "the cost". A reading above `largest` is not meant. */
  read(text: string, what: string, largest = Number.POSITIVE_INFINITY): number {
    const value = parseTypedNumber(text, this.mark());
    if (value !== undefined) return value;
    const { point, comma = 0 } = numberReadings(text);
    const detail = `It is ${quoted(text)}.`;
    if (point === undefined) throw new DataError(`${what} is not a number.`, detail);
    if (Math.max(point, comma) > largest) return Math.min(point, comma);
    if (text.includes('.') && this.seen.size === 0 && this.delimiter !== ';') {
      if (!this.hasDecimalPoint) this.assumedFor ??= text;
      return point;
    }
    throw new DataError(
      `${what} reads two ways, as its mark may set off decimals or thousands. ` +
        'Say which is the decimal mark, with --decimal point or --decimal comma.',
      detail,
    );
  }

  warnings(file: string): Notice[] {
    if (this.assumedFor === undefined) return [];
    const text = `${file}: points in numbers were read as decimal marks. If they set off thousands, add --decimal comma.`;
    return [{ text, detail: `One such number is ${quoted(this.assumedFor)}.` }];
  }

  private mark(): DecimalMark | undefined {
    if (this.option || this.seen.size !== 1) return this.option;
    return this.seen.has('point') ? 'point' : 'comma';
  }
}
