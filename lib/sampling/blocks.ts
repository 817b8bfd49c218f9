import { type Drawer, MAX_BLOCK, type Roots } from './diffusion.ts';
import { Random } from './random.ts';
import { drawRoots, type Line } from './root-distribution.ts';
import type { Sets } from './sets.ts';

/** A range of the strata of one sample. */
export interface Span {
  line: Line;
  strata: number;
  /** Names the sample's random stream. Each block of strata restarts it. */
  stream: readonly number[];
  /** At most `MAX_BLOCK`. */
  blockSize: number;
  /** A multiple of `blockSize`. */
  from: number;
  to: number;
  /** The job gives up at this time, as `Date.now()` tells it. */
  deadline: number;
}

/** A job that gives up has no result: a part of a sample would be biased. */
export type GaveUp = 'time-limit' | 'sample-limit';

export class SpanDrawer {
  readonly #drawer: Drawer;
  readonly #random: Random = new Random();
  readonly #roots: Roots = {
    count: 0,
    nodes: new Uint32Array(MAX_BLOCK),
    spins: new Float64Array(MAX_BLOCK),
  };

  constructor(drawer: Drawer) {
    this.#drawer = drawer;
  }

  /**
   * The sets of each block in turn, or undefined once the deadline has passed. Given `isSeed`, a set may
   * end early once it holds `enough` seeds.
   */
  *blocks(span: Span, isSeed?: Uint8Array, enough: 1 | 2 = 1): Generator<Sets | undefined> {
    this.#drawer.stopAt(isSeed, enough);
    for (let first = span.from; first < span.to; first += span.blockSize) {
      this.#random.restart(span.stream, first / span.blockSize);
      this.#roots.count = Math.min(span.blockSize, span.to - first);
      drawRoots(span.line, span.strata, first, this.#random, this.#roots);
      yield Date.now() < span.deadline ? this.#drawer.draw(this.#roots, this.#random) : undefined;
    }
  }
}
