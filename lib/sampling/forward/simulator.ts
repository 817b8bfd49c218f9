/**
 * Plays one campaign out from its seeds. It follows each model's own definition along outgoing arcs, and
 * draws no RR set, so it serves as an independent check of the estimates.
 */

import FlatQueue from 'flatqueue';
import { type DelayDistribution, delayDistributionOf } from '../delays.ts';
import type { Diffusion, Triggering } from '../diffusion.ts';
import type { RandomSource } from '../random.ts';
import { triggeringSet } from '../triggering.ts';
import { type ForwardArcs, probabilityOf } from './arcs.ts';
import { CascadeSimulator } from './cascade.ts';
import { OfferSimulator, type Simulator } from './offers.ts';

const UNTOUCHED = 0;
const REACHED = Infinity;

/** Reaches whom it can from `node`, appends them to the users reached at `end`, and returns the new end. */
type Push = (node: number, end: number) => number;

/** In continuous time, it is told of the seeds who accept, and then of the users reached, in order of time. */
export type OnArrival = (node: number, time: number, isSeed: boolean) => void;

/** No seed may be listed twice. */
export function simulatorFor(
  diffusion: Diffusion,
  arcs: ForwardArcs,
  seeds: Uint32Array,
  acceptance?: Float64Array,
  onArrival?: OnArrival,
): OfferSimulator {
  const { model, horizon, triggering } = diffusion;
  const isCascade = model === 'ic' && horizon === undefined && !triggering;
  const type = isCascade ? CascadeSimulator : GeneralSimulator;
  return new OfferSimulator(seeds, acceptance, (certain) => new type(diffusion, arcs, certain, onArrival));
}

/** For LT, continuous time and triggering functions. */
class GeneralSimulator implements Simulator {
  work = 0;
  readonly #diffusion: Diffusion;
  readonly #arcs: ForwardArcs;
  readonly #delays: DelayDistribution;
  readonly #reached: Uint32Array;
  /** `UNTOUCHED`, `REACHED`, or what is left of the user's threshold; in continuous time, their arrival. */
  readonly #state: Float64Array;
  readonly #touched: Uint32Array;
  readonly #seeds: Uint32Array;
  readonly #onArrival: OnArrival | undefined;
  #touchedCount = 0;

  constructor(diffusion: Diffusion, arcs: ForwardArcs, seeds: Uint32Array, onArrival?: OnArrival) {
    this.#diffusion = diffusion;
    this.#arcs = arcs;
    this.#delays = delayDistributionOf(diffusion);
    this.#reached = new Uint32Array(diffusion.nodeCount);
    this.#state = new Float64Array(diffusion.nodeCount);
    this.#touched = new Uint32Array(diffusion.nodeCount);
    this.#seeds = seeds;
    this.#onArrival = onArrival;
  }

  run(random: RandomSource, more: Uint32Array): Uint32Array {
    const seeds = this.#seeds;
    const { horizon, triggering } = this.#diffusion;
    const state = this.#state;
    for (let at = 0; at < this.#touchedCount; at++) state[this.#touched[at]] = UNTOUCHED;
    let end = 0;
    for (let at = 0; at < seeds.length + more.length; at++) {
      const seed = at < seeds.length ? seeds[at] : more[at - seeds.length];
      state[seed] = REACHED;
      this.#touched[end] = seed;
      this.#reached[end++] = seed;
    }
    this.#touchedCount = end;
    if (horizon !== undefined) end = this.#inTime(end, horizon, random);
    else if (triggering) end = this.#hopByHop(end, this.#byTriggering(triggering, random));
    else end = this.#hopByHop(end, (node, size) => this.#pushThresholds(node, size, random));
    const { offsets } = this.#arcs;
    for (let at = 0; at < end; at++)
      this.work += 2 * (2 + offsets[this.#reached[at] + 1] - offsets[this.#reached[at]]);
    return this.#reached.subarray(seeds.length + more.length, end);
  }

  #hopByHop(seeds: number, push: Push): number {
    let end = seeds;
    for (let head = 0, hopsLeft = this.#diffusion.hops ?? Infinity; head < end && hopsLeft > 0; hopsLeft--) {
      for (const hopEnd = end; head < hopEnd; head++) end = push(this.#reached[head], end);
    }
    return end;
  }

  /** Under LT, a user's threshold is uniform, and each arc from a reached user takes its weight off it. */
  #pushThresholds(node: number, size: number, random: RandomSource): number {
    const { offsets, targets, values, readiness = 1 } = this.#arcs;
    const state = this.#state;
    let end = size;
    for (let arc = offsets[node], last = offsets[node + 1]; arc < last; arc++) {
      const target = targets[arc];
      let left = state[target];
      if (left === UNTOUCHED) {
        // Where all arcs into the node are alike, the threshold is counted in arcs.
        left = random.unit() / (values ? readiness : probabilityOf(this.#diffusion, this.#arcs, arc));
        this.#touched[this.#touchedCount++] = target;
      }
      left -= values ? values[arc] : 1;
      if (left <= 0) {
        left = REACHED;
        this.#reached[end++] = target;
      }
      state[target] = left;
    }
    return end;
  }

  #byTriggering(triggering: Triggering, random: RandomSource): Push {
    const { offsets, targets } = this.#arcs;
    const state = this.#state;
    const drawn = new Map<number, Set<number>>();
    return (node, size) => {
      let end = size;
      for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
        const target = targets[arc];
        if (state[target] === REACHED) continue;
        const sources = drawn.get(target) ?? triggeringSet(this.#diffusion, triggering, target, random);
        drawn.set(target, sources);
        if (!sources.has(node)) continue;
        state[target] = REACHED;
        this.#touched[this.#touchedCount++] = target;
        this.#reached[end++] = target;
      }
      return end;
    };
  }

  /** Users pass the ad on in the order in which it arrives, with a coin and a delay for each arc. */
  #inTime(seeds: number, horizon: number, random: RandomSource): number {
    const { offsets, targets } = this.#arcs;
    const state = this.#state;
    const arrivals = new FlatQueue();
    const passOn = (node: number, now: number): void => {
      for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
        const target = targets[arc];
        // The coin comes first, since a look at the target may miss the cache.
        if (random.unit() >= probabilityOf(this.#diffusion, this.#arcs, arc) || state[target] === REACHED)
          continue;
        const arrival = now + this.#delays.draw(random.unit());
        if (arrival > horizon) continue;
        if (state[target] === UNTOUCHED) this.#touched[this.#touchedCount++] = target;
        else if (state[target] <= arrival) continue;
        state[target] = arrival;
        arrivals.push(target, arrival);
      }
    };
    let end = seeds;
    for (let at = 0; at < seeds; at++) {
      this.#onArrival?.(this.#reached[at], 0, true);
      passOn(this.#reached[at], 0);
    }
    for (let node = arrivals.pop(); node !== undefined; node = arrivals.pop()) {
      const now = state[node];
      if (now === REACHED) continue;
      state[node] = REACHED;
      this.#reached[end++] = node;
      this.#onArrival?.(node, now, false);
      passOn(node, now);
    }
    return end;
  }
}
