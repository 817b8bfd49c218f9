/** Goes through the rows of a log, in whatever files it comes. */

import { InputError, type Notice } from '../../base/errors.ts';
import { Input, type InputState } from '../../formats/bytes/parts.ts';
import type { InputOptions } from '../../formats/options.ts';
import type { Source } from '../../formats/source.ts';
import { Body, rowsBelow, TOTAL } from '../../formats/tables/body.ts';
import { columnsNamed } from '../../formats/tables/column-names.ts';
import { eachTable, type TableRequest } from '../../formats/tables/open-tables.ts';
import { contentOf, type FastPath, filledCells, type Row, type Table } from '../../formats/tables/table.ts';
import type { LogSettings } from '../settings.ts';
import { Adoptions } from './adoptions.ts';
import { type Layout, layoutOf } from './columns.ts';
import { namesKind } from './kind-columns.ts';
import { type Collector, KnownRows, suitsKnownRows } from './known-rows.ts';
import { rolesNamed } from './log-shape.ts';
import { namesOriginal } from './names.ts';
import { statedColumns } from './nested-cells.ts';
import { PlainRows } from './plain-rows.ts';
import { namesTimePart } from './time-parts.ts';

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

interface Use {
  isUser(id: string): boolean;
  usersSuffice?: boolean;
  warnings: Notice[];
  /** Is given each adoption. */
  visit(cells: string[], layout: Layout): void;
  /** With this, the plainest rows go straight to it, and are not visited. */
  collector?: Collector;
}

/** What a scan has made of the files so far. */
export interface ScanState extends Pick<LogScan, 'files' | 'layout'> {
  input: InputState;
  warnings: Notice[];
  isFromRows: boolean;
}

/** `item` is the one that the caller is after, if any. */
type ScanOptions = LogOptions & { item?: string };

export async function scanLog(sources: Source[], options: ScanOptions, use: Use): Promise<LogScan> {
  const scan = new LogScan(await Input.open(sources, options), options, use);
  await scan.readAll();
  return scan;
}

export class LogScan {
  readonly input: Input;
  readonly adoptions: Adoptions;
  files = 0;
  /** That of the last file that has any rows. */
  layout?: Layout;
  #isFromRows = false;
  readonly #options: ScanOptions;
  readonly #use: Use;

  constructor(input: Input, options: ScanOptions, use: Use) {
    const { isUser, usersSuffice, visit } = use;
    const needsItem = !usersSuffice || options.item !== undefined;
    this.input = input;
    this.adoptions = new Adoptions({ isUser, needsItem, events: options.events, visit });
    this.#options = options;
    this.#use = use;
  }

  get name(): string {
    return this.input.name;
  }

  async readAll(): Promise<void> {
    const { warnings } = this.#use;
    await eachTable(this.input, requestFor(this.#options, warnings), (table) => this.#read(table));
    warnings.push(...this.adoptions.finish(this.name));
  }

  /** A copy. Layouts and warnings never change, and there may be a warning for each of thousands of files. */
  save(): ScanState {
    const { input, files, layout } = this;
    const warnings = [...this.#use.warnings];
    return { input: structuredClone(input.save()), files, layout, warnings, isFromRows: this.#isFromRows };
  }

  restore({ input, files, layout, warnings, isFromRows }: ScanState): void {
    this.input.restore(structuredClone(input));
    this.files = files;
    this.layout = layout;
    this.#isFromRows = isFromRows;
    // The list is the caller's.
    Object.assign(this.#use.warnings, warnings).length = warnings.length;
  }

  async #read(table: Table): Promise<void> {
    const { adoptions, layout: last } = this;
    const { isUser } = this.#use;
    this.files++;
    if (contentOf(table.head).length === 0) return;
    const layout = layoutOf(table, { ...this.#use, settings: this.#options }, last, this.#isFromRows);
    this.#isFromRows =
      (this.#isFromRows && layout.columns === last?.columns) || rowsBelow(table, layout.shape).length > 0;
    this.layout = layout;
    const body = new Body(table, layout.shape, { commentLines: 0, blankLines: 0, captionLines: 0 });
    const onRow = (row: Row): void => {
      const { cells } = row;
      const isSum = TOTAL.test(cells[0]) && !isUser(cells[0]) && filledCells(cells).length < 3;
      if (!isSum && body.accepts(row)) adoptions.add(cells, layout);
    };
    await table.scan(onRow, {
      columns: columnsRead(layout),
      fastPath: this.#fastPathFor(table, layout, onRow),
    });
  }

  #fastPathFor({ delimiter = ' ' }: Table, layout: Layout, onRow: (row: Row) => void): FastPath | undefined {
    if (delimiter === ' ') return undefined;
    const { collector } = this.#use;
    const plain = new PlainRows(delimiter, layout.shape.firstLine + 1, onRow);
    return collector && suitsKnownRows(layout) ? new KnownRows(plain, delimiter, layout, collector) : plain;
  }
}

function requestFor(options: LogOptions, warnings: Notice[]): TableRequest {
  const isHeader = (cells: string[]): boolean => rolesNamed(cells, options) >= 2;
  const sheets = { sheet: options.logSheet, flag: '--log-sheet', isHeader };
  const keepsNested = (path: string): boolean =>
    statedColumns(options).some((name) => columnsNamed([path], name).length > 0) ||
    rolesNamed([path], {}) > 0 ||
    [namesKind, namesOriginal, namesTimePart].some((names) => names(path));
  return {
    options,
    isHeader,
    warnings,
    sheets,
    keepsNested,
    isRow: isHeader,
    expected: 'a log of adoptions',
  };
}

function columnsRead({ shape, columns, timeParts, kinds, nested, ownItem }: Layout): number[] {
  const others = [ownItem, ...kinds.map(({ column }) => column), ...nested.map(({ outer }) => outer)];
  return [...Object.values({ ...columns, ...timeParts }), ...others].filter(
    (column): column is number => column !== undefined && column < shape.names.length,
  );
}
