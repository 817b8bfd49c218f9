import { describe, expect, test } from 'vitest';
import { readIdList } from '../../lib/formats/read-id-list.ts';
import { readUsers } from '../../lib/formats/read-users.ts';
import { graphFromArcs } from '../../lib/graph/builder.ts';
import { idOf } from '../../lib/graph/ids.ts';
import { fileOf, refusal, warningsOf } from '../helpers/graph-files.ts';
import { parquetOf, workbookOf } from '../helpers/graph-writers.ts';

// Every small number is a user, so row numbers, ranks and scores all match.
const nodes = [...Array.from({ length: 60 }, (_, node) => String(node)), 'kim', 'lou', 'Max Roy'];
const { ids } = graphFromArcs([], { nodes });
const list = async (content, options = {}) =>
  readIdList([fileOf(await content)], ids, { unknown: 'warn', ...options });
const listed = async (content, options = {}) =>
  Array.from((await list(content, options)).nodes, (node) => idOf(ids, node));

describe('a column that counts the rows is not the ids', () => {
  test.each([
    ['write.csv', '"","x"\n"1",41\n"2",17\n', 'x'],
    ['write.csv2', '"";"x"\n"1";41\n"2";17\n', 'x'],
    ['write.table', '"x"\n"1" 41\n"2" 17\n', 'column 2'],
    ['a Series', ',0\n0,41\n1,17\n', '0'],
    ['a filtered Series', ',0\n8,41\n23,17\n', '0'],
    ['a Series with its index reset', 'index,0\n8,41\n23,17\n', '0'],
    ['a Series of floats', ',banned\n0,41.0\n1,17.0\n', 'banned'],
    ['a Series with no header', '0,41\n1,17\n', 'column 2'],
    ['a printed Series', '0    41\n1    17\nName: user, dtype: int64\n', 'column 2'],
    ['a frame saved twice', ',Unnamed: 0,who\n0,5,41\n1,9,17\n', 'who'],
    ['tied ranks', 'Rank,who,score\n1,41,9\n1,17,9\n', 'who'],
    ['a numbered list', '1. 41\n2. 17\n', 'column 2'],
    ['a counter of any name', 'Platz;Kunde\n1;41\n2;17\n', 'Kunde'],
    ['a counter on the right', '41\t1\n17\t2\n', 'column 1'],
    ["a database's own key", 'id,user_id,reason\n1,41,spam\n2,17,asked\n', 'user_id'],
    ['to_json', '{"who":{"0":41,"1":17}}', 'who'],
    ['to_json, split', '{"columns":["who"],"index":[0,1],"data":[[41],[17]]}', 'who'],
    ['a Series in JSON', '{"0":41,"1":17}', 'id'],
    ['Parquet', parquetOf({ __index_level_0__: ['3', '8'], who: ['41', '17'] }), 'who'],
    [
      'a workbook',
      workbookOf({
        Sheet1: [
          [null, 0],
          [0, 41],
          [1, 17],
        ],
      }),
      '0',
    ],
  ])('%s', async (_, content, column) => {
    expect(await listed(content)).toEqual(['41', '17']);
    expect((await list(content)).column).toBe(column);
  });

  test.each(['"","x"\n"1",41\n', ',0\n0,41\n', 'rank,who\n1,41\n'])(
    'even in the one row of %j',
    async (text) => expect(await listed(text)).toEqual(['41']),
  );

  test.each([
    '1,kim\n2,lou\n',
    '"","x"\n"1","kim"\n"2","lou"\n',
    'id,name\n1,kim\n2,lou\n',
    ',score\nkim,3\nlou,8\n',
    'kim,7\nlou,30\n',
  ])('beside the names in %j', async (text) => expect(await listed(text)).toEqual(['kim', 'lou']));

  test('unless it is headed as the ids and nothing rivals it, and then with a warning', async () => {
    const text = 'user_id,reason\n1,spam\n2,asked\n';
    expect(await listed(text)).toEqual(['1', '2']);
    expect(warningsOf(await list(text))).toContain('--list-column');
    expect(await list('id,contribution\n1,5\n2,3\n')).toMatchObject({
      nodes: Uint32Array.of(1, 2),
      warnings: [],
    });
  });
});

