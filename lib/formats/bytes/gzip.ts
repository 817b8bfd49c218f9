import { createGunzip } from 'node:zlib';
import { errorCode } from '../../base/errors.ts';
import { DataError } from '../../graph/limits.ts';
import type { UnpackingBudget } from './unpacking-budget.ts';

// Deflate expands by at most 1,032 times, so one step holds at most 66 MB.
const STEP_BYTES = 1 << 16;

/** Unlike a piped stream, this gives every byte before any damage, so that a message can name the line. */
export async function* gunzip(
  packed: AsyncIterable<Buffer>,
  budget: UnpackingBudget,
): AsyncGenerator<Buffer> {
  const inflater = createGunzip({ chunkSize: 1 << 18 });
  const ready: Buffer[] = [];
  let failure: unknown;
  let wake = (): void => {};
  inflater.on('data', (chunk: Buffer) => ready.push(chunk));
  inflater.on('error', (error) => {
    failure = error;
    wake();
  });
  async function* step(start: (done: () => void) => void): AsyncGenerator<Buffer> {
    await new Promise<void>((resolve) => {
      wake = resolve;
      start(resolve);
    });
    // A bomb is refused before any of it is parsed.
    budget.check(ready.reduce((sum, chunk) => sum + chunk.length, 0));
    yield* ready.splice(0);
    if (!failure) return;
    const problem = errorCode(failure) === 'Z_BUF_ERROR' ? 'truncated' : 'corrupt';
    throw new DataError(`the gzip data is ${problem}. Copy or download the file again.`);
  }
  try {
    let fed = 0;
    for await (const chunk of packed) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        const piece = chunk.subarray(at, at + STEP_BYTES);
        if (inflater.bytesWritten === fed) yield* step((done) => inflater.write(piece, done));
        fed += piece.length;
        // zlib stops at padding without a word, and would leave out whatever follows it.
        const unread = piece.subarray(Math.max(0, piece.length - (fed - inflater.bytesWritten)));
        if (unread.some((byte) => byte !== 0))
          throw new DataError('other bytes follow the end of the gzip data.');
      }
    }
    if (inflater.bytesWritten === fed) yield* step((done) => inflater.once('close', done).end());
  } finally {
    inflater.destroy();
  }
}
