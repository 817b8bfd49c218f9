/** From any file that holds a graph to the graph. The format is told by content, never by name. */
import { InputError } from '../base/errors.ts';
import type { SpilledArcs } from '../graph/external/spilled-arcs.ts';
import type { Graph, IdTable, Outline } from '../graph/graph.ts';
import { IdIndex } from '../graph/ids.ts';
import type { Input, InputState, Part } from './bytes/parts.ts';
import { Text } from './bytes/text.ts';
import type { NodesState } from './documents/declared-nodes.ts';
import type { JsonGraphReader, JsonState } from './documents/json-graph.ts';
import { refuseLookalikes } from './documents/lookalikes.ts';
import { formatOf, type TextFormat } from './documents/text-formats.ts';
import { addAdvice } from './graphs/advice.ts';
import { addWarnings, Collector, type CollectorState } from './graphs/collector.ts';
import { readCsr } from './graphs/csr.ts';
import { namesEnds } from './graphs/edge-header.ts';
import { EdgeTables, type TablesState } from './graphs/edge-tables.ts';
import { shapeWarnings } from './graphs/shape-warnings.ts';
import { located } from './messages.ts';
import type { GraphOptions } from './options.ts';
import { openDelimited } from './tables/delimited.ts';

type DocumentReader = (text: Text, collector: Collector) => Promise<void>;

/** Loaded on demand, so that a plain list of edges waits for none of their libraries. */
const DOCUMENT_READERS: Record<
  Exclude<TextFormat, 'table' | 'JSON' | 'NetworkX adjacency list'>,
  () => Promise<DocumentReader>
> = {
  'Matrix Market': async () => (await import('./documents/matrix-market.ts')).readMatrixMarket,
  Pajek: async () => (await import('./documents/pajek.ts')).readPajek,
  GML: async () => (await import('./documents/gml.ts')).readGml,
  XML: async () => (await import('./documents/xml.ts')).readXml,
  'NetworkX edge list': async () => (await import('./documents/networkx.ts')).readDictionaryEdges,
};

/** What the reader has made of the files so far. It is small. */
export interface ReaderState {
  input: InputState;
  collector: CollectorState;
  tables: TablesState;
  json?: JsonState;
  first?: { name: string; kind: string };
}

/** What the reader has taken from the files, once its arcs have been spilled. */
export interface Collected {
  ids: IdTable;
  arcs?: SpilledArcs;
  nodeTables: { name: string; ids: IdTable }[];
  declared?: NodesState;
}

/** The warnings that need the sorted graph. `endsMeet` is what `GraphReader.finish` returned. */
export function addLastWarnings(
  graph: Outline,
  endsMeet: boolean,
  name: string,
  options: GraphOptions,
): void {
  addWarnings(graph.reading, shapeWarnings(graph, endsMeet, name));
  addAdvice(graph, options);
}

export class GraphReader {
  readonly input: Input;
  readonly collector: Collector;
  private readonly tables: EdgeTables;
  private json?: JsonGraphReader;
  private converted?: Graph;
  private first?: ReaderState['first'];
  private readonly isHeader = (cells: string[]): boolean => namesEnds(cells, this.collector.options);

  constructor(input: Input, options: GraphOptions) {
    this.input = input;
    this.collector = new Collector(options);
    this.tables = new EdgeTables(this.collector);
  }

  readAll(): Promise<void> {
    return this.input.eachPart((part) => this.read(part));
  }

  /** The graph, if all its arcs are in memory. */
  async build(): Promise<Graph> {
    const { converted, input, collector } = this;
    const { builder, reading, options } = collector;
    if (converted) {
      addAdvice(converted, options);
      return converted;
    }
    const endsMeet = this.finish();
    const graph = await builder.buildInterruptibly(reading, options.signal).catch((error) => {
      throw located(error, input.name);
    });
    addLastWarnings(graph, endsMeet, input.name, options);
    return graph;
  }

  /** All that comes before the arcs are sorted. Returns whether any user is both a source and a target. */
  finish(): boolean {
    const { input, collector } = this;
    try {
      this.tables.finish();
      this.json?.finish();
      collector.reading.skippedFiles = input.skippedFiles;
      if (input.compressions.size > 0) collector.reading.compression = [...input.compressions].join(', ');
      collector.warn(...input.warnings);
      return collector.finish(input.name);
    } catch (error) {
      throw located(error, input.name);
    }
  }

