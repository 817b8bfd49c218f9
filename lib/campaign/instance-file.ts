/** An instance as a file, for steps that run in other processes. The graph's own arrays are not in it. */

import { CorruptFileError } from '../base/errors.ts';
import { decodeSections, encodeSections, type FileKind, type Section } from '../base/section-file.ts';
import { sharedArray } from '../base/shared-memory.ts';
import type { Topology } from '../graph/csr-file.ts';
import type { ArcProbabilities, Diffusion } from '../sampling/diffusion.ts';
import { perArcProbabilities } from '../sampling/per-arc.ts';
import type { Instance } from '../solve/instance.ts';
import type { Limits } from '../solve/limits.ts';

const INSTANCE_FILE: FileKind = { magic: 'SEEDWINS', version: 2, noun: 'campaign instance' };

interface Meta
  extends Pick<Diffusion, 'model' | 'nodeCount' | 'hops' | 'horizon'>,
    Pick<Limits, 'maxSeeds' | 'budget'> {
  arcCount: number;
  /** Absent if the file has a section of per-arc probabilities. */
  probabilities?: ArcProbabilities;
  /** Arrays that hold one value throughout, as most do, have no section. */
  constants: Record<string, number>;
}

export function encodeInstance({ diffusion, benefit, cost, limits }: Instance): Uint8Array[] {
  const { model, nodeCount, inSources, probabilities, hops, horizon, triggering } = diffusion;
  if (triggering) throw new TypeError('A triggering function cannot be stored.');
  const { status, seedCost, maxSeeds, budget } = limits;
  const meta: Meta = {
    model,
    nodeCount,
    arcCount: inSources.length,
    hops,
    horizon,
    maxSeeds,
    budget,
    constants: {},
  };
  const sections: Record<string, Section> = {};
  for (const [name, array] of Object.entries({ benefit, cost, seedCost, status })) {
    if (isConstant(array)) meta.constants[name] = array[0] ?? 0;
    else sections[name] = array;
  }
  if (probabilities.kind === 'per-arc') sections.probabilities = probabilities.values;
  else meta.probabilities = probabilities;
  return encodeSections(INSTANCE_FILE, meta, sections);
}

function isConstant(array: Section): boolean {
  for (let at = 1; at < array.length; at++) if (array[at] !== array[0]) return false;
  return true;
}

/** The arrays are views of `bytes` if that is in shared memory, and shared copies if not. */
export function decodeInstance(bytes: Uint8Array, topology: Topology, file: string): Instance {
  const { meta, arrays } = decodeSections<Meta>(INSTANCE_FILE, bytes, file);
  const { nodeCount, arcCount, inOffsets, inSources } = topology;
  if (meta.nodeCount !== nodeCount || meta.arcCount !== arcCount) {
    throw new CorruptFileError(file, `this ${INSTANCE_FILE.noun} belongs to another graph.`);
  }
  const open = <T extends Section>(
    type: Parameters<typeof sharedArray<T>>[0],
    name: string,
    length = nodeCount,
  ): T => {
    const stored = arrays[name];
    if (stored?.buffer instanceof SharedArrayBuffer) return stored as T;
    const array = sharedArray(type, length);
    if (stored) array.set(stored);
    else if (meta.constants[name] !== 0) array.fill(meta.constants[name]);
    return array;
  };
  const { model, hops, horizon, maxSeeds, budget } = meta;
  const probabilities =
    meta.probabilities ??
    perArcProbabilities(model, inOffsets, open<Float32Array>(Float32Array, 'probabilities', arcCount));
  return {
    diffusion: { model, nodeCount, inOffsets, inSources, probabilities, hops, horizon },
    benefit: open<Float64Array>(Float64Array, 'benefit'),
    cost: open<Float64Array>(Float64Array, 'cost'),
    limits: {
      status: open<Uint8Array>(Uint8Array, 'status'),
      seedCost: open<Float64Array>(Float64Array, 'seedCost'),
      maxSeeds,
      budget,
    },
  };
}
