import { describe, expect, test } from 'vitest';
import { encodeGraph } from '../../lib/graph/csr-file.ts';
import { arcsOf, idsOf, read, refusal, warningsOf } from '../helpers/graph-files.ts';

const converted = async (text, options = {}) => Buffer.concat(encodeGraph(await read(text, options)));

describe('direction', () => {
  test.each([
    '# Undirected graph: x\n1\t2\n',
    '% sym unweighted\n1 2\n',
    'Source,Target,Type\n1,2,Undirected\n',
    '%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n',
  ])("is the file's to say: %j", async (text) => {
    const graph = await read(text);
    expect(arcsOf(graph)).toEqual(['1>2', '2>1']);
    expect(graph.reading).toMatchObject({ direction: 'undirected', directionFrom: 'file' });
  });

  test('may differ by edge, and --reverse turns only the one-way ones', async () => {
    const graph = await read('Source,Target,Type\na,b,undirected\nb,c,DIRECTED\n', { reverse: true });
    expect(arcsOf(graph)).toEqual(['a>b', 'b>a', 'c>b']);
    expect(graph.reading).toMatchObject({ direction: 'mixed', reversed: true });
  });

  test('--undirected overrules the file', async () => {
    expect(arcsOf(await read('% asym unweighted\n1 2\n', { undirected: true }))).toEqual(['1>2', '2>1']);
  });

  test('a list that looks undirected gets a warning, unless its direction is stated', async () => {
    const once = Array.from({ length: 20 }, (_, row) => `${row} ${row + 1}\n`).join('');
    expect(warningsOf(await read(once))).toContain('add --undirected');
    expect(warningsOf(await read(once + once.replace(/(\d+) (\d+)/g, '$2 $1')))).toContain(
      'looks undirected',
    );
    expect(warningsOf(await read(`21 21\n${once}1 0\n`))).toContain('add --undirected');
    for (const graph of [
      await read(once, { undirected: true }),
      await read(`% asym\n${once}`),
      await read(`${once}1 0\n`),
    ]) {
      expect(graph.reading.warnings).toEqual([]);
    }
  });

  test('with --reverse, influence reaches the follower whichever column comes first', async () => {
    expect(warningsOf(await read('follower,followee\nfan,star\n'))).toContain('add --reverse');
    for (const text of ['follower,followee\nfan,star\n', 'followee,follower\nstar,fan\n']) {
      expect(arcsOf(await read(text, { reverse: true }))).toEqual(['star>fan']);
    }
  });

  test('a bipartite KONECT file is refused, as its two sides share numbers', async () => {
    expect((await refusal(read('% bip unweighted\n1 1\n1 2\n'))).message).toContain('bipartite');
  });
});

