/** For the formats whose nodes are the numbers from 1 to a declared count. */

import { whole } from '../../base/numbers.ts';
import { DataError, MAX_NODES, pastLimit } from '../../graph/limits.ts';
import { quoted } from '../messages.ts';

export function declaredCount(text = ''): number {
  if (!/^\d+$/.test(text))
    throw new DataError('the number of nodes is missing.', `It reads ${quoted(text)}.`);
  if (Number(text) > MAX_NODES) throw pastLimit('nodes', MAX_NODES);
  return Number(text);
}

export function numberedNode(text: string | undefined, count: number): string {
  if (text === undefined) throw new DataError('an edge needs two nodes, and the line has one.');
  const node = /^\d+$/.test(text) ? Number(text) : 0;
  if (node >= 1 && node <= count) return String(node);
  throw new DataError(
    `a node must be a number from 1 to ${whole(count)}, as the file declares.`,
    `It is ${quoted(text)}.`,
  );
}
