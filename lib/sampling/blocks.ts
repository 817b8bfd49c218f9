import { MAX_BLOCK, type Roots, type SetGenerator, type StopRule } from './diffusion.ts';
import { Random } from './random.ts';
import { drawRoots, type RootDistribution } from './root-distribution.ts';
import type { Sets } from './sets.ts';

/** A range of the strata of one sample. */
export interface ShardSpec {
  distribution: RootDistribution;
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

/** A job that gives up has no result: a part of a shard would be biased. */
export type GaveUp = 'time-limit' | 'sample-limit';

export class BlockSampler {
  readonly #generator: SetGenerator;
  readonly #random: Random = new Random();
  readonly #roots: Roots = {
    count: 0,
    nodes: new Uint32Array(MAX_BLOCK),
    variates: new Float64Array(MAX_BLOCK),
  };

  constructor(generator: SetGenerator) {
    this.#generator = generator;
  }

  /** The sets of each block in turn, or undefined once the deadline has passed. */
  *blocks(spec: ShardSpec, rule: StopRule = {}): Generator<Sets | undefined> {
    this.#generator.stopAt(rule);
    for (let first = spec.from; first < spec.to; first += spec.blockSize) {
      this.#random.restart(spec.stream, first / spec.blockSize);
      this.#roots.count = Math.min(spec.blockSize, spec.to - first);
      drawRoots(spec.distribution, spec.strata, first, this.#random, this.#roots);
      yield Date.now() < spec.deadline ? this.#generator.draw(this.#roots, this.#random) : undefined;
    }
  }
}
