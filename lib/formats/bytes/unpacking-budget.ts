import { DataError } from '../../graph/limits.ts';
import { inUnits, MAX_PACKING_RATIO, MAX_UNPACKED_BYTES, PACKING_ALLOWANCE_BYTES } from '../limits.ts';

/** What one input, with all its files and their archives, may unpack to. */
export class UnpackingBudget {
  /** Bytes of the outermost files, so that nested archives cannot multiply the ratio. */
  packed = 0;
  unpacked = 0;
  private readonly limit: number;

  constructor(limit = MAX_UNPACKED_BYTES) {
    this.limit = limit;
  }

  spend(bytes: number): void {
    this.check(bytes);
    this.unpacked += bytes;
  }

  /** Refuses at once what would be refused once these bytes were spent. */
  check(bytes: number): void {
    const total = this.unpacked + bytes;
    if (total > this.limit) {
      throw new DataError(
        `the input is larger than ${inUnits(this.limit)} when unpacked, which is the limit.`,
      );
    }
    if (total > PACKING_ALLOWANCE_BYTES + MAX_PACKING_RATIO * this.packed) {
      throw new DataError(
        `it unpacks to more than ${MAX_PACKING_RATIO} times its size, which is the limit. Unpack it first.`,
      );
    }
  }

  async *metered(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.spend(chunk.length);
      yield chunk;
    }
  }
}
