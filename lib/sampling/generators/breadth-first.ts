import { type Diffusion, type LiveArcs, maxInDegree, NO_LIVE_ARC } from '../diffusion.ts';
import type { Random } from '../random.ts';
import { reachableReader } from '../reachable.ts';
import { SerialGenerator } from './serial.ts';

/** Draws the RR sets of any triggering model, with or without a deadline in hops, one at a time. */
export class BreadthFirstGenerator extends SerialGenerator {
  readonly #liveArcs: LiveArcs;
  readonly #reachable: (node: number) => number;
  readonly #hops: number;
  readonly #inSet: Uint8Array;
  readonly #sources: Uint32Array;

  constructor(diffusion: Diffusion, liveArcs: LiveArcs) {
    super(diffusion.nodeCount);
    this.#liveArcs = liveArcs;
    this.#reachable = reachableReader(diffusion);
    this.#hops = diffusion.hops ?? diffusion.nodeCount;
    this.#inSet = new Uint8Array(diffusion.nodeCount);
    this.#sources = new Uint32Array(maxInDegree(diffusion));
  }

  /** The set is its own queue. */
  protected search(root: number, variate: number, start: number, random: Random): number {
    const liveArcs = this.#liveArcs;
    const members = this.members;
    const inSet = this.#inSet;
    const sources = this.#sources;
    const isSeed = this.isSeed;
    let seedsWanted = this.enough - (isSeed ? isSeed[root] : 0);
    let end = start + 1;
    members[start] = root;
    if (variate === NO_LIVE_ARC) return end;
    inSet[root] = 1;
    let hopsLeft = this.#hops;
    for (let head = start, hopEnd = end; head < end && seedsWanted > 0 && end - start < this.cutAt; head++) {
      if (head === hopEnd) {
        if (--hopsLeft === 0) break;
        hopEnd = end;
      }
      const turn = head === start ? variate * this.#reachable(root) : random.unit();
      const count = liveArcs.draw(members[head], turn, random, sources);
      for (let i = 0; i < count; i++) {
        const source = sources[i];
        if (inSet[source]) continue;
        inSet[source] = 1;
        members[end++] = source;
        if (isSeed) seedsWanted -= isSeed[source];
      }
    }
    for (let at = start; at < end; at++) inSet[members[at]] = 0;
    return end;
  }
}
