import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { arcsOf, idsOf, read, refusal, warningsOf } from '../helpers/graph-files.ts';

const CHAIN = ['1>2', '2>3'];

describe('tables as other programs write them', () => {
  test.each([
    ['SNAP', '# Directed graph: x\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n'],
    ['Network Repository', '%x\n1,2\n2,3'],
    ['Gephi', 'Source,Target,Type,Id,Label\n1,2,Directed,0,\n2,3,Directed,1,\n'],
    ['Neo4j', ':START_ID(User),since:int,:END_ID(User),:TYPE\n1,2019,2,KNOWS\n2,2020,3,KNOWS\n'],
    ['APOC', '_id,_labels,_start,_end,_type\n1,:User,,,\n,,1,2,KNOWS\n,,2,3,KNOWS\n'],
    ['Neptune', '~id,~label,~to,~from\ne1,knows,2,1\ne2,knows,3,2\n'],
    ['LDBC', 'Person.id|Person.id|creationDate\n1|2|2010-01-01\n2|3|2011-01-01\n'],
    ['later LDBC', 'creationDate|Person1Id|Person2Id\n2010-01-01|1|2\n2011-01-01|2|3\n'],
    ['pandas', ',src,dst\n0,1,2\n1,2,3\n'],
    ['pandas with no names', ',0,1\n0,1,2\n1,2,3\n'],
    ['pandas with a float column', 'source,target\n1,2.0\n2,3.0\n3,\n'],
    ['write.csv', '"","V1","V2"\n"1",1,2\n"2",2,3\n'],
    ['write.table', '"from" "to"\n"1" 1 2\n"2" 2 3\n'],
    ['NumPy', '# target,source\n2,1\n3,2\n'],
    ['NetworkX', "1 2 {}\n2 3 {'note': 'a, b: {c}'}\n"],
    ['write_adjlist', '#script.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2\n2 3\n3\n'],
    [
      'Excel',
      'sep=;\r\n;Our network;;\r\n;;;\r\n; SOURCE ;target;\r\n;1;2;\r\n;;;\r\n;2;3;\r\n;Total;2;\r\n',
    ],
    ['psql', ' from_user | to_user\n-----------+--------\n 1 | 2\n 2 | 3\n(2 rows)\n'],
    ['Hive', '1\x012\n2\x013\n3\x01\\N\n'],
    ['cat of two exports', 'from,to\n1,2\nfrom,to\n2,3\n'],
    ['DOS', 'Influencer,Follower\r\n1,2\r\n2,3\r\n\x1a'],
    ['arrows', '1 -> 2\n2 -> 3\n'],
    ['a log', '1700000000 1 2\n1700000020 2 3\n'],
    ['an editor', '1\t2 # the first\n\n  2   3  \n'],
    ['a title with the usual words', 'Referrals from May to June\nsource target\n1 2\n2 3\n'],
    ['a title with a comma', 'Exported by Ann, 3 May\nsource,target\n1,2\n2,3\n'],
    ['names beside ids', 'source_name,target_name,source_id,target_id\na,b,1,2\nb,c,2,3\n'],
  ])('%s', async (_, text) => {
    const graph = await read(text);
    expect(arcsOf(graph)).toEqual(CHAIN);
    expect(graph.nodeCount).toBe(3);
  });
});

describe('encodings', () => {
  const text = 'source,target\r\nZoë,René\r\n';
  test.each(
    ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le'].flatMap((name) => [
      [name, true],
      ...(name === 'utf-32le' ? [] : [[name, false]]),
    ]),
  )('%s, with a byte-order mark: %s', async (encoding, addBOM) => {
    const graph = await read(iconv.encode(text, encoding, { addBOM }));
    expect(idsOf(graph)).toEqual(['Zoë', 'René']);
    expect(graph.reading).toMatchObject({ encoding, warnings: [] });
  });

  test('a guessed code page is said, even if its first letter comes late', async () => {
    const graph = await read(
      iconv.encode(`source,target\n${'a,b\n'.repeat(30_000)}Zoë,René\n`, 'windows-1252'),
    );
    expect(idsOf(graph)).toEqual(['a', 'b', 'Zoë', 'René']);
    expect(warningsOf(graph)).toMatch(/read as windows-1252.*--encoding/);
  });

  test('a code page is told from enough text', async () => {
    const names = [
      'новости города',
      'просто про кино',
      'полезные советы по дому',
      'история нашей страны',
      'путешествия по свету',
    ];
    const graph = await read(
      iconv.encode(`from;to\n${names.map((name) => `${name};1\n`).join('')}`, 'windows-1251'),
    );
    expect(idsOf(graph)).toEqual(names.toSpliced(1, 0, '1'));
  });

  test('a code page that cannot be told needs the option', async () => {
    const bytes = iconv.encode('source,target\nЖук,Щит\n', 'cp866');
    expect((await refusal(read(bytes))).message).toContain('--encoding');
    expect(idsOf(await read(bytes, { encoding: 'cp866' }))).toEqual(['Жук', 'Щит']);
  });

  test('a stray byte in UTF-8 is refused with its line', async () => {
    const bytes = Buffer.concat([Buffer.from('from,to\nZoë,René\nÅke,'), Buffer.of(0xe9, 0x0a)]);
    expect((await refusal(read(bytes))).message).toMatch(/^file, line 3: .*UTF-8/);
  });
});

