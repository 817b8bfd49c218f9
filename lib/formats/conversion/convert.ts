/**
 * From any input to the bytes of its CSR file, in memory that grows with the users and not with the arcs. The bytes
 * are those of `encodeGraph(await readGraph(…))`, wherever the conversion has spilled or paused.
 */
import type { StreamedFile } from '../../base/section-file.ts';
import { noteMerging } from '../../graph/builder.ts';
import { streamGraph } from '../../graph/csr-file.ts';
import {
  advanceSort,
  isSorted,
  newSort,
  type SortState,
  sortedSections,
} from '../../graph/external/external-sort.ts';
import { verdictOf } from '../../graph/external/returned-arcs.ts';
import type { Graph, IdTable, Outline, Reading } from '../../graph/graph.ts';
import { Input } from '../bytes/parts.ts';
import { addLastWarnings, GraphReader } from '../graph-reader.ts';
import { located } from '../messages.ts';
import type { GraphOptions } from '../options.ts';
import { readUntilDue } from '../paused-reading.ts';
import type { Source } from '../source.ts';
import type { Pace } from './pace.ts';
import { type GraphBookmark, spillAll, spilling } from './spilling-reader.ts';

interface Sorting {
  phase: 'sorting';
  name: string;
  reading: Reading;
  ids: IdTable;
  selfLoops: number;
  endsMeet: boolean;
  sort: SortState;
}

/** Plain data, which holds for the same sources and options, and for this version of the code. */
export type Progress = { phase: 'reading'; bookmark: GraphBookmark } | Sorting;

export interface Converted {
  outline: Outline;
  file: StreamedFile;
  /** From which the file can be had again, unless it was made in memory. */
  progress?: Progress;
}

export type Outcome = Converted | { file?: undefined; progress: Progress };

/** Goes on until the file is ready or `pace` says to pause. It uses up `progress`. */
export async function convert(
  input: string | Source[],
  options: GraphOptions,
  pace: Pace,
  progress?: Progress,
): Promise<Outcome> {
  const read =
    progress?.phase === 'sorting' ? progress : await readArcs(input, options, pace, progress?.bookmark);
  if (!('phase' in read)) return { outline: read, file: streamGraph(read, read) };
  if (read.phase === 'reading') return { progress: read };
  const { sort, name } = read;
  for (let hasWorked = read !== progress; !isSorted(sort); hasWorked = true) {
    if (hasWorked && pace.isDue?.()) return { progress: read };
    options.signal?.throwIfAborted();
    await advanceSort(sort, pace.space).catch((error) => {
      throw located(error, name);
    });
    await pace.onStep?.(sort.outDegrees.length);
  }
  const outline = outlineOf(read, options);
  return { outline, file: streamGraph(outline, sortedSections(sort, pace.space)), progress: read };
}

async function readArcs(
  input: string | Source[],
  options: GraphOptions,
  pace: Pace,
  from?: GraphBookmark,
): Promise<Graph | Progress> {
  const reader = new GraphReader(await Input.open(input, options), options);
  const bookmark = await readUntilDue(spilling(reader, pace), pace, from);
  if (bookmark) return { phase: 'reading', bookmark };
  const { builder, reading } = reader.collector;
  if (!builder.arcs.spilled) return reader.build();
  await spillAll(reader, pace);
  const endsMeet = reader.finish();
  const { ids, arcs } = builder;
  const sort = newSort(arcs, ids.count, reading, pace.stepBytes);
  const { name } = reader.input;
  return { phase: 'sorting', name, reading, ids: ids.view(), selfLoops: arcs.selfLoops, endsMeet, sort };
}

function outlineOf(
  { name, ids, selfLoops, endsMeet, sort, ...read }: Sorting,
  options: GraphOptions,
): Outline {
  const { inOffsets, outDegrees, arcCount, arcsDealt, conflicts, answers } = sort;
  const reading = structuredClone(read.reading);
  noteMerging(reading, { selfLoops, repeats: arcsDealt - arcCount, conflicts });
  reading.returnedArcs = verdictOf(answers ?? { found: arcCount / 2, missed: 0 }, arcCount);
  const outline = { nodeCount: outDegrees.length, arcCount, inOffsets, outDegrees, ids, reading };
  addLastWarnings(outline, endsMeet, name, options);
  return outline;
}
