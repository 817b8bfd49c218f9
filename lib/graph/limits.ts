import { InputError } from '../base/errors.ts';
import { whole } from '../base/numbers.ts';

export const MAX_NODES = 250_000_000;
/** Counted before repeats are merged, with an undirected edge as two. */
export const MAX_ARCS = 2_000_000_000;
export const MAX_ID_BYTES = 4096;
export const MAX_ID_TABLE_BYTES = 2 ** 32 - 1;

/** Data that no graph can hold. The text is a clause, so that a reader can put the file and line first. */
export class DataError extends InputError {}

export function pastLimit(what: string, limit: number): DataError {
  return new DataError(`the graph has more than ${whole(limit)} ${what}, which is the limit.`);
}
