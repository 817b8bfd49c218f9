import { expect, it } from 'vitest';
import { encodeGraph } from '../../lib/graph/csr-file.ts';
import { optimize } from '../../lib/optimize/optimize.ts';
import { largeGraph } from '../helpers/campaigns.ts';
import { useCloud } from '../helpers/cloud.ts';

const cloud = useCloud();
const graph = largeGraph();
const campaign = { maxSeeds: 10, costRatio: 0, probability: 0.02, samples: 20_000 };

it('spares the solver the arcs of a large graph, until it must draw a lost shard again', async () => {
  const { seeds } = await optimize(graph, campaign);
  const file = Buffer.concat(encodeGraph(graph));
  await cloud.put('graphs/large.csr', file);
  await cloud.rest();
  const shards = [];
  let [fetched, fetchedByPlan] = [0, 0];
  cloud.gateway.intercept = ({ caller, method, key }, { headers }) => {
    const [, first, last] = /(\d+)-(\d+)/.exec(headers.range) ?? [];
    if (caller === 'solve' && key.endsWith('graph.csr')) fetched += last - first + 1;
    if (caller === 'plan' && last && key.endsWith('graph.csr')) fetchedByPlan += last - first + 1;
    if (caller === 'sample' && method === 'PUT' && key.includes('/shards/')) shards.push(key);
  };

  await cloud.submit('spring', { graph: 'large', ...campaign });
  expect(await cloud.seeds('spring')).toEqual(seeds);
  expect(fetched).toBeGreaterThan(graph.inOffsets.byteLength);
  expect(fetched).toBeLessThan(graph.inSources.byteLength / 4);
  expect(fetchedByPlan / file.length).toBeCloseTo(1, 1);

  const { reached, release } = cloud.hold(({ name }) => name === 'solve');
  await cloud.submit('autumn', { graph: 'large', ...campaign });
  await reached;
  await cloud.bucket.remove(shards.at(-1));
  release();
  expect(await cloud.seeds('autumn')).toEqual(seeds);
  expect(fetched).toBeGreaterThan(graph.inSources.byteLength);
  expect(cloud.invocations.filter(({ error }) => error)).toEqual([]);
});