describe('doubt about the column is an error', () => {
  test.each([
    ['41,9\n17,30\n', '1'],
    ['id,user_id\n9,41\n30,17\n', 'user_id'],
    ['id,banned_id\n9,41\n30,17\n', 'banned_id'],
    ['id,who\n1,41\n2,17\n', 'who'],
    [',email\n41,a@x.org\n17,b@x.org\n', '1'],
    ['name,group\nzed,41\nyan,17\n', 'group'],
    ['9001,41\n9002,17\n', '2'],
  ])('in %j, which --list-column %s settles', async (text, listColumn) => {
    expect((await refusal(list(text))).notice.text).toContain('--list-column');
    expect(await listed(text, { listColumn })).toEqual(['41', '17']);
  });

  test.each([
    '"","x"\n"1","zed"\n"2","yan"\n',
    'id,user_id\n1,9001\n2,9002\n',
    '1,9001\n2,9002\n',
    '1,\n2,\n',
  ])('where only the row numbers of %j match', async (text) =>
    expect((await refusal(list(text))).notice.text).toContain('--list-column'),
  );

  test('as is doubt about the sheet', async () => {
    const book = workbookOf({ Old: [['id'], [5]], New: [[41], [17]] });
    expect((await refusal(list(book))).message).toContain('--list-sheet');
    expect(await listed(book, { listSheet: 'New' })).toEqual(['41', '17']);
  });
});

describe('a printed list', () => {
  test.each([
    "['kim', 'Max Roy']\n",
    "{'kim', 'Max Roy'}",
    '{"kim", "Max Roy"}',
    "('kim', 'Max Roy')",
    "['kim'\n 'Max Roy']\n",
    "array(['kim', 'Max Roy'], dtype=object)",
    "dict_keys(['kim', 'Max Roy'])",
    "[np.str_('kim'), np.str_('Max Roy')]",
    '[1] "kim"\n[2] "Max Roy"\n',
    'c("kim", "Max Roy")',
    '[kim, Max Roy]',
    '"kim","Max Roy"\n',
    "'kim', 'Max Roy'\n",
    "('kim',)\n('Max Roy',)\n",
    '["\\u006bim", "Max Roy"]',
    '{"banned": ["kim", "Max Roy"]}',
  ])('%j', async (text) => expect(await listed(text)).toEqual(['kim', 'Max Roy']));

  test.each(['[41 17]', '[1] 41 17', '[np.int64(41), np.int64(17)]', '{41,17}', '[41, 17]', '41 17'])(
    'of numbers, %j',
    async (text) => expect(await listed(text)).toEqual(['41', '17']),
  );
});

describe('a file with content never reads as no users', () => {
  test.each([
    'zed\n',
    'zed,yan\n',
    "['zed']",
    "{'kim': 1}",
    "[('kim', 1), ('lou', 2)]",
    '{"41": 1, "17": 1}',
    '{"kim": true}',
    '{"a": {"b": ["kim"]}}',
    'Total\n',
  ])('%j', async (text) => expect((await refusal(list(text))).message).toMatch(/^file\b/));

  test.each(['[]', 'user_id\n', '"","x"\n', '{"users": []}', '# nobody yet\n'])(
    'but %j is empty',
    async (text) =>
      expect(await list(text)).toMatchObject({
        nodes: new Uint32Array(),
        warnings: [{ text: 'file lists no users.' }],
      }),
  );
});

test('a list may come in parts, of which some are blank', async () => {
  const parts = [',who\n0,41\n', '\n', ',who\n1,17\n'].map((text, at) => fileOf(text, `list/part-${at}`));
  expect([...(await readIdList(parts, ids)).nodes]).toEqual([41, 17]);
});

describe('the key of a users file', () => {
  const users = (text, options = {}) => readUsers([fileOf(text)], ids, { numbers: ['cost'], ...options });

  test.each([
    'rank,who,cost\n1,41,5\n2,17,6\n',
    'Unnamed: 0,who,cost\n3,41,5\n9,17,6\n',
    ',age,cost\n41,30,5\n17,31,6\n',
    'No.,age,cost\n41,30,5\n17,31,6\n',
    '{"id":{"0":41,"1":17,"2":3},"cost":{"0":5,"1":6,"2":null}}',
    'id,cost\n41,5\n17,6\n3,NaN\n4,nan\n5,(null)\n',
  ])('is found in %j', async (text) => {
    const { cost } = (await users(text)).columns;
    expect([...cost.entries()].filter(([, value]) => !Number.isNaN(value))).toEqual([
      [17, 6],
      [41, 5],
    ]);
  });

  test('that may count the rows gets a warning, or an error if the file limits the seeds', async () => {
    const text = 'id,user_id,cost\n1,41,5\n2,17,6\n';
    expect(warningsOf(await users(text))).toContain('--id-column');
    expect((await refusal(users(text, { limitsSeeds: true }))).message).toContain('--id-column');
    expect((await refusal(users(',cost\n0,5\n1,6\n', { limitsSeeds: true }))).message).toContain(
      '--id-column',
    );
    expect((await users(text, { limitsSeeds: true, idColumn: 'user_id' })).columns.cost[41]).toBe(5);
    expect((await users('id,age,cost\n1,41,5\n2,17,6\n', { limitsSeeds: true })).warnings).toEqual([]);
  });
});
