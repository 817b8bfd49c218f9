import { expect, it } from 'vitest';
import { BlockSampler } from '../../lib/sampling/blocks.ts';
import { FrontierGenerator } from '../../lib/sampling/generators/frontier.ts';
import { reachableProbabilities } from '../../lib/sampling/models.ts';
import { rootDistributionOf } from '../../lib/sampling/root-distribution.ts';
import { Sampler } from '../../lib/sampling/sampler.ts';
import { areSameNodes } from '../../lib/sampling/sets.ts';
import { decodeShard } from '../../lib/sampling/shard-file.ts';
import { numberedGraph, prepared, skewedArcs, withArcColumn } from '../helpers/campaigns.ts';

const { nodeCount, inOffsets, inSources } = numberedGraph(200, skewedArcs(200, 4));
const small = { model: 'ic', nodeCount, inOffsets, inSources, probabilities: { kind: 'weighted-cascade' } };

function draw(diffusion) {
  const amounts = new Float64Array(diffusion.nodeCount).fill(1, 0, nodeCount);
  const distribution = rootDistributionOf({ amounts }, reachableProbabilities(diffusion), true);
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

it('draws the same sets from a graph with more nodes, with wider members', () => {
  // Nodes with no arcs make up the size.
  const padded = new Uint32Array(70_001).fill(inSources.length);
  padded.set(inOffsets);
  expect(draw({ ...small, nodeCount: 70_000, inOffsets: padded })).toEqual({ ...draw(small), width: 3 });
});

it.each([
  ['one probability', {}],
  ['a probability for each arc', { probability: 'column' }],
  ['continuous time', { model: 'continuous', horizon: 4.5 }],
])('draws the same sets with %s, whether or not its buffers must grow on the way', async (_, settings) => {
  const { instance } = await prepared(
    withArcColumn(numberedGraph(400, skewedArcs(400, 30)), 'probability', (u, v) => ((u + v) % 5) / 16),
    {
      probability: 0.1,
      ...settings,
    },
  );
  const sampler = new BlockSampler(new FrontierGenerator(instance.diffusion));
  const distribution = rootDistributionOf({}, reachableProbabilities(instance.diffusion), true);
  const spec = {
    distribution,
    strata: 1024,
    stream: [1],
    blockSize: 1024,
    from: 0,
    to: 1024,
    deadline: Infinity,
  };
  const drawOnce = () =>
    Array.from(sampler.blocks(spec), ({ offsets, members }) => [offsets.slice(), members.slice()])[0];
  const [[offsets, members], again] = [drawOnce(), drawOnce()];
  expect(members.length).toBeGreaterThan(2 ** 17);
  expect(areSameNodes(offsets, again[0]) && areSameNodes(members, again[1])).toBe(true);
  for (let set = 0; set < 1024; set += 64)
    expect(new Set(members.subarray(offsets[set], offsets[set + 1])).size).toBe(
      offsets[set + 1] - offsets[set],
    );
});

it('refuses a root distribution whose weights have changed', () => {
  const amounts = new Float64Array(nodeCount).fill(1);
  const distribution = rootDistributionOf({ amounts }, reachableProbabilities(small), true);
  amounts.fill(2);
  const spec = { strata: 10, stream: [1], blockSize: 10, from: 0, to: 10, deadline: Infinity };
  expect(() => new Sampler(small).run({ kind: 'size', distribution, ...spec })).toThrow(/have changed/);
});

it('refuses a root distribution whose mass is not its own', () => {
  const distribution = rootDistributionOf({}, reachableProbabilities(small), true);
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
