/** Passes over the sets that keep next to nothing for the users who are out of the running. */
import { Kernel } from '../base/kernel.ts';
import {
  BENEFIT,
  type BySide,
  bySide,
  COST,
  type PackedSets,
  ROOTLESS,
  SIDES,
  type Side,
} from '../sampling/sets.ts';
import { type KernelSets, pushSets } from './kernel-sets.ts';
import { binary } from './shortlist.wasm.ts';

interface ShortlistKernel {
  placeOf(list: number, node: number): number;
  countRoots(...args: [...KernelSets, counts: number, amount: number]): void;
  countMembers(...args: [...KernelSets, counts: number, forced: number]): number;
  keepListed(
    ...args: [...KernelSets, list: number, rooted: number, keptOffsets: number, kept: number]
  ): number;
}

function pushList(kernel: Kernel<ShortlistKernel>, nodes: Uint32Array, nodeCount: number): number {
  const table = new Uint32Array(2 * Math.ceil(nodeCount / 32));
  for (let place = nodes.length - 1; place >= 0; place--) {
    const entry = 2 * (nodes[place] >>> 5);
    table[entry] |= 1 << (nodes[place] & 31);
    table[entry + 1] = place;
  }
  return kernel.push(table);
}

export interface GainCounts {
  /** By node: the sets that hold it and no forced seed, less all those that it is the root of. */
  others: BySide<Int32Array>;
  rootedCost: Int32Array;
  /** The sets that hold a forced seed, and benefit sets that were cut short. */
  covered: BySide<number>;
}

export interface PartialCounts extends Pick<GainCounts, 'covered'> {
  benefit: Int32Array;
  cost?: Int32Array;
  rootedCost?: Int32Array;
}

function addTo(counts: Int32Array, more: Int32Array): void {
  for (let at = 0; at < counts.length; at++) counts[at] += more[at];
}

/** Counts what the users' marginal-gain bounds are made of. The cost side's `others` stay at 0 unless it `countsCost`. */
export class GainCounter {
  readonly #kernel: Kernel<ShortlistKernel> = new Kernel(binary);
  readonly #nodeCount: number;
  readonly #countsCost: boolean;
  readonly #forced: number;
  readonly #others: BySide<number>;
  readonly #rootedCost: number;
  readonly #blockArea: number;
  readonly #covered: BySide<number> = [0, 0];
  #hasCost = false;

  constructor(nodeCount: number, forced: Uint32Array, countsCost: boolean) {
    const kernel = this.#kernel;
    this.#nodeCount = nodeCount;
    this.#countsCost = countsCost;
    this.#forced = forced.length > 0 ? pushList(kernel, forced, nodeCount) : 0;
    this.#others = bySide(() => kernel.allocate(4 * nodeCount));
    this.#rootedCost = kernel.allocate(4 * nodeCount);
    this.#blockArea = kernel.top;
  }

  /** Views, good until the next `add`. Writing to them takes up a count that was saved. */
  get counts(): GainCounts {
    const view = (address: number): Int32Array => this.#kernel.view(Int32Array, address, this.#nodeCount);
    return {
      others: bySide((side) => view(this.#others[side])),
      rootedCost: view(this.#rootedCost),
      covered: this.#covered,
    };
  }

  /** For another counter to absorb. It leaves out what has stayed at 0. */
  partialCounts(): PartialCounts {
    const { others, rootedCost, covered } = this.counts;
    return {
      covered,
      benefit: others[BENEFIT],
      ...(this.#hasCost && { rootedCost }),
      ...(this.#hasCost && this.#countsCost && { cost: others[COST] }),
    };
  }

  absorb({ covered, benefit, cost, rootedCost }: PartialCounts): void {
    const { counts } = this;
    for (const side of SIDES) this.#covered[side] += covered[side];
    addTo(counts.others[BENEFIT], benefit);
    if (cost) addTo(counts.others[COST], cost);
    if (rootedCost) addTo(counts.rootedCost, rootedCost);
  }

  /** Returns what the sets took to draw. */
  count(sets: PackedSets): Pick<PackedSets, 'side' | 'drawn' | 'largest'> {
    this.add(sets);
    return { side: sets.side, drawn: sets.drawn, largest: sets.largest };
  }

  add(sets: PackedSets): void {
    const { side, otherRoots } = sets;
    this.#hasCost ||= side === COST;
    const kernel = this.#kernel;
    kernel.top = this.#blockArea;
    const block = pushSets(kernel, sets);
    const countRoots = (address: number, amount: number): void => {
      if (sets.leadWithRoots) kernel.run.countRoots(...block, address, amount);
      const counts = kernel.view(Int32Array, address, this.#nodeCount);
      for (let at = 0; at < otherRoots.length; at++) counts[otherRoots[at]] += amount;
    };
    if (side !== BENEFIT) countRoots(this.#rootedCost, 1);
    if (side !== BENEFIT && !this.#countsCost) return;
    this.#covered[side] += kernel.run.countMembers(...block, this.#others[side], this.#forced) + sets.cutSets;
    countRoots(this.#others[side], -1);
  }
}

/** Takes all but some nodes out of the sets, and numbers those by their place in the list. */
export class Shortlist {
  readonly #kernel: Kernel<ShortlistKernel> = new Kernel(binary);
  readonly #nodes: Uint32Array;
  readonly #list: number;
  readonly #rooted: BySide<number>;
  readonly #blockArea: number;

  /** `nodes` are in rising order. */
  constructor(nodes: Uint32Array, nodeCount: number) {
    this.#nodes = nodes;
    this.#list = pushList(this.#kernel, nodes, nodeCount);
    this.#rooted = bySide(() => this.#kernel.allocate(4 * nodes.length));
    this.#blockArea = this.#kernel.top;
  }

  /** By place: how many of the sets so far have that node as their root. Views, good until the next `keep`. */
  get rooted(): BySide<Int32Array> {
    return bySide((side) => this.#kernel.view(Int32Array, this.#rooted[side], this.#nodes.length));
  }

  rootedOn(side: Side): Int32Array {
    return this.rooted[side];
  }

  /** Adds another list's counts of roots. */
  absorb(side: Side, rooted: Int32Array): void {
    addTo(this.rooted[side], rooted);
  }

  /** The sets that are not left empty, as views. They no longer begin with their roots. */
  keep(sets: PackedSets): PackedSets {
    const { side, offsets, otherRoots, cutSets } = sets;
    const kernel = this.#kernel;
    kernel.top = this.#blockArea;
    const block = pushSets(kernel, sets);
    const keptOffsets = kernel.allocate(offsets.byteLength);
    const kept = kernel.allocate(4 * offsets[offsets.length - 1]);
    const count = kernel.run.keepListed(
      ...block,
      this.#list,
      sets.leadWithRoots ? this.#rooted[side] : 0,
      keptOffsets,
      kept,
    );
    const rooted = this.rooted[side];
    for (let at = 0; at < otherRoots.length; at++) {
      const place = kernel.run.placeOf(this.#list, otherRoots[at]);
      if (this.#nodes[place] === otherRoots[at]) rooted[place]++;
    }
    const ends = kernel.view(Uint32Array, keptOffsets, count + 1);
    const members = kernel.view(Uint8Array, kept, 4 * ends[count]);
    return { ...ROOTLESS, side, width: 4, offsets: ends, members, cutSets };
  }
}
