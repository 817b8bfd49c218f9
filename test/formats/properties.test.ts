import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../lib/base/errors.ts';
import { ByteStream } from '../../lib/formats/bytes/byte-stream.ts';
import { Text } from '../../lib/formats/bytes/text.ts';
import { readGraph } from '../../lib/formats/read-graph.ts';
import { readIdList } from '../../lib/formats/read-id-list.ts';
import { readSettings } from '../../lib/formats/read-settings.ts';
import { readUsers } from '../../lib/formats/read-users.ts';
import { graphFromArcs } from '../../lib/graph/builder.ts';
import { decodeGraph, encodeGraph } from '../../lib/graph/csr-file.ts';
import { arcsOf, fileOf, idsOf, pipeOf } from '../helpers/graph-files.ts';
import { WRITERS } from '../helpers/graph-writers.ts';

/** FUZZ=50 tries fifty times as many files, from another seed. */
const EFFORT = Number(process.env.FUZZ ?? 1);
const runs = (count) => ({ seed: EFFORT, numRuns: count * EFFORT });

const awkwardId = fc.oneof(
  fc.constantFrom(
    '007',
    '7',
    '0',
    '18446744073709551615',
    '18446744073709551614',
    '#tag',
    '%x',
    '-5',
    '1.50',
  ),
  fc
    .string({ unit: fc.constantFrom(...'ab1 ,;|#"\'<&{éЖ中😀'), minLength: 1, maxLength: 6 })
    .filter((id) => id === id.trim() && !/^#[ #]|^#$/.test(id)),
);

function graphs(numbered) {
  const ids = numbered
    ? fc
        .integer({ min: 2, max: 40 })
        .map((count) => Array.from({ length: count }, (_, node) => String(node + 1)))
    : fc.uniqueArray(awkwardId, { minLength: 2, maxLength: 12 });
  return ids.chain((list) => {
    const node = fc.nat(list.length - 1);
    const arc = fc.tuple(
      node,
      node,
      fc.nat(1000).map((thousandths) => thousandths / 1000),
    );
    return fc.record({
      ids: fc.constant(list),
      arcs: fc.array(arc, { minLength: 1, maxLength: 30, size: 'max' }),
    });
  });
}

function expectedArcs({ ids, arcs }) {
  const chances = new Map();
  for (const [source, target, chance] of arcs) {
    const key = `${ids[source]}>${ids[target]}`;
    if (source !== target) chances.set(key, Math.max(chance, chances.get(key) ?? 0));
  }
  return [...chances].map(([key, chance]) => `${key}=${chance}`).sort();
}

const chunkSizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1, maxLength: 4 });

const SNIPPETS = [
  '"',
  '\n',
  '\0',
  ',',
  '[',
  '{',
  '<',
  '&',
  '-1',
  '999999999999',
  '\xff\xff\xff\x7f',
  '*Arcs\n',
  '#',
];
const edits = fc.array(
  fc.record({
    kind: fc.constantFrom('set', 'set', 'insert', 'overwrite', 'delete', 'repeat', 'truncate'),
    place: fc.noBias(fc.nat(1_000_000)),
    byte: fc.noBias(fc.nat(255)),
  }),
  { minLength: 1, maxLength: 3 },
);

function mutated(original, changes) {
  let bytes = Buffer.from(original);
  for (const { kind, place, byte } of changes) {
    const at = place % (bytes.length + 1);
    const snippet = Buffer.from(SNIPPETS[byte % SNIPPETS.length], 'latin1');
    const tail = {
      set: [Buffer.of(byte), bytes.subarray(at + 1)],
      insert: [snippet, bytes.subarray(at)],
      overwrite: [snippet, bytes.subarray(at + snippet.length)],
      delete: [bytes.subarray(at + 1 + (byte % 20))],
      repeat: [bytes.subarray(Math.max(0, at - byte))],
      truncate: [],
    }[kind];
    bytes = Buffer.concat([bytes.subarray(0, at), ...tail]);
  }
  return bytes;
}

