/** The RR sets that a group of campaigns share: the tasks that draw them, and how they are read back. */

import { CorruptFileError } from '../base/errors.ts';
import { sharedArray, sharedBytes } from '../base/shared-memory.ts';
import { sumOf } from '../base/sum.ts';
import { blockSizeFor, cutBatch, shardRangesOf } from '../runtime/batches.ts';
import { loadObject } from '../runtime/work-files.ts';
import type { Diffusion } from '../sampling/diffusion.ts';
import { type RootDistribution, rootDistributionOf } from '../sampling/root-distribution.ts';
import { BENEFIT, type PackedSets } from '../sampling/sets.ts';
import { decodeShard } from '../sampling/shard-file.ts';
import { PURPOSE } from '../sampling/streams.ts';
import type { SharedSets } from '../solve/allocation/thinning.ts';
import { reachableIn } from '../solve/root-distributions.ts';
import { diffusionOfEntry } from './entries.ts';
import type { Group, Roster } from './roster.ts';
import type { AllocationContext, AllocationState, Task } from './state.ts';

/** The total's validation draws on every campaign's seeds at once, so it needs fewer sets than the search. */
const VALIDATION_SHARE = 0.5;

export type SampleKind = 'training' | 'validation';

interface Shard {
  key: string;
  group: number;
  strata: number;
  stream: number[];
  from: number;
  to: number;
}

const strataOf = ({ strata }: Group, multiple: number): number => Math.ceil(strata * multiple);

/** The multiples of a sample's batches, by their numbers. Each round has a validation of its own. */
function batchesOf({ batches }: AllocationState, kind: SampleKind): [batch: number, multiple: number][] {
  return kind === 'training'
    ? [...batches.entries()]
    : [[batches.length - 1, VALIDATION_SHARE * sumOf(batches)]];
}

/** The sets of the group's sample. */
export const setsIn = (state: AllocationState, kind: SampleKind, group: Group): number =>
  sumOf(batchesOf(state, kind).map(([, multiple]) => strataOf(group, multiple)));

/** What the largest group's training sets take in memory. */
export const trainingBytes = (state: AllocationState, { groups }: Roster): number =>
  Math.max(...groups.map((group) => 4 * setsIn(state, 'training', group) * (1 + group.meanSetSize)));

function shardsOf(
  roster: Roster,
  kind: SampleKind,
  group: number,
  [batch, multiple]: [number, number],
): Shard[] {
  const { meanSetSize } = roster.groups[group];
  const strata = strataOf(roster.groups[group], multiple);
  const blockSize = blockSizeFor(meanSetSize);
  const cut = cutBatch([strata, 0], { meanSize: [meanSetSize, 1], blockSize: [blockSize, 1] });
  const stream = [...roster.stream, PURPOSE[kind], roster.formulation, group, batch];
  // The size is in the key, since copies of a step that race near the time limit may plan different ones.
  return shardRangesOf(cut).map(({ from, to }) => ({
    key: `${kind}/${roster.formulation}-${group}/${batch}-${strata}/${from}`,
    group,
    strata,
    stream,
    from,
    to,
  }));
}

export async function loadEnvelope({ envelope }: Group, { store }: AllocationContext): Promise<Float64Array> {
  return (await loadObject<object, { amounts: Float64Array }>(store, envelope, sharedBytes)).arrays.amounts;
}

/** Draws shards, and keeps what the latest group's need. */
function drawer(roster: Roster, context: AllocationContext): (shard: Shard) => Promise<Uint8Array> {
  const sourceOf = async (group: Group): Promise<[Diffusion, RootDistribution]> => {
    const diffusion = await diffusionOfEntry(roster.campaigns[group.members[0]], context);
    const amounts = await loadEnvelope(group, context);
    return [diffusion, rootDistributionOf({ amounts }, reachableIn(diffusion), true)];
  };
  let latest: { group: number; source: ReturnType<typeof sourceOf> } | undefined;
  return async ({ key, group, ...range }) => {
    if (latest?.group !== group) latest = { group, source: sourceOf(roster.groups[group]) };
    const [diffusion, distribution] = await latest.source;
    const blockSize = blockSizeFor(roster.groups[group].meanSetSize);
    const unlimited = { maxMembers: Number.POSITIVE_INFINITY, deadline: Number.POSITIVE_INFINITY };
    const job = {
      kind: 'shard',
      side: BENEFIT,
      label: key,
      distribution,
      blockSize,
      ...range,
      ...unlimited,
    } as const;
    // With no limits, it does not give up.
    const bytes = (await context.pool.run(diffusion, job)) as Uint8Array;
    await context.store.put(key, [bytes]);
    return bytes;
  };
}

/** They draw the newest batch of every group. */
export function samplingTasks(
  state: AllocationState,
  kind: SampleKind,
  roster: Roster,
  context: AllocationContext,
): Task[] {
  const newest = batchesOf(state, kind).at(-1) as [number, number];
  const draw = drawer(roster, context);
  return roster.groups
    .flatMap((_, group) => shardsOf(roster, kind, group, newest))
    .map((shard) => ({ key: shard.key, run: async () => void (await draw(shard)) }));
}

export interface SharedSample {
  /** In shared memory. */
  shards: SharedSets[];
  sets: number;
  members: number;
  largest: number;
}

export async function loadSample(
  state: AllocationState,
  kind: SampleKind,
  { roster, group }: { roster: Roster; group: number },
  context: AllocationContext,
): Promise<SharedSample> {
  const { store, signal } = context;
  const draw = drawer(roster, context);
  const sample: SharedSample = {
    shards: [],
    sets: setsIn(state, kind, roster.groups[group]),
    members: 0,
    largest: 0,
  };
  for (const shard of batchesOf(state, kind).flatMap((batch) => shardsOf(roster, kind, group, batch))) {
    signal?.throwIfAborted();
    const decode = (bytes: Uint8Array): PackedSets => decodeShard(bytes, shard.key, store.locate(shard.key));
    let sets: PackedSets;
    try {
      sets = decode((await store.get(shard.key)) ?? new Uint8Array());
    } catch (error) {
      if (!(error instanceof CorruptFileError)) throw error;
      // The streams are keyed, so these are the very sets that were lost.
      sets = decode(await draw(shard));
    }
    sample.shards.push({ ...unpacked(sets), stream: [...shard.stream, PURPOSE.acceptance, shard.from] });
    sample.members += sets.drawn;
    sample.largest = Math.max(sample.largest, sets.largest);
  }
  return sample;
}

function unpacked({ offsets: packedOffsets, members: bytes, width }: PackedSets): Omit<SharedSets, 'stream'> {
  const offsets = sharedArray(Uint32Array, packedOffsets.length);
  offsets.set(packedOffsets);
  const members = sharedArray(Uint32Array, bytes.length / width);
  for (let at = 0, byte = 0; at < members.length; at++) {
    let member = 0;
    for (let shift = 0; shift < 8 * width; shift += 8) member |= bytes[byte++] << shift;
    members[at] = member;
  }
  return { offsets, members };
}
