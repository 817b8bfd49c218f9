import type { Notice } from '../../base/errors.ts';
import { DataError } from '../../graph/limits.ts';
import type { Input, Part } from '../bytes/parts.ts';
import { Text } from '../bytes/text.ts';
import { formatOf } from '../documents/text-formats.ts';
import { namedEnds } from '../graphs/end-columns.ts';
import type { InputOptions } from '../options.ts';
import { openDelimited } from './delimited.ts';
import type { Table } from './table.ts';
import type { SheetRequest } from './workbook.ts';

export interface TableRequest {
  options: InputOptions;
  /** Recognises the header that the reader is after. */
  isHeader(cells: string[]): boolean;
  /** Receives what there is to say of the files. */
  warnings: Notice[];
  /** May read a text file in its own way, and then returns true. */
  readsText?(text: Text): Promise<boolean>;
  /** How to find the sheet of a workbook, if not as for a users file. */
  sheets?: Omit<SheetRequest, 'isHeader'>;
}

const notATable = (): DataError => new DataError('this is a graph, not a table of users.');

/** Visits the table of users in each part of the input. */
export async function eachTable(
  input: Input,
  request: TableRequest,
  visit: (table: Table) => Promise<void>,
): Promise<void> {
  const { options, warnings } = request;
  await input.eachPart(async (part) => {
    if (part.kind !== 'text') return visit(await openBinary(part, input, request));
    const text = new Text(part.name, part.bytes, options.encoding);
    if (!(await request.readsText?.(text))) await visit(await openText(text, request));
    warnings.push(...text.warnings());
  });
  warnings.push(...input.warnings);
}

async function openText(text: Text, { isHeader }: TableRequest): Promise<Table> {
  const format = await formatOf(text);
  if (format === 'JSON') return (await import('./json-table.ts')).openJsonTable(text);
  if (format === 'table' || format === 'NetworkX edge list') return openDelimited(text, { isHeader });
  throw notATable();
}

async function openBinary(
  part: Exclude<Part, { kind: 'text' }>,
  input: Input,
  { options, isHeader, sheets }: TableRequest,
): Promise<Table> {
  if (part.kind === 'csr') throw notATable();
  if (part.kind === 'parquet')
    return (await import('./parquet.ts')).openParquet(part, input.budget, options.signal);
  const { openWorkbook } = await import('./workbook.ts');
  // A sheet of edges may have an `id` too.
  const isUsers = (cells: string[]): boolean => isHeader(cells) && namedEnds(cells)?.kind !== 'roles';
  const request = { sheet: options.usersSheet, flag: '--users-sheet', ...sheets, isHeader: isUsers };
  return (await openWorkbook(part, input.budget, request)).chosen;
}
