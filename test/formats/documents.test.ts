import { describe, expect, test } from 'vitest';
import { readGraph } from '../../lib/formats/read-graph.ts';
import { arcsOf, idsOf, pipeOf, read, refusal, warningsOf } from '../helpers/graph-files.ts';

const MATRIX = '%%MatrixMarket matrix coordinate pattern general\n';
const graphMl = (body, keys = '') =>
  `<graphml xmlns="urn:x">${keys}<graph edgedefault="directed">${body}</graph></graphml>`;

test.each([
  [
    "Network Repository's banner",
    '%MatrixMarket matrix coordinate pattern symmetric\n% x\n3 3 1\n2 1\n',
    '1>2 2>1',
  ],
  [
    'Pajek with both kinds',
    '% x\n*Network x\n*vertices 3\n*Arcs :1 "likes"\n1 2 1 c Blue\n*Edges\n2 3\n',
    '1>2 2>3 3>2',
  ],
  ['Pajek lists', '*Vertices 3\n1 "a b"\n*Arcslist\n1 2 3\n2\n', '1>2 1>3'],
  [
    'a Pajek project',
    '*Vertices 3\n*Matrix\n0 1 0\n0 0 0\n2 0 0\n*Partition x\n*Vertices 3\n1\n1\n2\n',
    '1>2 3>1',
  ],
  [
    'GML, undirected by default',
    'Creator "a\nb"\ngraph[node[id 1 graphics[id 9]]node[id 2]node[id 3 label "]"]edge[source 1 target 2]]',
    '1>2 2>1',
  ],
  [
    'GML, directed at the end',
    '# x\ngraph [ edge [ source 1 target 2 ] node [ id 1 ] node [ id 2 ] node [ id 3 ] directed 1 ]',
    '1>2',
  ],
  [
    'nested GraphML',
    graphMl(
      '<node id="1"><graph><node id="2"/></graph></node><node id="3"/><edge source="1" target="2" directed="false"/>',
    ),
    '1>2 2>1',
  ],
  [
    'GEXF',
    '\n<?xml version="1.0"?><gexf><graph><nodes><node id="1"/><node id="2"/><node id="3"/></nodes><edges><edge source="1" target="2"/><edge source="2" target="3" type="directed"/></edges></graph></gexf>',
    '1>2 2>1 2>3',
  ],
  [
    "NetworkX's JSON",
    '{"nodes":[{"id":1},{"id":2},{"id":3}],"edges":[{"source":1,"target":2}],"directed":false,"graph":{}}',
    '1>2 2>1',
  ],
  [
    "D3's JSON",
    '{"nodes":[{"name":"3"},{"name":"2"},{"name":"1"}],"links":[{"source":2,"target":1}]}',
    '1>2',
  ],
  [
    "early NetworkX's JSON",
    '{"nodes":[{"id":3},{"id":2},{"id":1}],"links":[{"source":2,"target":0}]}',
    '1>3',
  ],
  [
    "Cytoscape's JSON",
    '{"elements":{"nodes":[{"data":{"id":"1"}},{"data":{"id":"2"}},{"data":{"id":"3"}}],"edges":[{"data":{"id":"e","source":"1","target":"2"}}]}}',
    '1>2',
  ],
  [
    "graphology's JSON",
    '{"options":{"type":"mixed"},"nodes":[{"key":"1"},{"key":"2"},{"key":"3"}],"edges":[{"source":"1","target":"2","undirected":true}]}',
    '1>2 2>1',
  ],
  [
    "APOC's JSON Lines",
    '{"type":"node","id":"3"}\n{"type":"relationship","id":"0","start":{"id":"1"},"end":{"id":"2"}}\n',
    '1>2',
  ],
  ['JSON Lines with lists', '{"from":1,"to":2,"links":["x"]}\n{"to":3,"from":2}\n', '1>2 2>3'],
  ['pairs in JSON', '[[1,2],[2,3,{"weight":2}]]', '1>2 2>3'],
  ['pairs in JSON Lines', '[1,2,{}]\n[2,3,{}]\n', '1>2 2>3'],
])('reads %s', async (_, text, arcs) => {
  const graph = await read(text);
  expect(arcsOf(graph).join(' ')).toBe(arcs);
  expect(idsOf(graph).sort()).toEqual(['1', '2', '3']);
});

