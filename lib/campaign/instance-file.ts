/** An instance as a file, for steps that run in other processes. The graph's own arrays are not in it. */

import { CorruptFileError } from '../base/errors.ts';
import {
  encodeSections,
  type FileKind,
  openSections,
  type RangeReader,
  type Section,
} from '../base/section-file.ts';
import { type ArrayClass, sharedArray } from '../base/shared-memory.ts';
import { withoutArcs } from '../sampling/absent-arcs.ts';
import { arcCountOf, type Diffusion } from '../sampling/diffusion.ts';
import { type Instance, USER_ARRAYS, userArraysOf } from '../solve/instance.ts';

const INSTANCE_FILE: FileKind = { magic: 'SEEDWINS', version: 5, noun: 'campaign instance' };

interface Meta {
  /** Without any array. */
  instance: Instance;
  arcCount: number;
  /** Arrays that hold one value throughout, as most do, have no section. */
  constants: Record<string, number>;
}

export function encodeInstance(instance: Instance): Uint8Array[] {
  const { diffusion } = instance;
  const { probabilities, triggering } = diffusion;
  if (triggering) throw new TypeError('A triggering function cannot be stored.');
  const bare = JSON.stringify(instance, (_, value) => (ArrayBuffer.isView(value) ? undefined : value));
  const meta: Meta = { instance: JSON.parse(bare), arcCount: arcCountOf(diffusion), constants: {} };
  const sections: Record<string, Section> = {};
  for (const [name, array] of userArraysOf(instance)) {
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
  const { instance, constants } = meta;
  const { nodeCount, probabilities } = instance.diffusion;
  if (nodeCount !== inOffsets.length - 1 || meta.arcCount !== arcCountOf({ nodeCount, inOffsets })) {
    throw new CorruptFileError(file, `this ${INSTANCE_FILE.noun} belongs to another graph.`);
  }
  const fill = async (holder: object, arrays: Record<string, ArrayClass<Section>>): Promise<void> => {
    for (const [name, type] of Object.entries(arrays)) {
      const array = name in constants ? sharedArray(type, nodeCount) : await section(name);
      // Zeros that are never written take no memory.
      if (constants[name]) array?.fill(constants[name]);
      if (array) Object.assign(holder, { [name]: array });
    }
  };
  await fill(instance, USER_ARRAYS.own);
  await fill(instance.limits, USER_ARRAYS.limits);
  const names = probabilities.kind === 'per-arc' ? ['totals', ...(inSources ? ['values', 'marks'] : [])] : [];
  for (const name of names) Object.assign(probabilities, { [name]: await section(name) });
  const diffusion = { ...instance.diffusion, inOffsets, inSources } as Diffusion;
  return { ...instance, diffusion: inSources ? diffusion : withoutArcs(diffusion) };
}
