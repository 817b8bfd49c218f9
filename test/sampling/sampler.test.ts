import { expect, it } from 'vitest';
import { reachableProbabilities } from '../../lib/sampling/models.ts';
import { rootDistributionOf } from '../../lib/sampling/root-distribution.ts';
import { Sampler } from '../../lib/sampling/sampler.ts';
import { decodeShard } from '../../lib/sampling/shard-file.ts';
import { numberedGraph, skewedArcs } from '../helpers/campaigns.ts';

const { nodeCount, inOffsets, inSources } = numberedGraph(200, skewedArcs(200, 4));
const small = { model: 'ic', nodeCount, inOffsets, inSources, probabilities: { kind: 'weighted-cascade' } };

function draw(diffusion) {
  const distribution = rootDistributionOf(
    (node) => Number(node < nodeCount),
    reachableProbabilities(diffusion),
    true,
  );
  const spec = {
    distribution,
    strata: 2000,
    stream: [1],
    blockSize: 256,
    from: 0,
    to: 2000,
    deadline: Number.POSITIVE_INFINITY,
  };
  const bytes = new Sampler(diffusion).run({ kind: 'shard', side: 0, label: '', maxMembers: 1e6, ...spec });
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

it('refuses a root distribution whose mass is not its own', () => {
  const distribution = rootDistributionOf(() => 1, reachableProbabilities(small), true);
  const spec = {
    strata: 10,
    stream: [1],
    blockSize: 10,
    from: 0,
    to: 10,
    deadline: Number.POSITIVE_INFINITY,
  };
  const job = { kind: 'size', distribution: { ...distribution, mass: distribution.mass / 2 }, ...spec };
  expect(() => new Sampler(small).run(job)).toThrow(/wrong mass/);
});
