import type { Notice } from '../../base/errors.ts';
import { DataError } from '../../graph/limits.ts';
import type { Input, Part } from '../bytes/parts.ts';
import { Text } from '../bytes/text.ts';
import { formatOf } from '../documents/text-formats.ts';
import { namedEnds } from '../graphs/end-columns.ts';
import type { InputOptions } from '../options.ts';
import type { Pauses } from '../pauses.ts';
import { openDelimited } from './delimited.ts';
import type { JsonRequest } from './json-table.ts';
import type { Table } from './table.ts';
import type { SheetRequest } from './workbook.ts';

export interface TableRequest extends JsonRequest {
  options: InputOptions;
  /** Recognises the header that the reader is after. */
  isHeader(cells: string[]): boolean;
  /** Receives what there is to say of the files. */
  warnings: Notice[];
  /** May read a text file in its own way, and then returns true. */
  readsText?(text: Text): Promise<boolean>;
  /** How to find the sheet of a workbook, if not as for a users file. */
  sheets?: Partial<SheetRequest>;
  /** What the file should have been, if it is a graph. */
  expected?: string;
}

const notATable = ({ expected = 'a table of users' }: TableRequest): DataError =>
  new DataError(`this is a graph, not ${expected}.`);

/** Visits the table in each part of the input. */
export async function eachTable(
  input: Input,
  request: TableRequest,
  visit: (table: Table) => Promise<void>,
): Promise<void> {
  const { options, warnings } = request;
  await input.eachPart(async (part) => {
    if (part.kind !== 'text') return visit(await openBinary(part, input, request));
    const text = new Text(part.name, part.bytes, options.encoding, part.bytesFrom);
    if (!(await request.readsText?.(text))) await visit(await openText(text, request, input.pauses));
    warnings.push(...text.warnings());
  });
  warnings.push(...input.warnings);
}

async function openText(text: Text, request: TableRequest, pauses?: Pauses): Promise<Table> {
  const { isHeader } = request;
  const format = await formatOf(text);
  if (format === 'JSON') return (await import('./json-table.ts')).openJsonTable(text, request);
  if (format === 'table' || format === 'NetworkX edge list') return openDelimited(text, { isHeader }, pauses);
  throw notATable(request);
}

async function openBinary(
  part: Exclude<Part, { kind: 'text' }>,
  input: Input,
  request: TableRequest,
): Promise<Table> {
  const { options, isHeader, sheets } = request;
  if (part.kind === 'csr') throw notATable(request);
  if (part.kind === 'parquet')
    return (await import('./parquet.ts')).openParquet(part, input.budget, options.signal, input.pauses);
  const { openWorkbook } = await import('./workbook.ts');
  // A sheet of edges may have an `id` too.
  const isUsers = (cells: string[]): boolean => isHeader(cells) && namedEnds(cells)?.kind !== 'roles';
  const wanted = { sheet: options.usersSheet, flag: '--users-sheet', isHeader: isUsers, ...sheets };
  return (await openWorkbook(part, input.budget, wanted)).chosen;
}
