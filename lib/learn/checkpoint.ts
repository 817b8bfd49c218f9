/** A fit under way as a file, with its log. It is for the run that wrote it, on the same graph. */
import { CorruptFileError } from '../base/errors.ts';
import { decodeSections, encodeSections, type FileKind, type Section } from '../base/section-file.ts';
import { sharedBytes } from '../base/shared-memory.ts';
import type { Graph } from '../graph/graph.ts';
import type { FitState } from './state.ts';

const CHECKPOINT_FILE: FileKind = { magic: 'SEEDWFIT', version: 2, noun: 'saved fit' };

interface Meta {
  nodeCount: number;
  arcCount: number;
  /** JSON, in which `{ "$section": name }` stands for each array. */
  state: string;
  /** Absent in version 1, whose model is laid out in another way, and so is begun again. */
  hasModel?: boolean;
}

export function encodeCheckpoint(state: FitState, { nodeCount, arcCount }: Graph): Uint8Array[] {
  const arrays: Record<string, Section> = {};
  const text = JSON.stringify(state, (_, value) => {
    if (!ArrayBuffer.isView(value)) return value;
    const $section = String(Object.keys(arrays).length);
    arrays[$section] = value as Section;
    return { $section };
  });
  return encodeSections(
    CHECKPOINT_FILE,
    { nodeCount, arcCount, state: text, hasModel: state.model !== undefined } satisfies Meta,
    arrays,
  );
}

/** The state's arrays are views of `bytes`, or of a shared copy, which the fit goes on to change. */
export function decodeCheckpoint(bytes: Uint8Array, graph: Graph, file: string): FitState {
  const { meta, arrays } = decodeSections<Meta>(CHECKPOINT_FILE, sharedBytes(bytes), file);
  if (meta.nodeCount !== graph.nodeCount || meta.arcCount !== graph.arcCount)
    throw new CorruptFileError(file, `this ${CHECKPOINT_FILE.noun} is for another graph.`);
  const state: FitState = JSON.parse(meta.state, (_, value) =>
    value?.$section === undefined ? value : arrays[value.$section],
  );
  return meta.hasModel ? state : { ...state, model: undefined };
}
