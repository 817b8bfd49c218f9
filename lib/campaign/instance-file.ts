/** An instance as a file, for steps that run in other processes. The graph's own arrays are not in it. */

import { CorruptFileError } from '../base/errors.ts';
import {
  encodeSections,
  type FileKind,
  openSections,
  type RangeReader,
  type Section,
} from '../base/section-file.ts';
import { sharedArray } from '../base/shared-memory.ts';
import { withoutArcs } from '../sampling/absent-arcs.ts';
import { type ArcProbabilities, arcCountOf, type Diffusion, type PerArc } from '../sampling/diffusion.ts';
import type { Instance } from '../solve/instance.ts';
import type { Limits } from '../solve/limits.ts';

const INSTANCE_FILE: FileKind = { magic: 'SEEDWINS', version: 3, noun: 'campaign instance' };

interface Meta
  extends Pick<Diffusion, 'model' | 'nodeCount' | 'hops' | 'horizon'>,
    Pick<Limits, 'maxSeeds' | 'budget'> {
  arcCount: number;
  /** Without its arrays, which are sections. */
  probabilities: Exclude<ArcProbabilities, PerArc> | Pick<PerArc, 'kind' | 'meanLiveArcs'>;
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
    probabilities:
      probabilities.kind === 'per-arc'
        ? { kind: 'per-arc', meanLiveArcs: probabilities.meanLiveArcs }
        : probabilities,
    constants: {},
  };
  const sections: Record<string, Section> = {};
  for (const [name, array] of Object.entries({ benefit, cost, seedCost, status })) {
    if (isConstant(array)) meta.constants[name] = array[0] ?? 0;
    else sections[name] = array;
  }
  if (probabilities.kind === 'per-arc') {
    const { values, marks, totals } = probabilities;
    Object.assign(sections, { values, marks, totals });
  }
  return encodeSections(INSTANCE_FILE, meta, sections);
}

function isConstant(array: Section): boolean {
  for (let at = 1; at < array.length; at++) if (array[at] !== array[0]) return false;
  return true;
}

/** With no `inSources`, nothing that has a value for each arc is fetched, and the instance is `withoutArcs`. */
export async function readInstance(
  read: RangeReader,
  { inOffsets, inSources }: { inOffsets: Uint32Array; inSources?: Uint32Array },
  file: string,
): Promise<Instance> {
  const { meta, section } = await openSections<Meta>(INSTANCE_FILE, read, file);
  const { model, nodeCount, hops, horizon, maxSeeds, budget } = meta;
  if (nodeCount !== inOffsets.length - 1 || meta.arcCount !== arcCountOf({ nodeCount, inOffsets })) {
    throw new CorruptFileError(file, `this ${INSTANCE_FILE.noun} belongs to another graph.`);
  }
  const byNode = async <T extends Section>(
    type: Parameters<typeof sharedArray<T>>[0],
    name: string,
  ): Promise<T> => {
    const array = ((await section(name)) as T | undefined) ?? sharedArray(type, nodeCount);
    if (meta.constants[name]) array.fill(meta.constants[name]);
    return array;
  };
  const names =
    meta.probabilities.kind === 'per-arc' ? ['totals', ...(inSources ? ['values', 'marks'] : [])] : [];
  const probabilities = { ...meta.probabilities };
  for (const name of names) Object.assign(probabilities, { [name]: await section(name) });
  const diffusion = { model, nodeCount, inOffsets, inSources, probabilities, hops, horizon } as Diffusion;
  return {
    diffusion: inSources ? diffusion : withoutArcs(diffusion),
    benefit: await byNode<Float64Array>(Float64Array, 'benefit'),
    cost: await byNode<Float64Array>(Float64Array, 'cost'),
    limits: {
      status: await byNode<Uint8Array>(Uint8Array, 'status'),
      seedCost: await byNode<Float64Array>(Float64Array, 'seedCost'),
      maxSeeds,
      budget,
    },
  };
}
