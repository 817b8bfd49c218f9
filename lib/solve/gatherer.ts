/** The sampled problem among some users, gathered in one pass over the sets. Its memory follows those users alone. */
import { BENEFIT, type BySide, bySide, COST, type PackedSets } from '../sampling/sets.ts';
import { isSeedOf, nodesOf, nodesWith } from './limits.ts';
import { netWeight, OPEN } from './problem.ts';
import { type ReducedProblem, ReducedProblemBuilder } from './reduced-problem.ts';
import { Shortlist } from './shortlist.ts';

export interface FoundSeeds {
  isSeed: Uint8Array;
  /** The training sets that the seeds meet, and those of them whose roots' weight is added exactly. */
  covered: BySide<number>;
  rooted: BySide<number>;
}

/** The sets rooted at `seeds`, which index the counts. */
export function rootedAt(seeds: Uint32Array, counts: BySide<Int32Array>): BySide<number> {
  return bySide((side) => seeds.reduce((sum, seed) => sum + counts[side][seed], 0));
}

export class Gatherer {
  readonly shortlist: Shortlist;
  readonly #nodes: Uint32Array;
  readonly #nodeCount: number;
  readonly #places: Uint32Array;
  readonly #builder: ReducedProblemBuilder;
  readonly #linearOf: (node: number, rootedWeight: number) => number;

  /** `nodes` are in rising order, and include all that `status` fixes in. Everyone else is fixed out. */
  constructor(
    nodes: Uint32Array,
    status: Uint8Array,
    linearOf: (node: number, rootedWeight: number) => number,
  ) {
    const listed = Uint8Array.from(nodes, (node) => status[node]);
    this.#nodes = nodes;
    this.#nodeCount = status.length;
    this.#places = nodesWith(listed, OPEN);
    this.shortlist = new Shortlist(nodes, status.length);
    this.#builder = new ReducedProblemBuilder(listed);
    this.#linearOf = linearOf;
  }

  /** Benefit shards come first. */
  add(sets: PackedSets): void {
    this.addKept(this.shortlist.keep(sets));
  }

  /** What `shortlist` has kept of a shard, or another list of the same nodes whose counts it then absorbs. */
  addKept(kept: PackedSets): void {
    this.#builder.add(kept);
  }

  build(perSet: BySide<number>): ReducedProblem {
    const nodes = this.#nodes;
    const { rooted } = this.shortlist;
    const linear = Float64Array.from(nodes, (node, place) =>
      this.#linearOf(node, netWeight({ perSet }, rooted[BENEFIT][place], rooted[COST][place])),
    );
    return { ...this.#builder.build({ linear, perSet }), nodes: this.#places.map((place) => nodes[place]) };
  }

  /** By the reduced problem's numbers: the sets that each node shares with another. */
  get shared(): BySide<Int32Array> {
    return bySide((side) => {
      const counts = this.#builder.gathered.tally.shared[side];
      return Int32Array.from(this.#places, (place) => counts[place]);
    });
  }

  expand(chosen: Uint8Array): FoundSeeds {
    const { isSeed, covered } = this.#builder.expand(chosen);
    const seeds = nodesOf(isSeed);
    return {
      isSeed: isSeedOf(
        seeds.map((place) => this.#nodes[place]),
        this.#nodeCount,
      ),
      covered,
      rooted: rootedAt(seeds, this.shortlist.rooted),
    };
  }
}
