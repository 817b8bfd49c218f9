import { zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { InputError } from '../../base/errors.ts';
import { whole } from '../../base/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import { asBuffer, ByteStream } from '../bytes/byte-stream.ts';
import type { UnpackingBudget } from '../bytes/unpacking-budget.ts';
import { openZip } from '../bytes/zip.ts';
import { inUnits, MAX_COLUMNS, MAX_HELD_CELLS, MAX_WORKBOOK_BYTES } from '../limits.ts';
import { listed } from '../messages.ts';
import { numberText } from '../numbers.ts';
import type { SeekableFile } from '../source.ts';
import { findColumn } from './column-names.ts';
import { contentOf, heldTable, type Table } from './table.ts';

/** Spreadsheets keep 15 digits. */
const LARGEST_EXACT = 1e15 - 1;

const damaged = (): DataError =>
  new DataError('the workbook is damaged. Open it and save it again, as xlsx or CSV.');

export interface SheetRequest {
  /** The user's name or number for the sheet, and the option that gives it. */
  sheet?: string;
  flag: string;
  /** Recognises the header of the sheet that the reader is after. */
  isHeader(cells: string[]): boolean;
  /** Tells the sheet by its name, where none has that header. */
  usualName?: RegExp;
  /** Recognises a sheet that may be meant even without that header. */
  contends?(sheet: Table): boolean;
}

/** The sheet that is meant, and the others that hold something. */
export async function openWorkbook(
  part: { name: string; file: SeekableFile },
  budget: UnpackingBudget,
  request: SheetRequest,
): Promise<{ chosen: Table; others: Table[] }> {
  const checked = await checkedCopy(part.name, part.file, budget);
  const sheets = await readWorkbook(checked, {
    parseNumber: (digits) => numberText(Number(digits), LARGEST_EXACT),
  }).catch(() => {
    throw damaged();
  });
  const tables = sheets.map(({ sheet, data }): Table => {
    const rows = data.map((cells, at) => ({ cells: cells.map(cellText), line: at + 1 }));
    return { ...heldTable(`${part.name}, sheet "${sheet}"`, 'row', rows), format: 'xlsx', sheet };
  });
  const filled = tables.filter(({ head }) => contentOf(head).length > 0);
  if (filled.length === 0) throw new DataError('the workbook is empty.');
  const names = sheets.map(({ sheet }) => String(sheet));
  const headed = filled.filter(
    (table) =>
      request.contends?.(table) ||
      contentOf(table.head)
        .slice(0, 30)
        .some(({ cells }) => request.isHeader(cells)),
  );
  const named = filled.filter(({ sheet = '' }) => request.usualName?.test(sheet));
  const [only, rival] = [headed, named].find(({ length }) => length > 0) ?? filled;
  const chosen = request.sheet
    ? tables[findColumn(names, request.sheet, part.name) ?? -1]
    : rival
      ? undefined
      : only;
  if (chosen) return { chosen, others: filled.filter((table) => table !== chosen) };
  const problem = request.sheet
    ? `there is no sheet "${request.sheet}"`
    : 'more than one sheet could be meant';
  throw new InputError(
    `${part.name}: ${problem}. Name one with ${request.flag}.`,
    `The sheets are ${listed(names)}.`,
  );
}

function cellText(value: unknown): string {
  if (!(value instanceof Date)) return String(value ?? '');
  return Number.isNaN(value.getTime()) ? '' : value.toISOString().replace('T00:00:00.000Z', '');
}

/** The library unpacks and pads without bounds, so it gets a copy of just what has passed the limits. */
async function checkedCopy(name: string, file: SeekableFile, budget: UnpackingBudget): Promise<Buffer> {
  const entries = (await openZip(name, file)).filter((entry) => /\.(xml|rels)$/.test(entry.name));
  const size = entries.reduce((sum, entry) => sum + entry.size, 0);
  if (size > MAX_WORKBOOK_BYTES) {
    throw new DataError(
      `the workbook is larger than ${inUnits(MAX_WORKBOOK_BYTES)} when unpacked, which is the limit. Save the sheet as CSV.`,
    );
  }
  budget.spend(size);
  const files: Record<string, Uint8Array> = {};
  let cells = 0;
  for (const entry of entries) {
    const bytes = await new ByteStream(entry.stream()).whole(MAX_WORKBOOK_BYTES);
    if (bytes.includes('sheetData')) cells += areaOf(bytes.toString('latin1'));
    if (cells > MAX_HELD_CELLS) {
      throw new DataError(
        `its sheets span more than ${whole(MAX_HELD_CELLS)} cells, which is the limit. Save the sheet as CSV.`,
      );
    }
    files[entry.name.slice(name.length + 1)] = bytes;
  }
  return asBuffer(zipSync(files, { level: 0 }));
}

/** Rows times columns. A cell that has a style and no value widens nothing. */
function areaOf(sheet: string): number {
  let [rows, columns] = [0, 1];
  for (const [, address, rest] of sheet.matchAll(/\sr\s*=\s*["']([^"']{0,40})([^<>]{0,200})/g)) {
    const [, letters, digits] = /^([A-Z]{0,3})(\d{1,7})$/.exec(address) ?? [];
    // References such as a validation's range have other shapes, but so could a forged address.
    if (digits === undefined && !/^[A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7}$/.test(address)) throw damaged();
    rows = Math.max(rows, Number(digits ?? 0));
    const column = [...(letters ?? '')].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0);
    if (column > MAX_COLUMNS) throw damaged();
    if (!rest.endsWith('/')) columns = Math.max(columns, column);
  }
  return rows * columns;
}