describe('ids', () => {
  test.each([
    ['9007199254740993 9007199254740992\n', ['9007199254740993', '9007199254740992']],
    ['007 7\n7 07\n', ['007', '7', '07']],
    ['a#1\t#b\n#b\tx y\n', ['a#1', '#b', 'x y']],
    ['#a #b\n#b c\n', ['#a', '#b', 'c']],
    ['from,to\n"Shop, ""North""", b \n" b",NA\n', ['Shop, "North"', 'b', ' b', 'NA']],
    ['<a@x.org>,[deleted]\n[deleted],{0A-1}\n', ['<a@x.org>', '[deleted]', '{0A-1}']],
    ['Ann Lee,Bo Chan\nBo Chan,Cy\n', ['Ann Lee', 'Bo Chan', 'Cy']],
    ['Lee, Ann\tChan, Bo\nChan, Bo\tLee, Ann\n', ['Lee, Ann', 'Chan, Bo']],
  ])('%j come back unchanged', async (text, ids) => expect(idsOf(await read(text))).toEqual(ids));

  test.each([
    ['from,to\n1.23E+17,5\n', /scientific notation/],
    ['from;to\n1,23457E+17;5\n', /scientific notation/],
    ['from,to\n1,2\n2.0,1\n', /with and without a decimal point/],
    ['from,to\nAnn,bo\nbo,ann\n', /differ only in letter case/],
    ['from,to\nann,None\n', /missing value/],
    ['1 2\n#2 3\n', /line 2.*read as comments/],
    [
      `${Array.from({ length: 300 }, (_, row) => `${row} ${row + 1}\n`).join('')}the end\n`,
      /numbers for ids, but for 2 others/,
    ],
  ])('damaged ones get a warning (%#)', async (text, warning) =>
    expect(warningsOf(await read(text))).toMatch(warning),
  );
});

describe('the first row', () => {
  test.each([
    'ann,bo\nbo,cy\n',
    'a,b\nc,d\n',
    'user1,user2\nuser3,user4\n',
    'v1,v2,0.5\nv3,v4,0.1\n',
    'ann,1\n1,2\n',
  ])('of %j is an edge', async (text) => {
    expect(await read(text)).toMatchObject({ arcCount: 2, reading: { header: 'none' } });
  });

  test.each([
    'u v\n1 2\n',
    'user1,user2\nann,bo\n',
    'Kunde,Gast\n1,2\n',
    'Kunde,Gast,Jahr\nann,bo,2020\n',
    '0,1\nann,bo\n',
  ])('of %j is a header', async (text) => {
    const graph = await read(text, text.includes('Jahr') ? { sourceColumn: '1', targetColumn: '2' } : {});
    expect(graph).toMatchObject({ nodeCount: 2, reading: { header: 'names' } });
  });

  test('that could be either gets a warning, and the option settles it', async () => {
    const text = 'Kunde,Gast\nann,bo\nbo,ann\n';
    expect(warningsOf(await read(text))).toContain('--header yes');
    expect(idsOf(await read(text, { header: 'yes' }))).toEqual(['ann', 'bo']);
    expect(idsOf(await read('source,target\nann,bo\n', { header: 'no' }))).toHaveLength(4);
  });

  test.each([
    ['3 2\n0 1\n1 2\n', ['0', '1', '2']],
    ['5 2\n1 3\n3 5\n', ['1', '3', '5', '2', '4']],
    ['4 1\n0 1 0.5\n', ['0', '1', '2', '3']],
    ['3 2\n10 200\n200 3000\n', ['10', '200', '3000']],
    ['3 3 2\n1 2\n2 3\n', ['1', '2', '3']],
  ])('of %j holds counts, and its isolated nodes stay', async (text, ids) => {
    const graph = await read(text);
    expect(idsOf(graph)).toEqual(ids);
    expect(graph.reading.header).toBe('counts');
  });

  test.each([
    ['4 9\n1 2\n2 3\n', ['4', '9', '1', '2', '3']],
    ['4 2\n1 9\n9 2\n', ['4', '2', '1', '9']],
    ['3,2\n1,2\n2,3\n', ['3', '2', '1']],
  ])('of %j is an edge, as the rest does not bear out counts', async (text, ids) => {
    const graph = await read(text);
    expect(idsOf(graph)).toEqual(ids);
    expect(graph.arcCount).toBe(3);
  });

  test('that is as good an edge as counts gets a warning, and the option settles it', async () => {
    expect(warningsOf(await read('3 2\n1 2\n2 3\n'))).toContain('--header no');
    expect((await read('3 2\n1 2\n2 3\n', { header: 'no' })).arcCount).toBe(3);
    expect(arcsOf(await read('4 9\n1 2\n2 3\n', { header: 'yes' }))).toEqual(CHAIN);
  });

  test('that is neither is refused', async () => {
    expect((await refusal(read('4 9\n1 2 0.5\n2 3 0.5\n'))).message).toMatch(
      /^file, line 1: .*file is whole/,
    );
  });
});

