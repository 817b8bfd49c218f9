/** Collects a log's rows over a graph's users, and can be saved wherever the scan may pause. */
import type { Notice } from '../../base/errors.ts';
import type { Input } from '../../formats/bytes/parts.ts';
import { IdMatcher, type MatcherState } from '../../formats/id-matcher.ts';
import type { PausableReader } from '../../formats/paused-reading.ts';
import type { Graph } from '../../graph/graph.ts';
import { NO_NODE } from '../../graph/ids.ts';
import type { AdoptionsState } from './adoptions.ts';
import { Rows, type RowsState } from './rows.ts';
import { type LogOptions, LogScan, type ScanState } from './scan-log.ts';
import { TimeColumn, type TimesState } from './time-column.ts';

const ROWS_A_REPORT = 1 << 17;

export interface CollectedRows {
  adoptions: AdoptionsState;
  matcher: MatcherState;
  times: TimesState;
  rows: RowsState;
}

export class LogReader implements PausableReader<ScanState, CollectedRows> {
  readonly input: Input;
  readonly warnings: Notice[] = [];
  readonly matcher: IdMatcher;
  readonly times: TimeColumn;
  readonly rows: Rows;
  readonly scan: LogScan;

  constructor(input: Input, graph: Graph, options: LogOptions, onRows?: (rows: number) => void) {
    const matcher = new IdMatcher(graph.ids);
    this.input = input;
    this.matcher = matcher;
    this.times = new TimeColumn(options.timeFormat, options.decimal);
    this.rows = new Rows(matcher, this.times);
    let visited = 0;
    const report = (): void => {
      if (++visited % ROWS_A_REPORT === 0) onRows?.(visited);
    };
    const onRow = (): void => {
      this.scan.adoptions.countRow();
      report();
    };
    this.scan = new LogScan(input, options, {
      isUser: (id) => matcher.find(id) !== NO_NODE,
      warnings: this.warnings,
      visit: (cells, layout) => {
        this.rows.add(cells, layout);
        report();
      },
      collector: { matcher, rows: this.rows, times: this.times, onRow },
    });
  }

  readAll(): Promise<void> {
    return this.scan.readAll();
  }

  save(): ScanState {
    return this.scan.save();
  }

  restore(state: ScanState): void {
    this.scan.restore(state);
  }

  collected(): CollectedRows {
    const { scan, matcher, times, rows } = this;
    return {
      adoptions: scan.adoptions.save(),
      matcher: matcher.save(),
      times: times.save(),
      rows: rows.save(),
    };
  }

  restoreCollected({ adoptions, matcher, times, rows }: CollectedRows): void {
    this.scan.adoptions.restore(adoptions);
    this.matcher.restore(matcher);
    this.times.restore(times);
    this.rows.restore(rows);
  }
}
