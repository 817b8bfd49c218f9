import { expect } from 'vitest';
import { InputError } from '../../lib/base/errors.ts';
import { readGraph } from '../../lib/formats/read-graph.ts';
import { memorySource } from '../../lib/formats/source.ts';
import { idOf } from '../../lib/graph/ids.ts';

export const fileOf = (content, name = 'file') => memorySource(name, Buffer.from(content));

/** As from a pipe: in chunks of these sizes, in turn, and with no seeking. */
export function pipeOf(content, sizes = [1 << 16]) {
  const bytes = Buffer.from(content);
  return {
    name: 'file',
    async *stream() {
      for (let at = 0, turn = 0; at < bytes.length; turn++) {
        const size = sizes[turn % sizes.length];
        yield bytes.subarray(at, at + size);
        at += size;
      }
    },
  };
}

/** Files that arrive in chunks of an odd size, so that pauses fall inside lines and characters. */
export function sourcesOf(files, chunk, seeks = []) {
  return Object.entries(files).map(([name, content]) => {
    const bytes = Buffer.from(content as string);
    async function* from(offset) {
      for (let at = offset; at < bytes.length; at += chunk) yield bytes.subarray(at, at + chunk);
    }
    const streamFrom = (offset) => seeks.push(offset) && from(offset);
    return { ...memorySource(`folder/${name}`, bytes), stream: () => from(0), streamFrom };
  });
}

export const read = (content, options = {}) => readGraph([fileOf(content)], options);

export const readFolder = (files, options = {}) =>
  readGraph(
    Object.entries(files).map(([name, content]) => fileOf(content, `folder/${name}`)),
    options,
  );

export const idsOf = ({ ids, nodeCount }) => Array.from({ length: nodeCount }, (_, node) => idOf(ids, node));

/** Sorted, as `source>target`, with `=value` from `column` if one is named. */
export function arcsOf(graph, column?) {
  const ids = idsOf(graph);
  const arcs: string[] = [];
  for (let target = 0; target < graph.nodeCount; target++) {
    for (let arc = graph.inOffsets[target]; arc < graph.inOffsets[target + 1]; arc++) {
      const value = column ? `=${+graph.arcColumns[column][arc].toPrecision(6)}` : '';
      arcs.push(`${ids[graph.inSources[arc]]}>${ids[target]}${value}`);
    }
  }
  return arcs.sort();
}

export const warningsOf = (result) => (result.reading ?? result).warnings.map(({ text }) => text).join('\n');

/** The error of a read that must be refused as bad input. */
export async function refusal(reading) {
  const error = await reading.then(
    () => 'no error',
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error;
}
