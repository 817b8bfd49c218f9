import { whole } from '../../base/numbers.ts';
import { DataError } from '../../graph/limits.ts';
import type { Collector, Direction } from '../graphs/collector.ts';
import { chooseValueColumns, requireValues } from '../graphs/value-columns.ts';

export type Attributes = ReadonlyMap<string, string>;

/** The name for a value that follows an edge's ends and has none. */
export const THIRD = 'column 3';

const MAX_ATTRIBUTES = 1000;

/** Adds edges that name their values one by one, so that a new name may turn up at any edge. */
export class EdgeAttributes {
  private readonly collector: Collector;
  private readonly file: string;
  private names = new Set<string>();
  private list: string[] = [];

  constructor(collector: Collector, file: string) {
    this.collector = collector;
    this.file = file;
  }

  add(
    source: string | undefined,
    target: string | undefined,
    direction: Direction,
    attributes: Attributes,
  ): void {
    if (!source || !target) throw new DataError(`the edge has no ${source ? 'target' : 'source'}.`);
    for (const name of attributes.keys()) if (!this.names.has(name)) this.learn(attributes);
    const kept = this.collector.addEdge(source, target, direction);
    this.collector.values.store(
      ({ key, column }) => attributes.get(this.list[column]) ?? (key === 'weight' ? '1' : ''),
      kept,
    );
  }

  finish(): void {
    const { collector, list } = this;
    if (collector.reading.rows > 0)
      requireValues(collector.values.columns, list, collector.options, this.file);
    collector.ignore(list);
  }

  save(): string[] {
    return this.list;
  }

  restore(names: string[]): void {
    this.list = names;
    this.names = new Set(names);
  }

  private learn(attributes: Attributes): void {
    const { values, options } = this.collector;
    const known = this.list.length;
    for (const name of attributes.keys()) this.names.add(name);
    if (this.names.size > MAX_ATTRIBUTES) {
      throw new DataError(
        `the edges have more than ${whole(MAX_ATTRIBUTES)} different attributes, which is the limit.`,
      );
    }
    this.list = [...this.names];
    const third = this.names.has(THIRD) ? this.list.indexOf(THIRD) : undefined;
    const names = this.list.map((name) => (name === THIRD ? '' : name));
    for (const column of chooseValueColumns({ names, free: [...names.keys()], third }, options, this.file)) {
      const isNew = column.column >= known && values.columns.every(({ key }) => key !== column.key);
      if (isNew) values.addLate({ ...column, label: this.list[column.column] });
    }
  }
}