describe('a third column', () => {
  test.each(['1 2 0.5\n', 'from,to,weight\n1,2,0.5\n', 'from,to,rating\n1,2,-10\n'])(
    'of %j is ignored, and that is said',
    async (text) => {
      const graph = await read(text);
      expect(graph.arcColumns.probability).toBeUndefined();
      expect(warningsOf(graph)).toMatch(/ignored.*--probability column/);
    },
  );

  test.each([
    ['from,to,Probability\n1,2,0.25\n', {}],
    ['from;to; PROB (%)\n1;2;25 %\n', {}],
    ['from,to,note,p\n1,2,x,"0,25"\n', {}],
    ['from to p\n1 2 0,25\n', {}],
    ['from,to,Probability (%)\n1,2,25\n', {}],
    ['1 2 2.5e-1\n', { probability: 'column' }],
    ['from,to,a,b\n1,2,0.5,0.25\n', { probabilityColumn: 'b' }],
  ])('of %j is a probability', async (text, options) => {
    const graph = await read(text, options);
    expect(arcsOf(graph, 'probability')).toEqual(['1>2=0.25']);
    expect(graph.reading.warnings).toEqual([]);
  });

  test.each([
    ['1.5', 'from 0 to 1'],
    ['-0.1', 'from 0 to 1'],
    ['NaN', 'missing'],
    ['high', 'not a number'],
    ['Infinity', 'not a number'],
    ['0x1', 'not a number'],
    ['', 'missing'],
  ])('with the probability %j is refused', async (value, problem) => {
    const { message } = await refusal(read(`from,to,p\n1,2,0.5\n2,3,${value}\n`));
    expect(message).toMatch(new RegExp(`^file, line 3: the probability .*${problem}`));
  });

  test('that is headed as a percentage and holds fractions gets a warning', async () => {
    expect(warningsOf(await read('from,to,p (%)\n1,2,0.5\n'))).toContain('0.5 was read as 50%');
  });

  test('that a decimal comma has split is refused', async () => {
    expect((await refusal(read('1,2,0,5\n2,3,0,25\n', { probability: 'column' }))).message).toContain(
      'decimal comma',
    );
  });

  test('is not checked when the campaign has no use for it', async () => {
    const graph = await read('from,to,p\n1,2,oops\n', { probability: 0.1 });
    expect(graph.reading.columns.ignored).toEqual(['p']);
  });

  test('must be there, and valid, when the options need it', async () => {
    expect((await refusal(read('1 2\n', { probability: 'weight' }))).message).toContain('--weight-column');
    expect((await refusal(read('1 2 3\n2 3 -1\n', { probability: 'weight' }))).message).toMatch(
      /^file, line 2: the weight/,
    );
    expect((await read('1 2 3\n2 3 -1\n')).arcColumns).toEqual({});
  });

  test('may be one of several topics', async () => {
    const text = 'from,to,p_sport,Music\n1,2,0.5,0.25\n';
    expect(
      arcsOf(await read(text, { probability: 'topics', topics: ['sport', 'music'] }), 'topic:music'),
    ).toEqual(['1>2=0.25']);
    expect(Object.keys((await read(text)).arcColumns)).toEqual(['topic:sport', 'topic:Music']);
    expect((await refusal(read(text, { probability: 'topics', topics: ['food'] }))).message).toContain(
      'topic "food"',
    );
  });
});

describe('a repeated arc counts once', () => {
  test('with the sum of its weights', async () => {
    expect(arcsOf(await read('a b 1\nb a 5\na b 2\n', { probability: 'weight' }), 'weight')).toEqual([
      'a>b=3',
      'b>a=5',
    ]);
  });

  test('with the largest of its probabilities, and a warning if they differ', async () => {
    const graph = await read('from,to,p\na,b,0.25\na,b,0.5\na,b,0.1\n');
    expect(arcsOf(graph, 'probability')).toEqual(['a>b=0.5']);
    expect(warningsOf(graph)).toContain('largest');
    expect((await read('from,to,p\na,b,0.5\na,b,0.5\n')).reading).toMatchObject({
      warnings: [],
      dropped: { repeatedArcs: 1 },
    });
  });
});

test('a self-loop goes, with its value, and its node stays', async () => {
  const graph = await read('from,to,p\na,b,0.25\nc,c,1\n');
  expect(arcsOf(graph, 'probability')).toEqual(['a>b=0.25']);
  expect(idsOf(graph)).toEqual(['a', 'b', 'c']);
});

test('a SNAP file with fewer edges than it declares gets a warning', async () => {
  expect(warningsOf(await read('# Nodes: 9 Edges: 9\n1\t2\n'))).toContain('may be truncated');
});

describe('a CSR file', () => {
  test('takes the direction options, but never twice', async () => {
    const plain = await converted('a b 0.5\n');
    expect(arcsOf(await read(plain, { reverse: true }), 'weight')).toEqual(['b>a=0.5']);
    expect(arcsOf(await read(plain, { undirected: true }))).toEqual(['a>b', 'b>a']);
    expect(arcsOf(await read(await converted('a b\n', { reverse: true }), { reverse: true }))).toEqual([
      'b>a',
    ]);
  });

  test('keeps a third column for a later campaign', async () => {
    const graph = await read(await converted('a b 0.5\n'), { probability: 'column' });
    expect(arcsOf(graph, 'probability')).toEqual(['a>b=0.5']);
    expect(graph.reading.warnings).toEqual([]);
  });

  test('refuses other columns than it was made from', async () => {
    const file = await converted('from,to\na,b\n');
    expect((await refusal(read(file, { sourceColumn: 'to' }))).message).toContain(
      'Convert the original again',
    );
  });

  test('is refused when truncated', async () => {
    expect((await refusal(read((await converted('a b\n')).subarray(0, -9)))).name).toBe('CorruptFileError');
  });
});
