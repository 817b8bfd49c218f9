import { whole } from '../../base/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import type { Text } from '../bytes/text.ts';
import { frameRecords } from '../documents/data-frame.ts';
import { eachJsonValue, fieldsOf, isObject, type Json } from '../documents/json-stream.ts';
import { MAX_COLUMNS, MAX_HELD_CELLS } from '../limits.ts';
import { heldTable, type Row, type Table } from './table.ts';

const LIST = /^(nodes|vertices|users|seeds|ids|rows|records|data|items)$/i;
const OTHER_LIST = /^(links|edges)$/i;

/**
 * Users as JSON Lines, as a list of objects or of ids, as a data frame, or as the nodes of a node-link file. The
 * rows are held, since any of them may bring a new key.
 */
export async function openJsonTable(text: Text): Promise<Table> {
  const columns = new Map<string, number>();
  const rows: Row[] = [];
  let topValues = 0;
  let wrapped = false;
  const add = (value: Json, line: number): void => {
    if (Array.isArray(value)) throw new DataError('each user must be an object with named values, or an id.');
    const cells: string[] = [];
    for (const [name, cell] of isObject(value) ? fieldsOf(value) : [['id', String(value ?? '')]]) {
      if (!columns.has(name)) columns.set(name, columns.size);
      cells[columns.get(name) as number] = cell;
    }
    if (columns.size > MAX_COLUMNS || (rows.length + 1) * columns.size > MAX_HELD_CELLS) {
      throw new DataError(
        `it has more than ${whole(MAX_COLUMNS)} keys or ${whole(MAX_HELD_CELLS)} values, which is the limit. Use CSV or Parquet.`,
      );
    }
    rows.push({ cells: Array.from(cells, (cell) => cell ?? ''), line });
  };
  await eachJsonValue(text, (value, { path, root, line }) => {
    if (path.length === 0) {
      topValues++;
      if (wrapped || Array.isArray(value)) return true;
      for (const record of (isObject(value) && frameRecords(value)) || [value]) add(record, line);
      return true;
    }
    const inList =
      topValues === 0 &&
      path.length === 2 &&
      typeof path[1] === 'number' &&
      isObject(root) &&
      !('id' in root) &&
      !(Array.isArray(value) && 'columns' in root);
    if (inList && OTHER_LIST.test(String(path[0]))) return true;
    if (inList && LIST.test(String(path[0]))) wrapped = true;
    else if (path.length > 1 || !Array.isArray(root)) return false;
    add(value, line);
    return true;
  });
  return { ...heldTable(text.name, 'line', rows), format: 'JSON', names: [...columns.keys()] };
}
