import { expect, it } from 'vitest';
import { reachableChances } from '../../lib/sampling/models.ts';
import { lineOf } from '../../lib/sampling/root-distribution.ts';
import { Sampler } from '../../lib/sampling/sampler.ts';
import { decodeShard } from '../../lib/sampling/shard-file.ts';
import { numberedGraph, skewedArcs } from '../helpers/campaigns.ts';

const { nodeCount, inOffsets, inSources } = numberedGraph(200, skewedArcs(200, 4));
const small = { model: 'ic', nodeCount, inOffsets, inSources, chances: { kind: 'weighted-cascade' } };

function draw(diffusion) {
  const line = lineOf((node) => Number(node < nodeCount), reachableChances(diffusion), true);
  const span = {
    line,
    strata: 2000,
    stream: [1],
    blockSize: 256,
    from: 0,
    to: 2000,
    deadline: Number.POSITIVE_INFINITY,
  };
  const bytes = new Sampler(diffusion).run({ kind: 'shard', side: 0, label: '', maxMembers: 1e6, ...span });
  const { width, offsets, members } = decodeShard(bytes, '', 'shard');
  const packed = Buffer.from(members);
  return {
    width,
    offsets,
    members: Array.from({ length: offsets.at(-1) }, (_, at) => packed.readUIntLE(at * width, width)),
  };
}

it('draws the same sets from a graph too large to copy into the kernel, with wider members', () => {
  // Nodes that no root can reach make up the size.
  const [moreNodes, arcsEach] = [70_000, 64];
  const large = {
    ...small,
    nodeCount: nodeCount + moreNodes,
    inOffsets: Uint32Array.from(
      { length: nodeCount + moreNodes + 1 },
      (_, node) => inOffsets[node] ?? inSources.length + (node - nodeCount) * arcsEach,
    ),
    inSources: new Uint32Array(inSources.length + moreNodes * arcsEach),
  };
  large.inSources.set(inSources);
  expect(draw(large)).toEqual({ ...draw(small), width: 3 });
});

it('refuses a line whose length is not its own', () => {
  const line = lineOf(() => 1, reachableChances(small), true);
  const span = {
    strata: 10,
    stream: [1],
    blockSize: 10,
    from: 0,
    to: 10,
    deadline: Number.POSITIVE_INFINITY,
  };
  const job = { kind: 'size', line: { ...line, length: line.length / 2 }, ...span };
  expect(() => new Sampler(small).run(job)).toThrow(/wrong length/);
});
