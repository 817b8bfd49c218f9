import type { Graph } from '../graph/graph.ts';
import { Input } from './bytes/parts.ts';
import { GraphReader } from './graph-reader.ts';
import type { GraphOptions } from './options.ts';
import type { Source } from './source.ts';

/** `input` is a file, a folder of part files, `-` for standard input, or sources of bytes. */
export async function readGraph(input: string | Source[], options: GraphOptions = {}): Promise<Graph> {
  const reader = new GraphReader(await Input.open(input, options), options);
  await reader.readAll();
  return reader.build();
}
