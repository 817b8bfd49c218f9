import { describe, expect, test } from 'vitest';
import { arcsOf, idsOf, read, readFolder, refusal, warningsOf } from '../helpers/graph-files.ts';
import { workbookOf } from '../helpers/graph-writers.ts';

const FORK = ['kim>lou', 'kim>max', 'lou>max'];
const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at + 1)}\n`).join('');

async function expectFork(content, options = {}) {
  const graph = await read(await content, options);
  expect(arcsOf(graph)).toEqual(FORK);
  expect(graph.nodeCount).toBe(3);
  return graph;
}

describe('the two ends', () => {
  test.each([
    'Source,Destination,Source Label,Target Label\nkim,lou,K,L\nkim,max,K,M\nlou,max,L,M\n',
    'source,from_user,to_user\nWeb,kim,lou\niPhone,kim,max\nWeb,lou,max\n',
    'source,sender,recipient\nWeb,kim,lou\niPhone,kim,max\nWeb,lou,max\n',
    'source,from_screen_name,to_screen_name\nWeb,kim,lou\niPhone,kim,max\nWeb,lou,max\n',
  ])('of %j are a pair', (text) => expectFork(text));

  test.each([
    'kim\tfollows\tlou\nkim\tlikes\tmax\nlou\tfollows\tmax\n',
    'kim 1 lou\nkim -1 max\nlou 1 max\n',
    'kim pp lou max\nlou pd max\nmax\n',
  ])('of %j lie on either side of a relation', async (text) =>
    expect(warningsOf(await expectFork(text))).toContain('relation'),
  );

  test('that never meet get a warning, which is the same for an undirected list', async () => {
    const tweets = 'source,target,id\nWeb,kim,7\niPhone,lou,8\nWeb,max,9\n';
    expect(warningsOf(await read(tweets))).toMatch(/no user is both.*--source-column/);
    expect(warningsOf(await read(tweets, { undirected: true }))).toContain('no user is both');
    expect(warningsOf(await read(`${lines(300, (at) => `a${at},b${at}`)}b1,a2\n`))).not.toContain(
      'no user is both',
    );
  });

  test('get a warning if only one of them has numbers', async () =>
    expect(warningsOf(await read('user_id,source,to_user_id\n1,Web,2\n2,App,3\n'))).toMatch(
      /has text.*--source-column/,
    ));

  test('get a warning if a column that was left out holds users too', async () => {
    const graph = await read('user,source,target\nkim,Web,lou\nlou,App,max\nmax,Web,kim\n');
    expect(warningsOf(graph)).toContain('column 1 holds users too');
  });

  test('get a warning if one id has most of the arcs, which only the detail names', async () => {
    const { warnings } = (await read(`from,to\n${lines(30, (at) => `${at},${at % 3 ? 'organic' : at + 1}`)}`))
      .reading;
    expect(warnings).toContainEqual({
      text: expect.stringContaining('most of the arcs'),
      detail: 'It is "organic".',
    });
  });

  test('are not two of the friends in a wide table', async () => {
    await expectFork('user,friend1,friend2\nkim,lou,max\nlou,max,\n');
    await expectFork('id,friend1,friend2\n1,kim,lou\n2,kim,max\n3,lou,max\n');
  });
});

describe('headers', () => {
  test.each([
    ',,Visual Properties,\nVertex 1,Vertex 2,Color,Width\nkim,lou,,\nkim,max,,\nlou,max,,\n',
    'Edges,,Visual,Labels\nVertex 1,Vertex 2,Color,Label\nkim,lou,,\nkim,max,,\nlou,max,,\n',
    'dst, src\nlou kim\nmax kim\nmax lou\n',
    'target,source\nlou\tkim\nmax\tkim\nmax\tlou\n',
    'target source\nlou,kim\nmax,kim\nmax,lou\n',
  ])('are found in %j', (text) => expectFork(text));

  test("of pandas' 0,1 above numbers get a warning, unless they are ids too", async () => {
    const text = '0,1\n7,8\n8,9\n';
    expect(warningsOf(await read(text))).toContain('--header yes');
    expect(idsOf(await read(text, { header: 'yes' }))).toEqual(['7', '8', '9']);
    expect((await read('0,1\n1,8\n8,9\n')).reading.warnings).toEqual([]);
  });
});

describe('a NodeXL workbook', () => {
  const sheets = {
    Edges: [
      [null, null, 'Visual Properties', 'Do Not Edit'],
      ['Vertex 1', 'Vertex 2', 'Color', 'ID'],
      ['kim', 'lou', null, 3],
      ['lou', 'max', null, 4],
    ],
    Vertices: [
      [null, 'Visual Properties', 'Do Not Edit'],
      ['Vertex', 'Color', 'ID'],
      ...['kim', 'lou', 'max', 'ned'].map((id, at) => [id, null, at + 3]),
    ],
    'Group Vertices': [
      ['Group', 'Vertex'],
      ['G1', 'kim'],
    ],
  };

  test.each([{}, { sheet: 'Edges' }, { sheet: '1', sourceColumn: '1', targetColumn: '2' }])(
    'keeps its isolated users with %j',
    async (options) => {
      const graph = await read(await workbookOf(sheets), options);
      expect(idsOf(graph)).toEqual(['kim', 'lou', 'max', 'ned']);
      expect(arcsOf(graph)).toEqual(['kim>lou', 'lou>max']);
    },
  );

  test('gives its direction', async () => {
    const graph = await read(await workbookOf({ ...sheets, Misc: [['Graph Directedness', 'Undirected']] }));
    expect(graph).toMatchObject({ arcCount: 4, reading: { directionFrom: 'file' } });
  });

  test("with several graphs takes only the chosen one's nodes", async () => {
    const { Edges, Vertices } = sheets;
    const book = await workbookOf({
      'Edges May': Edges,
      'Nodes May': Vertices,
      'Nodes June': [['id'], ['kim'], ['oz']],
    });
    expect(idsOf(await read(book, { sheet: 'Edges May' }))).toEqual(['kim', 'lou', 'max', 'ned']);
  });
});

describe('cells', () => {
  test.each([
    `source,target\nkim,"['lou', 'max']"\nlou,['max']\nmax,[]\n`,
    'source,target\nkim,"{lou,max}"\nlou,{max}\n',
    `target,source\nlou,['kim']\nmax,"['kim', 'lou']"\n`,
    'user\tmentions\nkim\t["lou","max"]\nlou\t["max"]\n',
    '(kim,lou)\n(kim,max)\n(lou,max)\n',
    "('kim', 'lou', 0.5)\n('kim', 'max', 0.1)\n('lou', 'max', 1)\n",
    'Our pairs\n(kim,lou)\n(kim,max)\n(lou,max)\n',
    'Edge(kim,lou,1)\nEdge(kim,max,1)\nEdge(lou,max,1)\n',
    '[kim,lou]\n[kim,max]\n[lou,max]\n',
    '{"source":{"0":"kim","1":"kim","5":"lou"},"target":{"0":"lou","1":"max","5":"max"}}',
    '{"columns":["to","from"],"index":[0,1,2],"data":[["lou","kim"],["max","kim"],["max","lou"]]}',
    '{"0":{"src":"kim","dst":"lou"},"1":{"src":"kim","dst":"max"},"2":{"src":"lou","dst":"max"}}',
    '{"source":["kim","kim","lou"],"target":["lou","max","max"]}',
    'Notes on the club\n* collected in May\n*Vertices 3\n1 kim\n2 lou\n3 max\n*Arcs\n1 2\n1 3\n2 3\n',
  ])('of %j', (text) => expectFork(text, { labels: true }));

  test.each([';', '|', ', ', ' '])(
    'with users joined by %j get a warning, and an option splits them',
    async (mark) => {
      const text = `source,target\nkim,"lou${mark}max"\nlou,max\n`;
      expect(warningsOf(await read(text))).toMatch(/several users.*--format adjacency-list/);
      await expectFork(text, { format: 'adjacency-list' });
    },
  );

  test('with a pipe get that warning even if its parts are unknown, unless all ids have that form', async () => {
    expect(warningsOf(await read('from,to\nkim,max|ned\nlou,kim\n'))).toContain('several users');
    expect((await read('from,to\nsso|1,sso|2\nsso|2,sso|3\n')).reading.warnings).toEqual([]);
  });

  test.each(['(null)', '\\N', '\\\\N', '<NA>', '#N/A', 'N/A', '[NULL]', '<nil>', '(blank)', 'NULL', 'NaN'])(
    'with %s hold no user',
    async (mark) => {
      const graph = await expectFork(`kim,lou\nkim,max\nlou,max\nlou,${mark}\nmax,${mark}\n`);
      expect(graph.reading.dropped.incompleteRows).toBe(2);
    },
  );

  test.each(['Nan', 'NA', 'None', 'null'])('with %s may hold one', async (id) =>
    expect(idsOf(await read(`from,to\nkim,${id}\n`))).toEqual(['kim', id]),
  );

  test.each([
    ['kim|l\\|u\nl\\|u|m\\\\x\nkim|m\\\\x\n', ['kim', 'l|u', 'm\\x']],
    ['"kim"|"l\\|u"\n"l\\|u"|"max"\n"kim"|"max"\n', ['kim', 'l|u', 'max']],
    ['a\\|b|c\\|d\n', ['a|b', 'c|d']],
    ['kim\tl\\\tu\nl\\\tu\tmax\nmax\tkim\n', ['kim', 'l\tu', 'max']],
    [`from|to\n${'kim|lou\n'.repeat(500)}kim|max\\|\n`, ['kim', 'lou', 'max|']],
    ['from,to\nkim\\,lou\nlou,ORG\\max\n', ['kim\\', 'lou', 'ORG\\max']],
  ])('have escapes only where the width of the rows shows it (%#)', async (text, ids) =>
    expect(idsOf(await read(text))).toEqual(ids),
  );

  test.each([
    ['Non\u00a0dirigé', 'Dirigé'],
    ['No dirigida', 'Dirigida'],
    ['Ungerichtet', 'Gerichtet'],
    ['Não direcionado', 'Direcionado'],
    ['Неориентированное', 'Ориентированное'],
    ['无向', '有向'],
  ])('give the direction as %s and %s', async (both, one) =>
    expect(arcsOf(await read(`Source,Target,Type\n1,2,${both}\n2,3,${one}\n`))).toEqual([
      '1>2',
      '2>1',
      '2>3',
    ]),
  );

  test("with an unknown word in Gephi's Type get a warning", async () =>
    expect(warningsOf(await read('Source,Target,Type,Id\n1,2,Yönsüz,0\n'))).toContain('--undirected'));

  test("of a GEXF type that is no direction leave the graph's own", async () => {
    const graph = await read(
      '<gexf><graph defaultedgetype="directed"><edges><edge source="1" target="2" type="0"/>' +
        '<edge source="2" target="3" type="undirected"/></edges></graph></gexf>',
    );
    expect(arcsOf(graph)).toEqual(['1>2', '2>3', '3>2']);
    expect(graph.reading.columns.ignored).toEqual(['type']);
  });
});

describe('adjacency lists', () => {
  test.each([
    ['1 2 3\n2 3\n3\n4\n'],
    ['1,2,3\n2,3,\n3,,\n4,,\n', { format: 'adjacency-list' }],
    ['1: 2, 3\n2: 3\n4:\n'],
    ['1:2,3\n2:3\n4:\n'],
    ['1\t2,3\n2\t3\n4\t\n'],
    ['1 [2, 3]\n2 [3]\n4 []\n'],
    ['1 -> 2 3\n2 -> 3\n4 ->\n'],
    ['{"1": [2, 3], "2": [3], "4": []}'],
    ['node;targets\n1;2;3\n2;3\n4\n', { format: 'adjacency-list' }],
    ['1 x 2\n1 x 3\n2 y 3\n4\n', { format: 'sif' }],
  ])('are read from %j', async (text, options = {}) => {
    const graph = await read(text, options);
    expect(arcsOf(graph)).toEqual(['1>2', '1>3', '2>3']);
    expect(graph.nodeCount).toBe(4);
  });

  test.each([';', '\t'])('of names with spaces are read, with a warning (%j)', async (mark) => {
    const graph = await read('A B;C D;E F\nC D;E F;A B\nE F\n'.replaceAll(';', mark));
    expect(arcsOf(graph)).toEqual(['A B>C D', 'A B>E F', 'C D>A B', 'C D>E F']);
    expect(graph.reading.format).toBe('adjacency list');
    expect(warningsOf(graph)).toContain('--format edge-list');
  });

  test('that could be a damaged list of edges need the option', async () => {
    const text = 'kim;lou;max\nlou;max\n';
    expect((await refusal(read(text))).message).toContain('--format adjacency-list');
    expect((await expectFork(text, { format: 'adjacency-list' })).reading.warnings).toEqual([]);
  });

  test.each([
    ['#x.py\n# GMT Mon\n# \n', {}],
    ['', { format: 'adjacency-list' }],
  ])('may have more targets than a table has columns (%#)', async (comments, options) => {
    const graph = await read(`${comments}0 ${lines(20000, String).replaceAll('\n', ' ')}\n1 2\n`, options);
    expect(graph).toMatchObject({ nodeCount: 20001, arcCount: 20001 });
  });

  test('follow a comment that gives their direction', async () =>
    expect((await read('# Undirected graph\n1 2 3\n2 3\n3\n')).arcCount).toBe(6));

  test('may come in parts', async () =>
    expect(arcsOf(await readFolder({ a: '1 2 3\n2 3\n3\n', b: '4 1\n' }))).toEqual([
      '1>2',
      '1>3',
      '2>3',
      '4>1',
    ]));

  test('have no probabilities', async () =>
    expect((await refusal(read('1 2 3\n2 3\n3\n', { probability: 'column' }))).message).toContain(
      'needs a probability',
    ));
});

describe('other formats', () => {
  test.each([
    ['METIS', '% a path\n4 2\n2\n1 3\n2\n\n'],
    ['METIS', '4 4\n2 4\n1 3\n2 4\n1 3\n'],
    ['METIS', '3 2 1\n2 7\n1 7 3 5\n2 5\n'],
    ['METIS', '3 2 010\n9 2\n9 1 3\n9 2\n'],
    ['METIS', `20000 20000\n${lines(20000, (at) => `${(at % 20000) + 1} ${at - 1 || 20000}`)}`],
    ['LGL', '# kim\nlou 2\nmax 1\n# lou\nmax 3\n'],
    ['LGL', '# kim\nlou 2\nmax 1\n'],
    ['LGL', '# 0\n1 5\n2 5\n# 3\n2 1\n'],
    ['LGL', '# 0\n1\n2\n'],
    ['TGF', '1 Kim Ash\n2 Lou\n#\n1 2 knows\n'],
    ['TGF', '1\n2\n3\n#\n1 2\n'],
    ['TGF', `${lines(20000, (at) => `${at} user${at}`)}#\n1 2\n`],
  ])('are refused by name: %s (%#)', async (name, text) =>
    expect((await refusal(read(text))).message).toMatch(new RegExp(`${name}.*Save the graph as`)),
  );

  test.each(['# train\n1 2\n# test\n2 3\n', '# 2019\n1 2\n2 3\n', '1 2\n#\n2 3\n', '3 2\n1 2\n2 3\n'])(
    'are not seen in %j',
    async (text) => expect(arcsOf(await read(text))).toEqual(['1>2', '2>3']),
  );

  test('give way to --format', async () =>
    expect((await read('3 3\n2 3\n1 3\n1 2\n', { format: 'edge-list' })).arcCount).toBe(3));

  test('include the matrix of a two-mode Pajek network, which is read', async () => {
    const graph = await read('*Vertices 3 1\n*Matrix\n0 1\n');
    expect(arcsOf(graph)).toEqual(['1>3', '3>1']);
    expect(warningsOf(graph)).toContain('two-mode');
  });
});
