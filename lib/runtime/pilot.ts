/** Small samples that size the real ones. No bound uses them. */
import type { Diffusion, StopRule } from '../sampling/diffusion.ts';
import type { RootDistribution } from '../sampling/root-distribution.ts';
import { type BySide, SIDES, type Side } from '../sampling/sets.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { blockSizeFor, type SetShape } from './batches.ts';
import type { SamplerPool } from './sampler-pool.ts';

/** The pilot starts small, since one set may hold most of the graph. */
const STAGES = [4, 32, 256, 2048];
const ENOUGH_MEMBERS = 2 ** 17;

/** Draws a few sets to learn how large they are, when they end as `ruleOf` says. */
export async function measureShape(
  pool: SamplerPool,
  diffusion: Diffusion,
  distributions: BySide<RootDistribution>,
  randomSeed: number,
  ruleOf: (side: Side) => StopRule = () => ({}),
): Promise<SetShape> {
  const shape: SetShape = { meanSize: [1, 1], blockSize: [1, 1] };
  // One side at a time keeps it on the calling thread, so it never waits for a worker to start.
  for (const side of SIDES) {
    for (const strata of distributions[side].mass > 0 ? STAGES : []) {
      const members = (await pool.run(diffusion, {
        kind: 'size',
        ...ruleOf(side),
        distribution: distributions[side],
        strata,
        stream: [randomSeed, PURPOSE.pilot, side, strata],
        blockSize: Math.min(shape.blockSize[side], strata / 4),
        from: 0,
        to: strata,
        deadline: Number.POSITIVE_INFINITY,
      })) as number;
      shape.meanSize[side] = members / strata;
      shape.blockSize[side] = blockSizeFor(shape.meanSize[side]);
      // A few sets may all miss a giant that takes in a tenth of the users, or all be in it.
      if (members >= ENOUGH_MEMBERS && (strata >= 32 || members >= 16 * ENOUGH_MEMBERS)) break;
    }
  }
  return shape;
}

/** A mean size of RR sets from which a giant cascade is suspected. */
export const LARGE_SET = 200;