test.each([
  [`${MATRIX}3 3 2\n1 2\n`, /line 3: .*1 of the 2 entries/],
  [`${MATRIX}3 3 1\n1 2\n2 3\n`, /line 4: .*more entries/],
  [`${MATRIX}3 3 1\n0 2\n`, /line 3: .*from 1 to 3/],
  [`${MATRIX}3 4 1\n1 2\n`, /line 2: .*not square/],
  ['%%MatrixMarket matrix array real general\n1 1\n1\n', /line 1: .*dense/],
  ['*Vertices 2\n*Arcs\n1 3\n', /line 3: .*from 1 to 2/],
  ['*Vertices 2\n*Arcs\n1 2\n*Vertices 2\n', /line 4: a second network/],
  ['graph [\nnode [ id 1 ]\nedge [ source 1', /line 3: .*truncated/],
  ['graph [\nedge [ source 1 ]\n]', /line 2: the edge has no target/],
  ['<graphml><graph>\n<node id="a"/>\n<edge', /line 3: .*truncated/],
  [graphMl('<hyperedge/>'), /hyperedge/],
  ['<?xml version="1.0"?><svg/>', /neither GraphML nor GEXF/],
  ['{"source":1,"target":2}\n{"source":2,"tar', /line 2: .*truncated/],
  ['{"nodes":[],\n"links":[{"source":1,"target":2}', /line 2: .*truncated/],
  ['{"nodes":[{"id":1}],"adjacency":[[]]}', /node_link_data/],
  ['{"nodes":[],"links":[]}', /holds no edges/],
  ['1 2 {}\n2 3\n', /line 2: /],
  ['[(1, 2), (2, 3)]\n', /tuples/],
  ['(1,(2,0.5))\n(2,(3,0.5))\n', /tuples/],
  ['"(1","2)"\n"(2","3)"\n', /tuples that were split/],
  ['"[ann";"bob";"0.5]"\n"[bob";"cy";"0.25]"\n', /tuples that were split/],
  ['<!DOCTYPE html><html></html>', /web page/],
  ['digraph G {\na -> b\n}', /Graphviz/],
])('refuses %j', async (text, message) => expect((await refusal(read(text))).message).toMatch(message));

test('tuples at both ends of an edge are ids', async () => {
  const graph = await read('"(0, 1)","(0, 2)"\n"(0, 2)","(1, 1)"\n');
  expect(idsOf(graph)).toEqual(['(0, 1)', '(0, 2)', '(1, 1)']);
});

test('long numbers in JSON keep their digits', async () => {
  expect(idsOf(await read('{"source":9007199254740993,"target":9007199254740992}'))).toEqual([
    '9007199254740993',
    '9007199254740992',
  ]);
});

test("Python's NaN is a missing value, except inside a string", async () => {
  const text = '{"source":"NaN \\"N\\\\","target":"b","age":NaN}';
  expect(idsOf(await readGraph([pipeOf(text, [1])]))).toEqual(['NaN "N\\', 'b']);
  expect((await refusal(read(text.replace(':NaN', ':Na')))).message).toContain('malformed');
});

test('a node that only edges mention is kept, with a warning', async () => {
  const graph = await read(graphMl('<node id="a"/><edge source="b" target="a"/>'));
  expect(idsOf(graph)).toEqual(['a', 'b']);
  expect(warningsOf(graph)).toContain('1 node that only edges mention');
});

describe('labels', () => {
  const gml = (second) =>
    `graph [ directed 1 node [ id 0 label "Zo&#235;" ] node [ id 1 label "${second}" ] edge [ source 1 target 0 ] ]`;

  test('replace ids only on request', async () => {
    expect(arcsOf(await read(gml('R&amp;D')))).toEqual(['1>0']);
    expect(arcsOf(await read(gml('R&amp;D'), { labels: true }))).toEqual(['R&D>Zoë']);
    expect(idsOf(await read('*Vertices 3\n1 "a b"\n2 c\n*Arcs\n2 1\n', { labels: true }))).toEqual([
      'a b',
      'c',
      '3',
    ]);
  });

  test('must then differ', async () => {
    expect((await refusal(read(gml('Zoë'), { labels: true }))).message).toContain('same label');
  });

  test('that are other numbers get a warning', async () =>
    expect(warningsOf(await read(gml('7')))).toContain('--labels'));
});

describe('values', () => {
  const edges = '<edge source="a" target="b"/><edge source="b" target="c"><data key="k">0.5</data></edge>';

  test("take GraphML's default", async () => {
    const graph = await read(
      graphMl(edges, '<key id="k" for="edge" attr.name="probability"><default>0.25</default></key>'),
    );
    expect(arcsOf(graph, 'probability')).toEqual(['a>b=0.25', 'b>c=0.5']);
  });

  test('that are left out are 1 for a weight, and an error for a probability', async () => {
    const named = (name) => graphMl(edges, `<key id="k" for="edge" attr.name="${name}"/>`);
    expect(arcsOf(await read(named('weight'), { probability: 'weight' }), 'weight')).toEqual([
      'a>b=1',
      'b>c=0.5',
    ]);
    expect((await refusal(read(named('probability')))).message).toContain('earlier edges have none');
  });

  test("come from GEXF's attributes by title", async () => {
    const graph = await read(
      '<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" title="Probability"/></attributes>' +
        '<edges><edge source="a" target="b" weight="9"><attvalues><attvalue for="0" value="0.5"/></attvalues></edge></edges></graph></gexf>',
    );
    expect(arcsOf(graph, 'probability')).toEqual(['a>b=0.5']);
  });

  test('come from what NumPy prints', async () => {
    expect(arcsOf(await read("a b {'weight': np.float64(2.5)}\n"), 'weight')).toEqual(['a>b=2.5']);
  });
});
