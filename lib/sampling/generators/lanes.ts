/**
 * The fast path on small graphs, for IC and LT. It advances 32 sets side by side,
 * with a bit of each node's mask for each. Their cache misses overlap, and the loop has almost no
 * branch that depends on a random number. The loop itself is in `lanes.as.ts`.
 */

import { Kernel } from '../../base/kernel.ts';
import {
  arcCountOf,
  type Diffusion,
  MAX_BLOCK,
  type Roots,
  type SetGenerator,
  type StopRule,
} from '../diffusion.ts';
import type { Random } from '../random.ts';
import type { Sets } from '../sets.ts';
import { ENTRY_WORDS, fillAliasTables } from './alias-tables.ts';
import { type Records, writeRecords } from './lane-records.ts';
import { binary } from './lanes.wasm.ts';

interface LaneKernel {
  setGraph(
    records: number,
    arcs: number,
    hasAliases: boolean,
    isSeed: number,
    maxPicks: number,
    hops: number,
  ): void;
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
/** Each thread has its own copy of the graph, so this is the most nodes, and the most arcs, that lanes take. */
const MOST_COPIED = 2 ** 22;

const NO_CUT = 2 ** 32 - 1;

export function fitsLanes(diffusion: Diffusion): boolean {
  return Math.max(diffusion.nodeCount, arcCountOf(diffusion)) <= MOST_COPIED;
}

export class LaneGenerator implements SetGenerator {
  readonly #kernel: Kernel<LaneKernel>;
  readonly #nodeCount: number;
  readonly #at: Record<
    'isSeed' | 'fromSeeds' | 'state' | 'roots' | 'variates' | 'offsets' | 'buffers',
    number
  >;
  readonly #records: Records;
  readonly #maxPicks: number;
  /** All of the kernel's memory. */
  #words: Uint32Array = new Uint32Array();
  #members = 0;
  #room = 0;
  #enough = 0;
  #cutAt = NO_CUT;

  constructor(diffusion: Diffusion) {
    const { nodeCount, inSources, probabilities, hops } = diffusion;
    const kernel = new Kernel<LaneKernel>(binary);
    const isPerArc = probabilities.kind === 'per-arc';
    const arcs = isPerArc ? kernel.allocate(4 * ENTRY_WORDS * inSources.length) : kernel.push(inSources);
    if (isPerArc)
      fillAliasTables(
        diffusion,
        probabilities,
        kernel.view(Uint32Array, arcs, ENTRY_WORDS * inSources.length),
      );
    this.#kernel = kernel;
    this.#nodeCount = nodeCount;
    this.#records = writeRecords(kernel, diffusion);
    this.#maxPicks = this.#records.most + 8;
    this.#at = {
      isSeed: kernel.allocate(nodeCount),
      fromSeeds: kernel.allocate(4 * nodeCount),
      state: kernel.allocate(64),
      roots: kernel.allocate(4 * MAX_BLOCK),
      variates: kernel.allocate(8 * MAX_BLOCK),
      offsets: kernel.allocate(4 * (MAX_BLOCK + 1)),
      buffers: kernel.top,
    };
    kernel.run.setGraph(
      this.#records.address,
      arcs,
      isPerArc,
      this.#at.isSeed,
      this.#maxPicks,
      Math.min(hops ?? 0, nodeCount),
    );
    this.#makeRoom(Math.min(2 ** 18, 16 * nodeCount));
  }

  stopAt({ isSeed, enough = 1, cutAt = NO_CUT, firstHop }: StopRule): void {
    const { isSeed: address } = this.#at;
    if (isSeed) this.#kernel.write(address, isSeed);
    else if (this.#enough > 0) this.#kernel.view(Uint8Array, address, this.#nodeCount).fill(0);
    this.#enough = isSeed ? enough : 0;
    this.#cutAt = Math.min(cutAt, NO_CUT);

    const thresholds = this.#kernel.view(Uint32Array, this.#at.fromSeeds, this.#nodeCount);
    if (firstHop) {
      const { nodes, probabilities } = firstHop;
      thresholds.fill(0);
      for (let at = 0; at < nodes.length; at++) thresholds[nodes[at]] = probabilities[at] * 2 ** 31 + 0.5;
    }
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
      const { address, words } = this.#records;
      for (let node = 0; node < this.#nodeCount; node++) this.#words[address / 4 + words * node + 3] = 0;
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