async function resultOrNamedError(reading) {
  try {
    return await reading;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(/^file\b/);
    return undefined;
  }
}

describe.each(Object.entries(WRITERS))('%s', (format, { write, numbered = false, declares = false }) => {
  const count = format === 'xlsx' ? 6 : 20;

  test('reads back the same at any chunk boundary', () =>
    fc.assert(
      fc.asyncProperty(graphs(numbered), chunkSizes, async (graph, sizes) => {
        const bytes = await write(graph);
        const whole = await readGraph([fileOf(bytes)], { probability: 'column' });
        const mentioned = new Set(
          graph.arcs.flatMap(([source, target]) => [graph.ids[source], graph.ids[target]]),
        );
        expect(idsOf(whole).sort()).toEqual([...(declares ? graph.ids : mentioned)].sort());
        expect(arcsOf(whole, 'probability')).toEqual(expectedArcs(graph));
        expect(whole.reading.rows).toBe(
          whole.arcCount + whole.reading.dropped.selfLoops + whole.reading.dropped.repeatedArcs,
        );
        const piped = await readGraph([pipeOf(bytes, sizes)], { probability: 'column' });
        expect(Buffer.concat(encodeGraph(piped)).equals(Buffer.concat(encodeGraph(whole)))).toBe(true);
      }),
      runs(count),
    ));

  test('gives a sound graph or a named error when mutated', () =>
    fc.assert(
      fc.asyncProperty(graphs(numbered), edits, async (graph, changes) => {
        const result = await resultOrNamedError(readGraph([fileOf(mutated(await write(graph), changes))]));
        // Decoding checks every invariant of the arrays.
        if (result) decodeGraph(Buffer.concat(encodeGraph(result)), 'result');
      }),
      runs(3 * count),
    ));
});

test('a mutated CSR file is refused, unless the change leaves the graph as it was', () => {
  const graph = graphFromArcs([
    ['a', 'b', 0.5],
    ['b', 'c', 0.25],
  ]);
  return fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const result = await resultOrNamedError(
        readGraph([fileOf(mutated(Buffer.concat(encodeGraph(graph)), changes))]),
      );
      if (result) expect(arcsOf(result, 'probability')).toEqual(['a>b=0.5', 'b>c=0.25']);
    }),
    runs(200),
  );
});

const { ids } = graphFromArcs([
  ['1', '2'],
  ['2', 'ann'],
]);
const users = (source) => readUsers([source], ids, { numbers: ['cost'], flags: ['ok'] });

test.each([
  ['users file', 'id;cost;ok\n1;"1.200,50 €";yes\n2;3;no\nann;4;\n', users],
  ['users file in JSON', '[{"id":1,"cost":2,"ok":true},{"id":"ann","cost":null,"ok":false}]', users],
  ['list of ids', 'id,contribution\n1,5\nann,2\n', (source) => readIdList([source], ids)],
  ['campaign', 'a: &x [1, 007]\nb: *x\nc: {d: "e"}\nf: |\n  text\n', (source) => readSettings([source])],
])('a mutated %s gives a result or a named error', (_, text, reader) =>
  fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      await resultOrNamedError(reader(fileOf(mutated(text, changes))));
    }),
    runs(200),
  ),
);

test('any mix of line ends becomes LF, at any chunk boundary', () =>
  fc.assert(
    fc.asyncProperty(
      fc.string({ unit: fc.constantFrom(...'\r\n\r\nab\fč'), maxLength: 40 }),
      chunkSizes,
      async (rest, sizes) => {
        // The start of a file is looked at in one piece, so the ends must come after it.
        const written = 'x'.repeat(1100) + rest;
        const text = new Text('file', new ByteStream(pipeOf(written, sizes).stream()));
        expect((await text.bytes.whole(2000)).toString()).toBe(written.replace(/\r\n?/g, '\n'));
      },
    ),
    runs(100),
  ));
