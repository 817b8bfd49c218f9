import { Kernel } from '../base/kernel.ts';
import { type BySide, bySide, type PackedSets, type Sets, SIDES } from '../sampling/sets.ts';
import type { Tally } from './problem.ts';
import { binary } from './reduce.wasm.ts';

interface ReduceKernel {
  countRoots(offsets: number, sets: number, members: number, width: number, counts: number): void;
  reduce(
    offsets: number,
    sets: number,
    members: number,
    width: number,
    status: number,
    alone: number,
    shared: number,
    keptOffsets: number,
    kept: number,
    totals: number,
  ): void;
}

/**
 * Makes passes over the sets, a shard at a time, under a fixed status of the nodes. A set with a node
 * fixed in is only counted, nodes fixed out leave their sets, and a set with one node left is counted
 * at that node.
 */
export class Reducer {
  readonly #kernel: Kernel<ReduceKernel> = new Kernel(binary);
  readonly #nodeCount: number;
  readonly #status: number;
  readonly #alone: BySide<number>;
  readonly #shared: BySide<number>;
  readonly #rooted: BySide<number>;
  readonly #blockArea: number;
  #covered: BySide<number> = [0, 0];

  constructor(nodeCount: number) {
    const counts = (): BySide<number> => bySide(() => this.#kernel.allocate(4 * nodeCount));
    this.#nodeCount = nodeCount;
    this.#status = this.#kernel.allocate(nodeCount);
    this.#alone = counts();
    this.#shared = counts();
    this.#rooted = counts();
    this.#blockArea = this.#kernel.top;
  }

  /** Views of the counts so far in this pass, good until the next `add`. */
  get tally(): Tally {
    return { covered: this.#covered, alone: this.#views(this.#alone), shared: this.#views(this.#shared) };
  }

  /** How many of the sets added with `countRoots` have each node as their root. Views, as above. */
  get rooted(): BySide<Int32Array> {
    return this.#views(this.#rooted);
  }

  /** Starts a pass, or takes one up from its `saved` counts. */
  begin(status: Uint8Array, saved?: Tally): void {
    this.#kernel.write(this.#status, status);
    this.#covered = saved ? [...saved.covered] : [0, 0];
    const tally = this.tally;
    for (const side of SIDES) {
      for (const name of ['alone', 'shared'] as const) {
        if (saved) tally[name][side].set(saved[name][side]);
        else tally[name][side].fill(0);
      }
    }
  }

  /** Returns the sets that still have several open nodes, as views that are good until the next call. */
  add({ side, width, offsets, members, cutRoots }: PackedSets, countRoots = false): Sets {
    const kernel = this.#kernel;
    const sets = offsets.length - 1;
    kernel.top = this.#blockArea;
    const block = [kernel.push(offsets), sets, kernel.push(members), width] as const;
    const totals = kernel.allocate(8);
    const keptOffsets = kernel.allocate(offsets.byteLength);
    const kept = kernel.allocate(4 * offsets[sets]);
    if (countRoots) {
      kernel.run.countRoots(...block, this.#rooted[side]);
      const rooted = this.rooted[side];
      for (let at = 0; at < cutRoots.length; at++) rooted[cutRoots[at]]++;
    }
    kernel.run.reduce(
      ...block,
      this.#status,
      this.#alone[side],
      this.#shared[side],
      keptOffsets,
      kept,
      totals,
    );
    const [keptSets, covered] = kernel.view(Uint32Array, totals, 2);
    this.#covered[side] += covered + cutRoots.length;
    const ends = kernel.view(Uint32Array, keptOffsets, keptSets + 1);
    return { offsets: ends, members: kernel.view(Uint32Array, kept, ends[keptSets]) };
  }

  #views(addresses: BySide<number>): BySide<Int32Array> {
    return bySide((side) => this.#kernel.view(Int32Array, addresses[side], this.#nodeCount));
  }
}
