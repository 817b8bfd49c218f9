import type { Random, RandomSource } from './random.ts';
import type { Sets } from './sets.ts';

/** The probability that an arc is live (under LT, its weight). */
export type ArcProbabilities =
  { kind: 'weighted-cascade' } | { kind: 'uniform'; probability: number } | PerArc;

/** Made by `perArcProbabilities`. */
export interface PerArc {
  kind: 'per-arc';
  /** In the order of `inSources`. */
  values: Float32Array;
  /** For every 16th arc: the part of its node's total that comes before it, and where the next 16 end. */
  marks: Float64Array;
  /** By node: the sum of the hazards (IC) or the weights (LT) of its incoming arcs. */
  totals: Float64Array;
  /** The sum of all the values. */
  meanLiveArcs: number;
}

/**
 * Any triggering model (Kempe, Kleinberg and Tardos 2003). Each call draws the user's triggering set: those
 * of their `influencers` of whom any one, once reached, passes the ad on to them. Users are node numbers.
 * The draw must depend on nothing but the arguments, and take all its randomness from `random`.
 */
export type Triggering = (user: number, influencers: Uint32Array, random: RandomSource) => Iterable<number>;

/** This share of the live arcs take a time that is uniform from `from` to `to`, which is later. */
export interface DelayBin {
  from: number;
  to: number;
  share: number;
}

/**
 * How the ad spreads. But for `triggering`, it is plain data in shared memory, so that it passes to threads
 * with no copy.
 */
export interface Diffusion {
  model: 'ic' | 'lt';
  nodeCount: number;
  inOffsets: Uint32Array;
  inSources: Uint32Array;
  probabilities: ArcProbabilities;
  /** Only users within this many live arcs of a seed are reached. */
  hops?: number;
  /**
   * Continuous time, under IC and with no `hops`: each live arc takes a random time, and only users within
   * this time of a seed are reached.
   */
  horizon?: number;
  /** With a `horizon`, and in its unit: in order, and not overlapping. By default, exponential with a mean of 1. */
  delays?: DelayBin[];
  /** Takes the place of `model` and `probabilities`. */
  triggering?: Triggering;
}

/** The most sets that a generator takes at once. */
export const MAX_BLOCK = 1024;

/** The variate of a root that has no live incoming arc. */
export const NO_LIVE_ARC = -1;

/** The sets to draw next. */
export interface Roots {
  count: number;
  nodes: Uint32Array;
  /**
   * `NO_LIVE_ARC`, or else the root has a live incoming arc, and this uniform number picks one. So a
   * caller who stratifies the variates stratifies the first hop.
   */
  variates: Float64Array;
}

/** The users who are not seeds but have arcs from them, and the probability that one of those is live. */
export interface FirstHop {
  nodes: Uint32Array;
  probabilities: Float64Array;
}

/** When a set may end before it is whole. */
export interface StopRule {
  /** It may end once it holds `enough` of these seeds. The default is one. */
  isSeed?: Uint8Array;
  enough?: 1 | 2;
  /**
   * Under IC, and if one seed is enough: a generator may try each new member's arcs from the seeds at once, and
   * end the set with any seed if one is live. That finds a seed in a giant set about ten times sooner.
   */
  firstHop?: FirstHop;
  /** It may end once it has this many members, so a set of this size or more may have been cut short. */
  cutAt?: number;
}

/** The seeds whose sets a job counts. `isSeed` has those of them who are sure to accept, and so may end a set. */
export interface Offers {
  offered: Uint8Array;
  isSeed: Uint8Array;
  acceptance?: Float64Array;
}

/** What every model provides: reverse-reachable (RR) sets, as in Definition 1 of the paper. */
export interface SetGenerator {
  /** One set for each root, in any order. The arrays are good until the next call. */
  draw(roots: Roots, random: Random): Sets;
  /** Applies to the sets drawn from now on. */
  stopAt(rule: StopRule): void;
}

/** The probability of every arc into a node of this in-degree. */
export function sharedProbability(
  probabilities: Exclude<ArcProbabilities, { kind: 'per-arc' }>,
  degree: number,
): number {
  return probabilities.kind === 'uniform' ? probabilities.probability : 1 / degree;
}

export interface LiveArcs {
  /**
   * Writes the sources of the live arcs into `out`, and returns their number. `variate` is uniform from 0
   * to 1 and picks the first live arc; there is none if it is what `reachableReader` gives, or more.
   */
  draw(node: number, variate: number, random: RandomSource, out: Uint32Array): number;
}

/** An arc with this hazard fails once in 10^17 tries, which double precision cannot tell from never. */
const CERTAIN = 40;

/** An IC arc is live if a Poisson process puts a point in an interval of this length. */
export function hazard(probability: number): number {
  if (probability > 0.25) return Math.min(CERTAIN, -Math.log1p(-probability));
  // The series of 2·artanh(z) is several times faster than a logarithm, and right to 13 digits here.
  const z = probability / (2 - probability);
  const s = z * z;
  return z * (2 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9 + s * (2 / 11 + s * (2 / 13)))))));
}

export function arcCountOf({ nodeCount, inOffsets }: Pick<Diffusion, 'nodeCount' | 'inOffsets'>): number {
  return inOffsets[nodeCount];
}

const maxDegrees = new WeakMap<Uint32Array, number>();

export function maxInDegree({ nodeCount, inOffsets }: Pick<Diffusion, 'nodeCount' | 'inOffsets'>): number {
  const known = maxDegrees.get(inOffsets);
  if (known !== undefined) return known;
  let most = 0;
  for (let node = 0; node < nodeCount; node++) {
    const degree = inOffsets[node + 1] - inOffsets[node];
    if (degree > most) most = degree;
  }
  maxDegrees.set(inOffsets, most);
  return most;
}
