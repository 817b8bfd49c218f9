/**
 * The proofs need samples that had no part in choosing the seeds or the limits. Lists from an earlier run with
 * the same random seed did come from this run's usual streams, so each list moves the streams that it touches.
 */
import { crc32 } from 'node:zlib';
import type { Section } from '../../../base/section-file.ts';
import type { SolverSettings } from '../../../campaign/solver-settings.ts';
import type { Instance } from '../../../solve/instance.ts';
import { OPEN } from '../../../solve/problem.ts';

function checksumOf(...arrays: Section[]): number {
  return arrays.reduce(
    (sum, array) => crc32(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), sum),
    0,
  );
}

/** The start of the key of every stream that a bound rests on. */
export function streamOf({ limits: { status } }: Instance, randomSeed: number): number[] {
  return status.every((state) => state === OPEN) ? [randomSeed] : [randomSeed, 2 ** 32 + checksumOf(status)];
}

/** It covers the whole problem, since the run before this one may have kept the same candidate on a similar one. */
export function candidateSalt(
  instance: Instance,
  { target, delta, samples }: SolverSettings,
  candidate: Uint8Array,
): number[] {
  const { diffusion, benefit, cost, limits } = instance;
  const { model, hops, horizon, probabilities, inOffsets, inSources } = diffusion;
  const isPerArc = probabilities.kind === 'per-arc';
  const settings = [
    model,
    hops,
    horizon,
    isPerArc || probabilities,
    limits.maxSeeds,
    limits.budget,
    target,
    delta,
    samples,
  ];
  const arrays = [
    inOffsets,
    inSources,
    benefit,
    cost,
    limits.seedCost,
    ...(isPerArc ? [probabilities.values] : []),
  ];
  return [checksumOf(candidate), checksumOf(Buffer.from(JSON.stringify(settings)), ...arrays)];
}
