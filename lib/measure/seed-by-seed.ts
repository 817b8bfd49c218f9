/** The report's figures by forward simulation, where RR sets are giant. */
import type { SamplerPool } from '../runtime/sampler-pool.ts';
import { forwardArcsOf } from '../sampling/forward/arcs.ts';
import type { SeedBySeed } from '../sampling/forward/seed-by-seed.ts';
import { bonusOf, feeOf, type Instance } from '../solve/instance.ts';

export function canSimulateSeedBySeed({
  diffusion: { model, hops, horizon, triggering },
}: Instance): boolean {
  return model === 'ic' && hops === undefined && horizon === undefined && !triggering;
}

export function measureSeedBySeed(
  instance: Instance,
  order: Uint32Array,
  stream: readonly number[],
  pool: SamplerPool,
): Promise<SeedBySeed> {
  const { diffusion, benefit, cost, acceptance } = instance;
  // With no deadline, the job does not give up.
  return pool.run(diffusion, {
    kind: 'seedBySeed',
    stream,
    arcs: forwardArcsOf(diffusion),
    benefit,
    cost,
    order,
    chances: acceptance && Float64Array.from(order, (seed) => acceptance[seed]),
    bonuses: Float64Array.from(order, (seed) => bonusOf(instance, seed)),
    fees: Float64Array.from(order, (seed) => feeOf(instance, seed)),
  }) as Promise<SeedBySeed>;
}
