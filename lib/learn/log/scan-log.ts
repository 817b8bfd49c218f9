/** Goes through the rows of a log, in whatever files it comes. */
import { InputError, type Notice } from '../../base/errors.ts';
import { Input, type Part } from '../../formats/bytes/parts.ts';
import { Text } from '../../formats/bytes/text.ts';
import { formatOf } from '../../formats/documents/text-formats.ts';
import type { InputOptions } from '../../formats/options.ts';
import type { Source } from '../../formats/source.ts';
import { Body, TOTAL } from '../../formats/tables/body.ts';
import { openDelimited } from '../../formats/tables/delimited.ts';
import { contentOf, filledCells, type Row, type Table } from '../../formats/tables/table.ts';
import { DataError } from '../../graph/limits.ts';
import type { LogSettings } from '../settings.ts';
import { type Layout, layoutOf, rolesNamed } from './columns.ts';
import { PlainRows } from './plain-rows.ts';

export interface LogOptions
  extends LogSettings,
    Pick<InputOptions, 'encoding' | 'decimal' | 'signal' | 'maxUnpackedBytes'> {}

/** The path of a file or a folder, or bytes from elsewhere. */
export type LogInput = string | Source[];

/** It is opened before `graph` is read, so that a wrong name costs no wait. */
export async function openLog(
  log: LogInput,
  graph: unknown,
  open: (name: string) => Promise<Source[]>,
): Promise<Source[]> {
  if (log === '-' && graph === '-')
    throw new InputError('The graph and the log cannot both be standard input.');
  if (typeof log === 'string') return open(log);
  if (Array.isArray(log) && log.length > 0 && log.every((source) => source?.stream)) return log;
  throw new InputError('The log must be a path, or a list of sources.');
}

interface Scan {
  isUser(id: string): boolean;
  usersSuffice?: boolean;
  warnings: Notice[];
  visit(cells: string[], layout: Layout): void;
}

/** Returns the log's name, the number of its files, and the layout of the last that has any rows. */
export async function scanLog(
  sources: Source[],
  options: LogOptions,
  { visit, ...context }: Scan,
): Promise<{ name: string; files: number; layout?: Layout }> {
  const input = await Input.open(sources, options);
  const isHeader = (cells: string[]): boolean => rolesNamed(cells, options) >= 2;
  let files = 0;
  let last: Layout | undefined;
  const read = async (table: Table): Promise<void> => {
    files++;
    if (contentOf(table.head).length === 0) return;
    const layout = layoutOf(table, { ...context, settings: options }, last);
    last = layout;
    const body = new Body(table, layout.shape, { commentLines: 0, blankLines: 0, captionLines: 0 });
    const onRow = (row: Row): void => {
      const { cells } = row;
      const isSum = TOTAL.test(cells[0]) && !context.isUser(cells[0]) && filledCells(cells).length < 3;
      if (!isSum && body.accepts(row)) visit(cells, layout);
    };
    const { delimiter = ' ' } = table;
    await table.scan(onRow, {
      columns: [...Object.values(layout.columns), layout.clock].filter((column) => column !== undefined),
      fastPath: delimiter === ' ' ? undefined : new PlainRows(delimiter, layout.shape.firstLine + 1, onRow),
    });
  };
  await input.eachPart(async (part) => {
    if (part.kind !== 'text') return read(await openBinary(part, input, options, isHeader));
    const text = new Text(part.name, part.bytes, options.encoding);
    const format = await formatOf(text);
    if (format === 'JSON')
      await read(await (await import('../../formats/tables/json-table.ts')).openJsonTable(text));
    else if (format === 'table' || format === 'NetworkX edge list')
      await read(await openDelimited(text, { isHeader }));
    else throw notALog();
    context.warnings.push(...text.warnings());
  });
  context.warnings.push(...input.warnings);
  return { name: input.name, files, layout: last };
}

const notALog = (): DataError => new DataError('this is a graph, not a log of adoptions.');

async function openBinary(
  part: Exclude<Part, { kind: 'text' }>,
  { budget }: Input,
  { signal, logSheet }: LogOptions,
  isHeader: (cells: string[]) => boolean,
): Promise<Table> {
  if (part.kind === 'csr') throw notALog();
  if (part.kind === 'parquet')
    return (await import('../../formats/tables/parquet.ts')).openParquet(part, budget, signal);
  const { openWorkbook } = await import('../../formats/tables/workbook.ts');
  return (await openWorkbook(part, budget, { sheet: logSheet, flag: '--log-sheet', isHeader })).chosen;
}