describe('columns', () => {
  const text = 'day,giver,taker,shop\nMon,1,2,x\nTue,2,3,y\n';

  test('that are unclear must be named, by name or number', async () => {
    expect((await refusal(read(text))).message).toMatch(/--source-column.*"giver"/);
    expect(arcsOf(await read(text, { sourceColumn: ' Giver', targetColumn: '3' }))).toEqual(CHAIN);
    expect((await refusal(read(text, { sourceColumn: 'x1', targetColumn: '3' }))).message).toContain(
      'no column "x1"',
    );
  });

  test('that are the only two left are used, with a warning', async () => {
    const graph = await read('timestamp,giver,taker,weight\n9,1,2,1\n9,2,3,1\n');
    expect(arcsOf(graph)).toEqual(CHAIN);
    expect(warningsOf(graph)).toContain('column 2 was read as the source');
  });

  test.each(['id,benefit,cost\n1,2,3\n', 'target,probability\n1,0.5\n', '1 0.5\n2 0.25\n'])(
    'of %j are not taken for users',
    async (table) => {
      expect((await refusal(read(table))).message).toContain('--source-column');
    },
  );

  test('of row numbers before names are skipped, with a warning', async () => {
    const graph = await read('0,ann,bo\n1,bo,cy\n2,cy,ann\n');
    expect(idsOf(graph)).toEqual(['ann', 'bo', 'cy']);
    expect(warningsOf(graph)).toContain('columns 2 and 3 were read');
  });

  test('of an adjacency matrix are not read as edges', async () => {
    for (const matrix of [',a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0\n', '0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0\n']) {
      expect((await refusal(read(matrix))).message).toContain('adjacency matrix');
    }
  });
});

describe('rows', () => {
  test('are all accounted for', async () => {
    const graph = await read('Title,\n# note\nfrom,to\n1,2\n\n1,2\n4,4\n5,\nNULL,2\n2,3\n');
    expect(idsOf(graph)).toEqual(['1', '2', '4', '5', '3']);
    expect(graph.reading).toMatchObject({
      rows: 4,
      dropped: {
        selfLoops: 1,
        repeatedArcs: 1,
        incompleteRows: 2,
        commentLines: 1,
        blankLines: 1,
        captionLines: 1,
      },
    });
    expect(warningsOf(graph)).toContain('2 rows with no source or no target');
  });

  test.each([
    ['from,to\n1,2\n2,3,4\n', 3],
    ['from,to,note\n1,2,"a\nb"\n2\n', 4],
    ['1 2\n2 3\n3\n', 3],
    ['1 2\n3\n', 2],
    ['1 2\n3 4 5\n', 2],
    ['9 2\n2 3 4\n3 4\n', 2],
    ['a b\nb\tc\nc\td\n', 1],
    ['1 2 3\n2 3\n3 4\n4 5\n', 1],
    ['ann,bo,cy\nbo,cy\ncy,ann\n', 1],
    [`${'1 2\r\n'.repeat(5000)}2 3 4\r\n1 2\r\n`, 5001],
    ['from,to\n1,2\n"2,3\n3,4\n', 3],
  ])('that are ragged are refused with their line (%#)', async (text, line) => {
    expect((await refusal(read(text))).message).toMatch(new RegExp(`^file, line ${line}: `));
  });

  test('that all lack an end are refused', async () => {
    expect((await refusal(read('from,to\n,1\n,2\n'))).message).toContain('no row has both');
  });

  test('that hold a footnote add no user', async () => {
    expect(idsOf(await read('from,to\nann,bo\ncy,\nSource: our CRM,\n'))).toEqual(['ann', 'bo', 'cy']);
  });

  test('are quoted only in the detail of an error', async () => {
    const { notice } = await refusal(read('from,to\nann,bo\nsecret,x,y\n'));
    expect(notice.text).not.toContain('secret');
    expect(notice.detail).toContain('secret');
  });

  test.each(['', '\ufeff', '\n \n', '# nothing\n', 'source,target\n'])('must exist: %j', async (text) => {
    expect((await refusal(read(text))).message).toMatch(/^file: .*(empty|no edges)/);
  });
});
