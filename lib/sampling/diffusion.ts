import type { Random, RandomSource } from './random.ts';
import type { Sets } from './sets.ts';

/** The chance that an arc is live (under LT, its weight). */
export type ArcChances =
  | { kind: 'weighted-cascade' }
  | { kind: 'uniform'; chance: number }
  /** Running totals within each node's incoming arcs: see `runningTotals`. */
  | { kind: 'per-arc'; totals: Float64Array };

/**
 * Any triggering model (Kempe, Kleinberg and Tardos 2003). Each call draws the user's triggering set: those
 * of their `influencers` of whom any one, once reached, passes the ad on to them. Users are node numbers.
 * The draw must depend on nothing but the arguments, and take all its randomness from `random`.
 */
export type Triggering = (user: number, influencers: Uint32Array, random: RandomSource) => Iterable<number>;

/**
 * How the ad spreads. But for `triggering`, it is plain data in shared memory, so that it passes to threads
 * with no copy.
 */
export interface Diffusion {
  model: 'ic' | 'lt';
  nodeCount: number;
  inOffsets: Uint32Array;
  inSources: Uint32Array;
  chances: ArcChances;
  /** Only users within this many live arcs of a seed are reached. */
  hops?: number;
  /**
   * Continuous time, under IC and with no `hops`: each live arc takes an exponential time with a mean of 1,
   * and only users within this time of a seed are reached.
   */
  horizon?: number;
  /** Takes the place of `model` and `chances`. */
  triggering?: Triggering;
}

/** The most sets that a drawer takes at once. */
export const MAX_BLOCK = 1024;

/** The spin of a root that has no live incoming arc. */
export const NO_LIVE_ARC = -1;

/** The sets to draw next. */
export interface Roots {
  count: number;
  nodes: Uint32Array;
  /**
   * `NO_LIVE_ARC`, or else the root has a live incoming arc, and this uniform number picks one. So a
   * caller who stratifies the spins stratifies the first hop.
   */
  spins: Float64Array;
}

/** What every model provides: reverse-reachable (RR) sets, as in Definition 1 of the paper. */
export interface Drawer {
  /** One set for each root, in any order. The arrays are good until the next call. */
  draw(roots: Roots, random: Random): Sets;
  /** From now on, a set may end early once it holds `enough` seeds. With no seeds, sets are whole. */
  stopAt(isSeed: Uint8Array | undefined, enough: 1 | 2): void;
}

/** The chance of every arc into a node of this in-degree. */
export function sharedChance(chances: Exclude<ArcChances, { kind: 'per-arc' }>, degree: number): number {
  return chances.kind === 'uniform' ? chances.chance : 1 / degree;
}

export interface LiveArcs {
  /** The chance that at least one arc into the node is live, or 1 if the rule ignores `spin`. */
  chanceOfAny(node: number): number;
  /**
   * Writes the sources of the live arcs into `out`, and returns their number. `spin` is uniform from 0
   * to 1 and picks the first live arc; there is none if it is `chanceOfAny` or more.
   */
  draw(node: number, spin: number, random: Random, out: Uint32Array): number;
}
