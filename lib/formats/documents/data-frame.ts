/** A table that is one JSON object, as pandas writes it unless it is told to write records. */
import { isObject, type Json } from './json-stream.ts';

type JsonRecord = Record<string, Json>;

const isPlain = (value: Json): boolean => typeof value !== 'object' || value === null;
const areNumbers = (keys: string[]): boolean => keys.every((key) => /^\d+$/.test(key));

/** A record for each row, without the index. Undefined if the object is no such table. */
export function frameRecords(frame: JsonRecord): Json[] | undefined {
  const { columns, data, schema } = frame;
  if (Array.isArray(data) && isObject(schema)) return data;
  if (Array.isArray(data) && Array.isArray(columns) && data.every(Array.isArray))
    return data.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at] ?? null])));
  const names = Object.keys(frame);
  const parts = Object.values(frame) as JsonRecord[];
  const isSeries =
    names.length > 0 && names.every((name, row) => name === String(row)) && parts.every(isPlain);
  if (isSeries) return parts;
  if (parts.length === 0 || parts.some((part) => isPlain(part) || !Object.values(part).every(isPlain)))
    return undefined;
  const keys = Object.keys(parts[0]);
  if (parts.some((part) => Object.keys(part).join() !== keys.join())) return undefined;
  if (!areNumbers(keys)) return areNumbers(names) ? parts : undefined;
  return keys.map((key) => Object.fromEntries(names.map((name, at) => [name, parts[at][key]])));
}
