/**
 * The fast path, for IC and LT. It advances 32 sets side by side,
 * with a bit of each node's mask for each. Their cache misses overlap, and the loop has almost no
 * branch that depends on a random number. The loop itself is in `lanes.as.ts`.
 */

import { Kernel } from '../../base/kernel.ts';
import {
  type Diffusion,
  type FirstHop,
  MAX_BLOCK,
  type Roots,
  type SetGenerator,
  type StopRule,
} from '../diffusion.ts';
import type { Random } from '../random.ts';
import type { Sets } from '../sets.ts';
import { binary } from './lanes.wasm.ts';
import { writeRecords } from './pick-tables.ts';

interface LaneKernel {
  setGraph(records: number, sources: number, isSeed: number, maxPicks: number, hops: number): void;
  setAliases(aliases: number): void;
  setFirstHop(thresholds: number, anySeed: number): void;
  setBuffers(sizes: number, members: number, membersEach: number, queues: number, picksEach: number): void;
  draw(
    state: number,
    roots: number,
    variates: number,
    count: number,
    enough: number,
    cutAt: number,
    offsets: number,
    members: number,
    memberRoom: number,
  ): number;
}

const LANES = 32;
/** Beyond this, the records and the buffers of giant sets might not fit in a kernel's 4 GiB. */
const MAX_NODES = 2 ** 26;
/** Up to this many arcs, each thread has its own copy, which spares a call out of the kernel at every hop. */
const MAX_COPIED_ARCS = 2 ** 22;

const NO_CUT = 2 ** 32 - 1;

export function suitsLanes({ model, probabilities, nodeCount, inOffsets }: Diffusion): boolean {
  if (nodeCount > (probabilities.kind === 'per-arc' ? MAX_NODES / 2 : MAX_NODES)) return false;
  if (model === 'lt' || probabilities.kind === 'weighted-cascade') return true;
  // At higher probabilities, most Poisson picks would be repeats.
  if (probabilities.kind === 'uniform') return probabilities.probability <= 0.5;
  const { totals, values } = probabilities;
  let picks = 0;
  let live = 0;
  for (let node = 0; node < nodeCount; node++)
    if (inOffsets[node + 1] - inOffsets[node] > 1) picks += totals[node];
  for (let arc = 0; arc < values.length; arc++) live += values[arc];
  return picks <= 3 * live;
}

export class LaneGenerator implements SetGenerator {
  readonly #kernel: Kernel<LaneKernel>;
  readonly #nodeCount: number;
  readonly #at: Record<
    'records' | 'isSeed' | 'fromSeeds' | 'state' | 'roots' | 'variates' | 'offsets' | 'buffers',
    number
  >;
  readonly #maxPicks: number;
  /** All of the kernel's memory. */
  #words: Uint32Array = new Uint32Array();
  #members = 0;
  #room = 0;
  #enough = 0;
  #cutAt = NO_CUT;
  #firstHop: FirstHop | undefined;

  constructor(diffusion: Diffusion) {
    const { nodeCount, inSources, probabilities, hops } = diffusion;
    const aliases = probabilities.kind === 'per-arc' ? probabilities.aliases : undefined;
    const gatherFrom =
      (table: Uint32Array) =>
      (arcs: number, count: number, out: number): void => {
        const words = this.#words;
        for (let i = 0; i < count; i++) words[(out >>> 2) + i] = table[words[(arcs >>> 2) + i]];
      };
    const kernel = new Kernel<LaneKernel>(binary, {
      gatherSources: gatherFrom(inSources),
      gatherAliases: gatherFrom(
        aliases ? new Uint32Array(aliases.buffer, aliases.byteOffset, aliases.length) : inSources,
      ),
    });
    const records = kernel.allocate(16 * nodeCount);
    const copies = inSources.length <= MAX_COPIED_ARCS;
    const sources = copies ? kernel.push(inSources) : 0;
    if (aliases) kernel.run.setAliases(copies ? kernel.push(aliases) : 0);
    this.#kernel = kernel;
    this.#nodeCount = nodeCount;
    this.#maxPicks = writeRecords(kernel, diffusion, records) + 8;
    this.#at = {
      records,
      isSeed: kernel.allocate(nodeCount),
      fromSeeds: kernel.allocate(4 * nodeCount),
      state: kernel.allocate(64),
      roots: kernel.allocate(4 * MAX_BLOCK),
      variates: kernel.allocate(8 * MAX_BLOCK),
      offsets: kernel.allocate(4 * (MAX_BLOCK + 1)),
      buffers: kernel.top,
    };
    kernel.run.setGraph(records, sources, this.#at.isSeed, this.#maxPicks, Math.min(hops ?? 0, nodeCount));
    this.#makeRoom(Math.min(2 ** 18, 16 * nodeCount));
  }

  stopAt({ isSeed, enough = 1, cutAt = NO_CUT, firstHop }: StopRule): void {
    const { isSeed: address } = this.#at;
    if (isSeed) this.#kernel.write(address, isSeed);
    else if (this.#enough > 0) this.#kernel.view(Uint8Array, address, this.#nodeCount).fill(0);
    this.#enough = isSeed ? enough : 0;
    this.#cutAt = Math.min(cutAt, NO_CUT);

    const thresholds = this.#kernel.view(Uint32Array, this.#at.fromSeeds, this.#nodeCount);
    for (const node of this.#firstHop?.nodes ?? []) thresholds[node] = 0;
    this.#firstHop = firstHop;
    firstHop?.nodes.forEach((node, at) => {
      thresholds[node] = Math.round(-Math.expm1(-firstHop.hazards[at]) * 2 ** 31);
    });
    this.#kernel.run.setFirstHop(
      firstHop && isSeed ? this.#at.fromSeeds : 0,
      firstHop && isSeed ? isSeed.indexOf(1) : 0,
    );
  }

  draw({ count, nodes, variates }: Roots, random: Random): Sets {
    const kernel = this.#kernel;
    const at = this.#at;
    for (let word = 0; word < 16; word++) this.#words[at.state / 4 + word] = random.bits();
    kernel.write(at.roots, nodes.subarray(0, count));
    kernel.write(at.variates, variates.subarray(0, count));
    // A second try has the same random state, so running out of room favours no outcome.
    while (
      !kernel.run.draw(
        at.state,
        at.roots,
        at.variates,
        count,
        this.#enough,
        this.#cutAt,
        at.offsets,
        this.#members,
        this.#room,
      )
    ) {
      for (let node = 0; node < this.#nodeCount; node++) this.#words[at.records / 4 + 4 * node + 3] = 0;
      this.#makeRoom(2 * this.#room);
    }
    const offsets = kernel.view(Uint32Array, at.offsets, count + 1);
    return { offsets, members: kernel.view(Uint32Array, this.#members, offsets[count]) };
  }

  /** Buffer space costs no memory until it is used. */
  #makeRoom(members: number): void {
    const kernel = this.#kernel;
    // Not a power of two, or the lanes would compete for the same cache sets.
    const membersEach = Math.min(this.#nodeCount, members) + 17;
    const picksEach = members + this.#maxPicks + 80;
    kernel.top = this.#at.buffers;
    const sizes = kernel.allocate(8 * LANES);
    const lanes = kernel.allocate(4 * LANES * membersEach);
    kernel.run.setBuffers(sizes, lanes, membersEach, kernel.allocate(16 * picksEach), picksEach);
    this.#members = kernel.allocate(4 * members);
    this.#room = members;
    this.#words = kernel.view(Uint32Array, 0, kernel.top / 4);
  }
}
