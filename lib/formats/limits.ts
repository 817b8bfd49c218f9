/** Limits on users' files, far above real use. Those on nodes, arcs and ids are in `graph/limits.ts`. */

import { whole } from '../base/numbers.ts';
import { DataError } from '../graph/limits.ts';

const MIB = 2 ** 20;

/** Also bounds a quoted field that spans lines, and one value or tag of JSON or XML. */
export const MAX_LINE_BYTES = 4 * MIB;
export const MAX_COLUMNS = 16_384;
export const MAX_NESTING = 64;
export const MAX_ARCHIVE_DEPTH = 3;
export const MAX_ARCHIVE_ENTRIES = 100_000;
export const MAX_UNPACKED_BYTES = 64 * 1024 * MIB;
/** Real graphs pack by 3 to 50 times. The ratio is checked only beyond the allowance. */
export const MAX_PACKING_RATIO = 300;
export const PACKING_ALLOWANCE_BYTES = 32 * MIB;
/** For a zip or Parquet file that comes from a pipe or an archive, and so must be held whole. */
export const MAX_HELD_BYTES = 2048 * MIB;
export const MAX_WORKBOOK_BYTES = 400 * MIB;
/** Workbooks, and users in JSON, are held whole. */
export const MAX_HELD_CELLS = 30_000_000;
/** In one record, or beside the lists of nodes and edges. */
export const MAX_JSON_VALUES = 2_000_000;
export const MAX_PARQUET_PAGE_BYTES = 256 * MIB;
export const MAX_PARQUET_PAGE_VALUES = 16_000_000;
export const MAX_SETTINGS_BYTES = 4 * MIB;

/** Nodes that a header may declare and no line mention. It keeps a tiny file from claiming gigabytes. */
export const maxUnlistedNodes = (listed: number): number => 1_000_000 + 10 * listed;

export function inUnits(bytes: number): string {
  if (bytes % (1024 * MIB) === 0) return `${whole(bytes / 1024 / MIB)} GiB`;
  return bytes % MIB === 0 ? `${whole(bytes / MIB)} MiB` : `${whole(bytes)} bytes`;
}

export function tooLong(what: string): DataError {
  return new DataError(`${what} is longer than ${inUnits(MAX_LINE_BYTES)}, which is the limit.`);
}

export function tooDeep(): DataError {
  return new DataError(`it is nested more than ${MAX_NESTING} deep, which is the limit.`);
}
