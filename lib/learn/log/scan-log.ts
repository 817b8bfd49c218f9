/** Goes through the rows of a log, in whatever files it comes. */

import { InputError, type Notice } from '../../base/errors.ts';
import { Input } from '../../formats/bytes/parts.ts';
import type { InputOptions } from '../../formats/options.ts';
import type { Source } from '../../formats/source.ts';
import { Body, TOTAL } from '../../formats/tables/body.ts';
import { eachTable } from '../../formats/tables/open-tables.ts';
import { contentOf, filledCells, type Row, type Table } from '../../formats/tables/table.ts';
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
  const sheets = { sheet: options.logSheet, flag: '--log-sheet', isHeader };
  const { warnings } = context;
  await eachTable(input, { options, isHeader, warnings, sheets, expected: 'a log of adoptions' }, read);
  return { name: input.name, files, layout: last };
}
