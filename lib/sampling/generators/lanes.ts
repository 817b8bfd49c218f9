/**
 * The fast path, for models in which all arcs into a node share one probability. It advances 32 sets side by
 * side, with a bit of each node's mask for each. Their cache misses overlap, and the loop has almost no
 * branch that depends on a random number. The loop itself is in `lanes.as.ts`.
 */
import { Kernel } from '../../base/kernel.ts';
import { type Diffusion, MAX_BLOCK, type Roots, type SetGenerator, sharedProbability } from '../diffusion.ts';
import { maxInDegree } from '../live-arcs.ts';
import type { Random } from '../random.ts';
import type { Sets } from '../sets.ts';
import { binary } from './lanes.wasm.ts';
import { pickThresholds } from './pick-tables.ts';

interface LaneKernel {
  setGraph(records: number, sources: number, isSeed: number, maxPicks: number): void;
  setBuffers(sizes: number, members: number, membersEach: number, queues: number, picksEach: number): void;
  draw(
    state: number,
    roots: number,
    variates: number,
    count: number,
    enough: number,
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

export function suitsLanes({ model, probabilities, nodeCount }: Diffusion): boolean {
  if (probabilities.kind === 'per-arc' || nodeCount > MAX_NODES) return false;
  // At higher probabilities, most Poisson picks would be repeats.
  return model === 'lt' || probabilities.kind === 'weighted-cascade' || probabilities.probability <= 0.5;
}

export class LaneGenerator implements SetGenerator {
  readonly #kernel: Kernel<LaneKernel>;
  readonly #nodeCount: number;
  readonly #at: Record<'records' | 'isSeed' | 'state' | 'roots' | 'variates' | 'offsets' | 'buffers', number>;
  readonly #maxPicks: number;
  /** All of the kernel's memory. */
  #words: Uint32Array = new Uint32Array();
  #members = 0;
  #room = 0;
  #enough = 0;

  constructor(diffusion: Diffusion) {
    const { nodeCount, inSources } = diffusion;
    const gather = (address: number, count: number): void => {
      const words = this.#words;
      for (let at = address >>> 2, end = at + count; at < end; at++) words[at] = inSources[words[at]];
    };
    const kernel = new Kernel<LaneKernel>(binary, { gather });
    const records = kernel.allocate(16 * nodeCount);
    const sources = inSources.length <= MAX_COPIED_ARCS ? kernel.push(inSources) : 0;
    this.#kernel = kernel;
    this.#nodeCount = nodeCount;
    this.#maxPicks = this.#writeRecords(diffusion, records) + 8;
    this.#at = {
      records,
      isSeed: kernel.allocate(nodeCount),
      state: kernel.allocate(64),
      roots: kernel.allocate(4 * MAX_BLOCK),
      variates: kernel.allocate(8 * MAX_BLOCK),
      offsets: kernel.allocate(4 * (MAX_BLOCK + 1)),
      buffers: kernel.top,
    };
    kernel.run.setGraph(records, sources, this.#at.isSeed, this.#maxPicks);
    this.#makeRoom(Math.min(2 ** 18, 16 * nodeCount));
  }

  stopAt(isSeed: Uint8Array | undefined, enough: 1 | 2): void {
    this.#enough = isSeed ? enough : 0;
    if (isSeed) this.#kernel.write(this.#at.isSeed, isSeed);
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

  /** Returns the length of the longest table of thresholds. Nodes of one degree share a table. */
  #writeRecords(diffusion: Diffusion, address: number): number {
    const { model, probabilities, nodeCount, inOffsets } = diffusion;
    if (probabilities.kind === 'per-arc')
      throw new TypeError('Lanes need one probability for all arcs into a node.');
    const tableOf = new Uint32Array(maxInDegree(diffusion) + 1);
    let longest = 0;
    for (let node = 0; node < nodeCount; node++) {
      const degree = inOffsets[node + 1] - inOffsets[node];
      if (tableOf[degree] !== 0) continue;
      const thresholds = pickThresholds(model, degree, sharedProbability(probabilities, degree));
      tableOf[degree] = this.#kernel.push(Uint32Array.from(thresholds));
      longest = Math.max(longest, thresholds.length);
    }
    const records = this.#kernel.view(Uint32Array, address, 4 * nodeCount);
    for (let node = 0; node < nodeCount; node++) {
      const degree = inOffsets[node + 1] - inOffsets[node];
      records[4 * node] = inOffsets[node];
      records[4 * node + 1] = degree;
      records[4 * node + 2] = tableOf[degree];
    }
    return longest;
  }

  /** Buffer space costs no memory until it is used. */
  #makeRoom(members: number): void {
    const kernel = this.#kernel;
    // Not a power of two, or the lanes would compete for the same cache sets.
    const membersEach = Math.min(this.#nodeCount, members) + 17;
    const picksEach = members + this.#maxPicks + 80;
    kernel.top = this.#at.buffers;
    const sizes = kernel.allocate(4 * LANES);
    const lanes = kernel.allocate(4 * LANES * membersEach);
    kernel.run.setBuffers(sizes, lanes, membersEach, kernel.allocate(16 * picksEach), picksEach);
    this.#members = kernel.allocate(4 * members);
    this.#room = members;
    this.#words = kernel.view(Uint32Array, 0, kernel.top / 4);
  }
}
