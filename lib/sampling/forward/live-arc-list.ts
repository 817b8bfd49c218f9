/** All the live arcs of one random outcome, drawn in a pass over the users. Arcs into seeds are left out. */
import { type Diffusion, maxInDegree, sharedProbability } from '../diffusion.ts';
import { DRAW_RANGE, sharedTable } from '../generators/pick-tables.ts';
import { liveArcsOf } from '../live-arcs.ts';
import { arcUnder, PAST_THE_END } from '../per-arc.ts';
import type { RandomSource } from '../random.ts';
import { grown } from '../sets.ts';

/** No pair is at 0, so that 0 can stand for none. */
export const FIRST_PAIR = 2;

export class LiveArcList {
  readonly #diffusion: Diffusion;
  readonly #isSeed: Uint8Array;
  readonly #readiness: number;
  #pairs: Uint32Array;
  /** Where arcs share a probability: the tables of picks end to end, and by degree, where each starts. */
  #thresholds: Int32Array = new Int32Array(1024);
  #thresholdCount = 1;
  readonly #tableOf: Uint32Array;

  /** It uses `pairs` as far as they go. */
  constructor(diffusion: Diffusion, isSeed: Uint8Array, readiness: number, pairs: Uint32Array) {
    this.#diffusion = diffusion;
    this.#isSeed = isSeed;
    this.#readiness = readiness;
    this.#pairs = pairs;
    this.#tableOf = new Uint32Array(maxInDegree(diffusion) + 1);
  }

  /** Pairs of a target and a source, from `FIRST_PAIR` on. An arc may be repeated. Good until the next call. */
  draw(random: RandomSource): Uint32Array {
    const { model, probabilities, triggering } = this.#diffusion;
    // At high probabilities, most picks would be repeats.
    const isHigh =
      probabilities.kind === 'uniform' && model === 'ic' && this.#readiness * probabilities.probability > 0.5;
    let end: number;
    if (triggering) end = this.#byTriggering(random);
    else if (probabilities.kind === 'per-arc' && model === 'lt')
      end = this.#scanThresholds(probabilities.values, random);
    else if (probabilities.kind === 'per-arc' || isHigh) end = this.#scanCascade(random);
    else end = this.#pickSources(this.#countPicks(random), random);
    return this.#pairs.subarray(0, end);
  }

  #withRoom(end: number): Uint32Array {
    if (end > this.#pairs.length) this.#pairs = grown(this.#pairs, end);
    return this.#pairs;
  }

  #byTriggering(random: RandomSource): number {
    const liveArcs = liveArcsOf(this.#diffusion);
    const sources = new Uint32Array(this.#tableOf.length);
    let end = FIRST_PAIR;
    for (let node = 0; node < this.#isSeed.length; node++) {
      const count = this.#isSeed[node] ? 0 : liveArcs.draw(node, random.unit(), random, sources);
      const pairs = this.#withRoom(end + 2 * count);
      for (let at = 0; at < count; at++, end += 2) {
        pairs[end] = node;
        pairs[end + 1] = sources[at];
      }
    }
    return end;
  }

  /** Under IC, arcs are independent, so one scan takes them all. One random number finds the next live arc. */
  #scanCascade(random: RandomSource): number {
    const { probabilities, inSources } = this.#diffusion;
    const values = probabilities.kind === 'per-arc' ? probabilities.values : undefined;
    const shared = probabilities.kind === 'uniform' ? this.#readiness * probabilities.probability : 0;
    let end = FIRST_PAIR;
    for (let arc = 0; arc < inSources.length; arc++) {
      if (values) arc = nextLiveArc(values, this.#readiness, arc, random.unit());
      else if (random.unit() >= shared) continue;
      if (arc === inSources.length) break;
      this.#withRoom(end + 2)[end + 1] = arc;
      end += 2;
    }
    return this.#resolveArcs(end);
  }

  #scanThresholds(values: Float32Array, random: RandomSource): number {
    const { inOffsets, nodeCount } = this.#diffusion;
    let end = FIRST_PAIR;
    for (let node = 0; node < nodeCount; node++) {
      const arc = arcUnder(
        values,
        false,
        inOffsets[node],
        inOffsets[node + 1],
        0,
        random.unit() / this.#readiness,
      );
      if (arc === PAST_THE_END) continue;
      this.#withRoom(end + 2)[end + 1] = arc;
      end += 2;
    }
    return this.#resolveArcs(end);
  }

  /** Turns rising arc numbers, in the sources' places, into pairs. Returns their end. */
  #resolveArcs(count: number): number {
    const { inOffsets, inSources } = this.#diffusion;
    const pairs = this.#pairs;
    let end = FIRST_PAIR;
    for (let at = FIRST_PAIR, node = 0; at < count; at += 2) {
      const arc = pairs[at + 1];
      while (inOffsets[node + 1] <= arc) node++;
      pairs[end] = node;
      pairs[end + 1] = arc;
      end += 2 - 2 * this.#isSeed[node];
    }
    for (let at = FIRST_PAIR + 1; at < end; at += 2) pairs[at] = inSources[pairs[at]];
    return end;
  }

  /** Writes the targets only. Up to three picks take no branch that depends on the draw. */
  #countPicks(random: RandomSource): number {
    const { inOffsets } = this.#diffusion;
    const isSeed = this.#isSeed;
    let end = FIRST_PAIR;
    for (let node = 0; node < isSeed.length; node++) {
      if (isSeed[node]) continue;
      const degree = inOffsets[node + 1] - inOffsets[node];
      const table = this.#tableOf[degree] || this.#addTable(degree);
      const thresholds = this.#thresholds;
      const above = ~((random.unit() * DRAW_RANGE) | 0);
      let count = 0;
      for (let at = 0; at < 3; at++) count += (thresholds[table + at] + above) >>> 31;
      while (thresholds[table + count] + above < 0) count++;
      const pairs = this.#withRoom(end + 2 * count + 6);
      pairs[end] = node;
      pairs[end + 2] = node;
      pairs[end + 4] = node;
      for (let at = 3; at < count; at++) pairs[end + 2 * at] = node;
      end += 2 * count;
    }
    return end;
  }

  #pickSources(end: number, random: RandomSource): number {
    const { inOffsets, inSources } = this.#diffusion;
    const pairs = this.#pairs;
    for (let at = FIRST_PAIR; at < end; at += 2) {
      const start = inOffsets[pairs[at]];
      pairs[at + 1] = start + ((random.unit() * (inOffsets[pairs[at] + 1] - start)) | 0);
    }
    for (let at = FIRST_PAIR + 1; at < end; at += 2) pairs[at] = inSources[pairs[at]];
    return end;
  }

  #addTable(degree: number): number {
    const { model, probabilities } = this.#diffusion;
    const shared = probabilities.kind === 'per-arc' ? 0 : sharedProbability(probabilities, degree);
    const table = sharedTable(model, degree, Math.min(1, this.#readiness * shared));
    const start = this.#thresholdCount;
    this.#thresholdCount += table.length;
    if (this.#thresholdCount > this.#thresholds.length)
      this.#thresholds = grown(this.#thresholds, this.#thresholdCount);
    this.#thresholds.set(table, start);
    this.#tableOf[degree] = start;
    return start;
  }
}

/** The first arc from `from` on at which the probability that none is live falls below `variate`, or else the end. */
function nextLiveArc(values: Float32Array, readiness: number, from: number, variate: number): number {
  let arc = from;
  for (let none = 1; arc < values.length; arc++) {
    none *= 1 - readiness * values[arc];
    if (none < variate) break;
  }
  return arc;
}