  /** A CSR file is taken whole, and is no part of what is saved. */
  get canSave(): boolean {
    return !this.converted;
  }

  /** A copy, which further reading leaves as it is. */
  save(): ReaderState {
    const { input, collector, tables, json, first } = this;
    const parts = { input: input.save(), collector: collector.save(), tables: tables.save() };
    return structuredClone({ ...parts, json: json?.save(), first });
  }

  async restore(state: ReaderState): Promise<void> {
    const { input, collector, tables, json, first } = structuredClone(state);
    this.input.restore(input);
    this.collector.restore(collector);
    this.tables.restore(tables);
    if (json) (await this.jsonReader()).restore(json);
    this.first = first;
  }

  collected(): Collected {
    const { ids, arcs } = this.collector.builder;
    const nodeTables = this.tables.nodeTables.map(({ name, ids }) => ({ name, ids: ids.view() }));
    return { ids: ids.view(), arcs: arcs.spilled, nodeTables, declared: this.json?.nodes.save() };
  }

  restoreIds(ids: IdTable): void {
    this.collector.builder.ids = IdIndex.of(ids);
  }

  restoreCollected({ arcs, nodeTables, declared }: Omit<Collected, 'ids'>): void {
    this.collector.builder.arcs.spilled = arcs;
    this.tables.nodeTables.length = 0;
    for (const { name, ids } of nodeTables) this.tables.nodeTables.push({ name, ids: IdIndex.of(ids) });
    if (declared) this.json?.nodes.restore(declared);
  }

  private async read(part: Part): Promise<void> {
    const { collector, input, tables } = this;
    const { options } = collector;
    collector.reading.files++;
    if (part.kind === 'text')
      return this.readText(new Text(part.name, part.bytes, options.encoding, part.bytesFrom), part.alone);
    this.admit(part.name, part.kind === 'csr' ? 'CSR' : 'table');
    if (part.kind === 'csr') this.converted = await readCsr(part.name, part.file, options);
    else if (part.kind === 'parquet') {
      const { openParquet } = await import('./tables/parquet.ts');
      await tables.read(await openParquet(part, input.budget, options.signal, input.pauses), part.alone);
    } else {
      const { readSheets } = await import('./graphs/sheets.ts');
      await readSheets(part, input, tables, options);
    }
  }

  private async readText(text: Text, alone: boolean): Promise<void> {
    const { collector } = this;
    const { options, reading } = collector;
    const format = await formatOf(text);
    if (format === 'table' && !options.format && !this.first) await refuseLookalikes(text);
    this.admit(text.name, format);
    if (format === 'table' || format === 'NetworkX adjacency list') {
      if (format !== 'table') this.tables.listFormat = 'adjacency-list';
      const anyWidth = format !== 'table' || options.format === 'adjacency-list';
      const hints = { delimiter: options.delimiter, isHeader: this.isHeader, anyWidth };
      await this.tables.read(await openDelimited(text, hints, this.input.pauses), alone);
    } else if (format === 'JSON') {
      await (await this.jsonReader()).read(text, this.input.pauses);
    } else {
      reading.format = format;
      await (await DOCUMENT_READERS[format]())(text, collector);
      const ignored =
        options.sourceColumn || options.targetColumn
          ? '--source-column and --target-column were'
          : options.format && '--format was';
      if (ignored) collector.warn({ text: `${text.name} is ${reading.format}, so ${ignored} ignored.` });
    }
    if (!reading.encoding || reading.encoding === 'utf-8') reading.encoding = text.encoding.name;
    collector.warn(...text.warnings());
  }

  private async jsonReader(): Promise<JsonGraphReader> {
    const { JsonGraphReader } = await import('./documents/json-graph.ts');
    this.json ??= new JsonGraphReader(this.collector, this.input.name);
    return this.json;
  }

  /** Only tables and JSON Lines come in parts. */
  private admit(name: string, kind: string): void {
    const { first } = this;
    this.first ??= { name, kind };
    if (!first || (first.kind === kind && (kind === 'table' || (kind === 'JSON' && !this.json?.isDocument))))
      return;
    throw new InputError(
      `${first.name} and ${name} are not parts of one table. Give the one file that holds the graph.`,
    );
  }
}
