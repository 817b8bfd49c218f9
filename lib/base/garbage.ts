import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/**
 * Frees what an earlier call or step has let go of. Large arrays lie outside V8's heap, so V8 sees no need to collect
 * them before the next are made, while a limit on memory counts both.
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

/** From this many users, the arrays that a step leaves behind are worth the few milliseconds of a collection. */
const MANY_USERS = 2 ** 19;

export async function collectIfLarge(nodeCount: number): Promise<void> {
  if (nodeCount >= MANY_USERS) await collectGarbage();
}
