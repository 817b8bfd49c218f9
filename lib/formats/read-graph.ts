/** From any file that holds a graph to the graph. The format is told by content, never by name. */
import { InputError } from '../base/errors.ts';
import type { Graph } from '../graph/graph.ts';
import { Input, type Part } from './bytes/parts.ts';
import { Text } from './bytes/text.ts';
import type { JsonGraphReader } from './documents/json-graph.ts';
import { refuseLookalikes } from './documents/lookalikes.ts';
import { formatOf, type TextFormat } from './documents/text-formats.ts';
import { addAdvice } from './graphs/advice.ts';
import { Collector } from './graphs/collector.ts';
import { readCsr } from './graphs/csr.ts';
import { namesEnds } from './graphs/edge-header.ts';
import { EdgeTables } from './graphs/edge-tables.ts';
import { located } from './messages.ts';
import type { GraphOptions } from './options.ts';
import type { Source } from './source.ts';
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

/** `input` is a file, a folder of part files, `-` for standard input, or sources of bytes. */
export async function readGraph(input: string | Source[], options: GraphOptions = {}): Promise<Graph> {
  const opened = await Input.open(input, options);
  const reader = new GraphReader(opened, options);
  await opened.eachPart((part) => reader.read(part));
  const graph = await reader.finish().catch((error) => {
    throw located(error, opened.name);
  });
  addAdvice(graph, options);
  return graph;
}

class GraphReader {
  private readonly input: Input;
  private readonly collector: Collector;
  private readonly tables: EdgeTables;
  private json?: JsonGraphReader;
  private converted?: Graph;
  private first?: { name: string; kind: string };
  private readonly isHeader = (cells: string[]): boolean => namesEnds(cells, this.collector.options);

  constructor(input: Input, options: GraphOptions) {
    this.input = input;
    this.collector = new Collector(options);
    this.tables = new EdgeTables(this.collector);
  }

  async read(part: Part): Promise<void> {
    const { collector, input, tables } = this;
    const { options } = collector;
    collector.reading.files++;
    if (part.kind === 'text')
      return this.readText(new Text(part.name, part.bytes, options.encoding), part.alone);
    this.admit(part.name, part.kind === 'csr' ? 'CSR' : 'table');
    if (part.kind === 'csr') this.converted = await readCsr(part.name, part.file, options);
    else if (part.kind === 'parquet') {
      const { openParquet } = await import('./tables/parquet.ts');
      await tables.read(await openParquet(part, input.budget, options.signal), part.alone);
    } else {
      const { readSheets } = await import('./graphs/sheets.ts');
      await readSheets(part, input, tables, options);
    }
  }

  async finish(): Promise<Graph> {
    if (this.converted) return this.converted;
    const { input, collector } = this;
    this.tables.finish();
    this.json?.finish();
    collector.reading.skippedFiles = input.skippedFiles;
    if (input.compressions.size > 0) collector.reading.compression = [...input.compressions].join(', ');
    collector.warn(...input.warnings);
    return collector.finish(input.name);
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
      await this.tables.read(await openDelimited(text, hints), alone);
    } else if (format === 'JSON') {
      this.json ??= new (await import('./documents/json-graph.ts')).JsonGraphReader(
        collector,
        this.input.name,
      );
      await this.json.read(text);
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
