/** A run's inputs, held where no later upload can touch them. */

import { CorruptFileError } from '../../base/errors.ts';
import { directoryEnd } from '../../base/section-file.ts';
import { encodeInstance } from '../../campaign/instance-file.ts';
import { type Prepared, prepareCampaign } from '../../campaign/prepare.ts';
import { type Campaign, graphOptionsOf } from '../../campaign/schema.ts';
import { SIGNATURE_BYTES } from '../../formats/bytes/signatures.ts';
import { readGraph } from '../../formats/read-graph.ts';
import { CSR_FILE, encodeGraph, openGraphFile } from '../../graph/csr-file.ts';
import type { Graph, Reading } from '../../graph/graph.ts';
import type { Posing } from '../../optimize/top-up.ts';
import type { Instance } from '../../solve/instance.ts';
import type { Bucket, ObjectVersion } from '../../store/s3-bucket.ts';
import { type Deployment, MEGABYTE } from '../deployment.ts';
import type { ReadyInputs } from '../inputs.ts';
import { keys } from '../keys.ts';
import type { SoFar } from '../runs/run-schema.ts';
import { objectSource, objectSources, sharedReader } from '../s3-sources.ts';
import type { AppliedTerms } from '../terms/apply-terms.ts';
import type { Flow } from './flow.ts';
import { INSTANCE, pinnedVersion, TOP_UP_INSTANCE } from './pinned-instance.ts';

const NOTES = 'inputs/notes.json';
const GRAPH_COPY = 'inputs/graph.csr';
const TURNED_GRAPH = 'inputs/turned-graph.csr';

/**
 * The whole graph, with the campaign's reading options checked against it as on the command line. What
 * the converter quoted from the upload shows who is linked to whom, so no advertiser gets to see it.
 */
export async function loadGraph(
  bucket: Bucket,
  version: ObjectVersion,
  name: string,
  campaign: Campaign,
): Promise<Graph> {
  const source = objectSource(bucket, version, keys.graph(name));
  const head = await source.read(0, SIGNATURE_BYTES);
  // Anything else would go to the readers of text, whose errors quote the file.
  directoryEnd(CSR_FILE, head, source.name);
  // The format is told from the stream's start, and S3's own would fetch megabytes that are then fetched again.
  async function* stream(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* source.streamFrom(head.length);
  }
  const graph = await readGraph([{ ...source, stream }], graphOptionsOf(campaign));
  const warnings = graph.reading.warnings.map(({ text }) => ({ text }));
  const columns = shownColumns(graph.reading, campaign);
  return { ...graph, reading: { ...graph.reading, warnings, columns } };
}

/** A learnt graph's topics are text from the provider's logs, so a report names only those of its campaign. */
function shownColumns({ columns, learnt }: Reading, { topics = {} }: Campaign): Reading['columns'] {
  const named = Object.keys(topics).map((topic) => `topic:${topic.toLowerCase()}`);
  const isShown = (key: string): boolean =>
    !learnt || !key.startsWith('topic:') || named.includes(key.toLowerCase());
  return {
    ...columns,
    values: Object.fromEntries(Object.entries(columns.values).filter(([key]) => isShown(key))),
  };
}

type Pinnable = Pick<ReadyInputs, 'graph' | 'graphObject' | 'campaign' | 'files'>;

/** Pins the graph, and applies the campaign to it. */
export async function pinAndPrepare(
  { bucket, settings }: Deployment,
  work: string,
  inputs: Pinnable,
  signal: AbortSignal,
): Promise<{ graph: Graph; pinned: Flow['graph']; prepared: Prepared }> {
  const { graph, pinned } = await pinGraph(bucket, work, inputs);
  const prepared = await prepareCampaign(graph, inputs.campaign, {
    open: async (name) => objectSources(bucket, inputs.files.get(name) ?? []),
    maxUnpackedBytes: settings.maxUsersMb * MEGABYTE,
    signal,
  });
  return { graph, pinned, prepared };
}

/** The instance has the campaign's own probabilities, so no column is fetched. */
export async function loadPinnedGraph(
  bucket: Bucket,
  pinned: Flow['graph'],
  reading: Reading,
): Promise<Graph> {
  const file = await openGraphFile(sharedReader(bucket, pinned), pinned.key);
  return { ...(await file.topology()), ids: await file.ids(), arcColumns: {}, reading };
}

/** Holds the graph as it is now. A campaign that reverses or mirrors the arcs gets the changed graph. */
export async function pinGraph(
  bucket: Bucket,
  work: string,
  inputs: Pinnable,
): Promise<{ graph: Graph; pinned: Flow['graph'] }> {
  const version = await bucket.pin(inputs.graphObject, work + GRAPH_COPY);
  const graph = await loadGraph(bucket, version, inputs.graph, inputs.campaign);
  const orientationOf = ({ direction, reversed }: Reading): string => `${direction} ${reversed}`;
  const orientation = orientationOf(graph.reading);
  const origin = `${inputs.graphObject.etag} ${orientation}`;
  const { reading } = await openGraphFile(sharedReader(bucket, version), version.key);
  if (orientationOf(reading) === orientation) return { graph, pinned: { ...version, origin } };
  await bucket.put(work + TURNED_GRAPH, encodeGraph(graph));
  return { graph, pinned: { ...(await pinnedVersion(bucket, work + TURNED_GRAPH)), origin } };
}

/** What `plan` learnt that only `publish` needs. */
export interface Notes extends Omit<Prepared, 'instance'> {
  graphName: string;
  terms?: AppliedTerms;
  /** As an advertiser may see it. */
  reading: Reading;
  previousSeeds?: string[];
  suggestion?: string;
  soFar?: SoFar;
  posing?: Posing;
}

/** `instance` is the solver's. */
export async function saveInputs(
  bucket: Bucket,
  work: string,
  instance: Instance,
  { instance: own, ...notes }: Notes & Prepared,
): Promise<void> {
  await bucket.put(work + INSTANCE, encodeInstance(instance));
  if (notes.posing?.shift) await bucket.put(work + TOP_UP_INSTANCE, encodeInstance(own));
  await bucket.put(work + NOTES, [Buffer.from(JSON.stringify(notes))]);
}

export async function loadNotes(bucket: Bucket, work: string): Promise<Notes> {
  const found = await bucket.get(work + NOTES);
  if (!found) throw new CorruptFileError(work + NOTES, 'it is missing.');
  return JSON.parse(Buffer.from(found.bytes).toString());
}
