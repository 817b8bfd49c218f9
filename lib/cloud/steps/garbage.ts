import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/**
 * Frees what an earlier call has let go of. A graph lies outside V8's heap, so V8 sees no need to collect
 * it before the next is loaded, while Lambda counts both.
 */
export async function collectGarbage(): Promise<void> {
  // Lambda takes no such flag on the command line.
  if (!collect) setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('gc') as () => void;
  await setImmediate();
  collect();
  // Buffers are freed in the background, which the next collection waits for.
  collect();
}
