/** The root distributions of an instance. They take a pass over the nodes, so the latest are kept. */
import type { Diffusion } from '../sampling/diffusion.ts';
import { downstreamOf } from '../sampling/forward/arcs.ts';
import { reachableProbabilities } from '../sampling/models.ts';
import { type RootDistribution, rootDistributionOf } from '../sampling/root-distribution.ts';
import { BENEFIT, type BySide, bySide, type Side } from '../sampling/sets.ts';
import type { Instance } from './instance.ts';

export interface Weighting {
  method: 'tight' | 'paper';
  normalize: boolean;
}

/** Up to this many arcs, it takes no time to find the users whom the seeds can never reach. */
const SMALL_GRAPH = 2 ** 17;

const reachableOf = new WeakMap<Diffusion, Float64Array>();
const trainingOf = new WeakMap<Instance, Weighting & { distributions: BySide<RootDistribution> }>();
const validationOf = new WeakMap<
  Instance,
  { normalize: boolean; isSeed: Uint8Array; distributions: BySide<RootDistribution> }
>();

export function reachableIn(diffusion: Diffusion): Float64Array {
  const reachable = reachableOf.get(diffusion) ?? reachableProbabilities(diffusion);
  reachableOf.set(diffusion, reachable);
  return reachable;
}

/** Normalised, a user weighs on one side only (Section III-B of the paper). */
export function sideWeight(
  { benefit, cost }: Instance,
  normalize: boolean,
  side: Side,
): (node: number) => number {
  const [own, other] = side === BENEFIT ? [benefit, cost] : [cost, benefit];
  return (node) => (normalize ? Math.max(0, own[node] - other[node]) : own[node]);
}

export function trainingDistributions(
  instance: Instance,
  { method, normalize }: Weighting,
): BySide<RootDistribution> {
  const kept = trainingOf.get(instance);
  if (kept?.method === method && kept.normalize === normalize) return kept.distributions;
  const reachable = reachableIn(instance.diffusion);
  const distributions = bySide((side) =>
    rootDistributionOf(sideWeight(instance, normalize, side), reachable, method === 'tight'),
  );
  trainingOf.set(instance, { method, normalize, distributions });
  return distributions;
}

/** Under `tight` the seeds' own weight is known, so only the other users are roots. */
export function validationDistributions(
  instance: Instance,
  weighting: Weighting,
  isSeed: Uint8Array,
): BySide<RootDistribution> {
  const { method, normalize } = weighting;
  if (method === 'paper') return trainingDistributions(instance, weighting);
  const kept = validationOf.get(instance);
  if (kept?.normalize === normalize && Buffer.compare(kept.isSeed, isSeed) === 0) return kept.distributions;
  const { diffusion } = instance;
  const isDownstream =
    diffusion.inSources.length <= SMALL_GRAPH ? downstreamOf(diffusion, isSeed) : undefined;
  const distributions = bySide((side) => {
    const weightOf = sideWeight(instance, normalize, side);
    const isRoot = (node: number): boolean => !isSeed[node] && isDownstream?.[node] !== 0;
    return rootDistributionOf((node) => (isRoot(node) ? weightOf(node) : 0), reachableIn(diffusion), true);
  });
  validationOf.set(instance, { normalize, isSeed: Uint8Array.from(isSeed), distributions });
  return distributions;
}
