import { expect, it } from 'vitest';
import { parseCampaign } from '../../lib/campaign/parse-campaign.ts';
import { graphOptionsOf } from '../../lib/campaign/schema.ts';
import { readGraph } from '../../lib/formats/read-graph.ts';
import { memorySource } from '../../lib/formats/source.ts';
import { encodeGraph } from '../../lib/graph/csr-file.ts';
import { numberedGraph, skewedArcs, withArcColumn } from '../helpers/campaigns.ts';

const COLUMNS = ['probability', 'weight', 'topic:Music', 'topic:sport'];
const graph = COLUMNS.reduce(
  (all, name) => withArcColumn(all, name, () => 0.1),
  numberedGraph(20, skewedArcs(20, 3)),
);
const columnsRead = async (options) =>
  Object.keys(
    (await readGraph([memorySource('g.csr', Buffer.concat(encodeGraph(graph)))], options)).arcColumns,
  );

it.each([
  [{}, ['probability']],
  [{ probability: 0.1 }, []],
  [{ probability: 'weight' }, ['weight']],
  [{ topics: { music: 1 } }, ['topic:Music']],
  [{ topics: { news: 1 } }, COLUMNS],
])('a campaign with %j loads the columns %j', async (campaign, columns) => {
  expect(await columnsRead(graphOptionsOf(parseCampaign(campaign)))).toEqual(columns);
});

it('a caller of readGraph gets every column', async () => {
  expect(await columnsRead({ probability: 0.1 })).toEqual(COLUMNS);
});
