import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { EdgeRows } from '../../lib/formats/graphs/edge-rows.ts';
import { EdgeFastPath } from '../../lib/formats/graphs/fast-path.ts';
import { graphFromArcs } from '../../lib/graph/builder.ts';
import { arcsOf, idsOf, read } from '../helpers/graph-files.ts';

const EFFORT = Number(process.env.FUZZ ?? 1);

afterEach(() => vi.restoreAllMocks());

const outcomeOf = (text, options) =>
  read(text, options).then(
    (graph) => ({ ids: idsOf(graph), arcs: arcsOf(graph), values: graph.arcColumns, reading: graph.reading }),
    (error) => error.message,
  );

const integer = fc.oneof(fc.nat(30), fc.nat(2 ** 31 - 1)).map(String);
const word = fc.constantFrom('ann', 'bo', 'Zoë', 'c#', 'Жук', 'source', '7up');
const oddCell = fc.constantFrom(
  ...[
    '',
    '007',
    '4294967297',
    '12345678901234567890',
    ' 5',
    '5 ',
    '"5"',
    '"a\nb"',
    '#5',
    '#',
    '%',
    '//',
    'NULL',
    'NaN',
    '<NA>',
    '[null]',
    'a\\',
    '\\N',
    '-',
    '-5',
    '---',
  ],
  ...[
    'Total',
    'a b',
    '\u00a05',
    '5\u3000',
    '\t',
    '\v',
    '5.0',
    '(3 rows)',
    'sep=',
    '```',
    'SOURCE',
    '1,5',
    '1.234',
    '.5',
    '5.',
    '.',
    '1e-3',
    '2%',
  ],
);
const number = fc.oneof(
  fc.nat(1000).map((n) => String(n / 1000)),
  fc.double({ min: 0, max: 1, noNaN: true }).map(String),
);

const files = fc
  .record({
    delimiter: fc.constantFrom(' ', '\t', ',', ';', '|'),
    header: fc.constantFrom(
      ['source', 'target'],
      ['source', 'target', 'weight'],
      ['target', 'source', 'p'],
      ['', ''],
      ['', '', ''],
    ),
    id: fc.constantFrom(integer, fc.oneof(integer, word)),
  })
  .chain(({ delimiter, header, id }) => {
    const plain = fc.tuple(id, id, number).map((cells) => cells.slice(0, header.length));
    const spoilt = fc
      .tuple(plain, fc.nat(header.length), oddCell)
      .map(([cells, at, cell]) => cells.toSpliced(at, 1, cell));
    const odd = fc.oneof(
      { weight: 8, arbitrary: spoilt },
      fc.array(oddCell, { maxLength: 3 }),
      fc.constant(header),
    );
    return fc
      .tuple(
        fc.array(plain, { minLength: 1, maxLength: 9 }),
        fc.boolean(),
        fc.array(fc.oneof(plain, odd), { maxLength: 5 }),
      )
      .map(
        // Odd rows beyond those that settle the layout meet the fast path in another state.
        ([first, long, last]) =>
          [
            ...(header[0] ? [header] : []),
            ...Array(long ? Math.ceil(220 / first.length) : 1)
              .fill(first)
              .flat(),
            ...last,
          ]
            .map((cells) => cells.join(delimiter))
            .join('\n'),
      );
  });

test('gives the same graph, counts, warnings and errors as the general reader', () =>
  fc.assert(
    fc.asyncProperty(
      files,
      fc.constantFrom({}, { probability: 'weighted-cascade' }, { decimal: 'comma' }),
      async (text, options) => {
        const fast = await outcomeOf(text, options);
        const disabled = vi.spyOn(EdgeFastPath.prototype, 'take').mockImplementation((_, start) => start);
        const general = await outcomeOf(text, options);
        disabled.mockRestore();
        expect(fast).toEqual(general);
      },
    ),
    { seed: EFFORT, numRuns: 250 * EFFORT },
  ));

test('gives the graph that csv-parse alone does', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.oneof(integer, word), integer, number), { minLength: 1 }),
      fc.constantFrom(',', '\t', ' '),
      async (rows, delimiter) => {
        const text = [['from', 'to', 'p'], ...rows].map((cells) => cells.join(delimiter)).join('\r\n');
        const expected = graphFromArcs(
          parse(text, { delimiter, from_line: 2 }).map(([u, v, chance]) => [u, v, Number(chance)]),
        );
        expect(await read(text)).toMatchObject({
          ids: expected.ids,
          inSources: expected.inSources,
          inOffsets: expected.inOffsets,
          arcColumns: expected.arcColumns,
        });
      },
    ),
    { seed: EFFORT, numRuns: 60 },
  ));

test.each([
  ['an edge list', '# made up\n', (row) => `${row}\t${row + 7}\r\n`],
  ['a CSV of integers', 'id_1,id_2\n', (row) => `${row},${row + 7}\n`],
  ['a CSV of names and chances', 'source,target,p,note\n', (row) => `user${row}, user${row + 7},0.25,\n`],
  ['padded columns', '', (row) => `  ${row}   ${row + 7} 1 1300000000 \n`],
])('takes nearly every line of %s', async (_, start, line) => {
  const general = vi.spyOn(EdgeRows.prototype, 'visit');
  const graph = await read(start + Array.from({ length: 3000 }, (_, row) => line(row)).join(''));
  expect(graph.arcCount).toBe(3000);
  expect(general.mock.calls.length).toBeLessThan(20);
});
