/** However often a conversion spills and pauses, it must give the bytes, or the error, of reading in memory. */
import { mkdtempSync, readdirSync, rmdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { joinPieces } from '../../lib/base/section-file.ts';
import { WorkFolder } from '../../lib/cli/commands/convert/work-folder.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../lib/formats/conversion/checkpoint.ts';
import { convert } from '../../lib/formats/conversion/convert.ts';
import { readGraph } from '../../lib/formats/read-graph.ts';
import { decodeGraph, encodeGraph } from '../../lib/graph/csr-file.ts';
import { LostWorkError } from '../../lib/graph/external/work-space.ts';
import { sourcesOf } from '../helpers/graph-files.ts';
import { parquetOf, WRITERS, zipOf } from '../helpers/graph-writers.ts';

/** FUZZ=50 tries fifty times as many files, from another seed. */
const EFFORT = Number(process.env.FUZZ ?? 1);

function memorySpace() {
  const objects = [];
  return {
    objects,
    put: async (pieces) => String(objects.push(joinPieces(pieces)) - 1),
    read: async (name, offset, target) => target.set(objects[name].subarray(offset, offset + target.length)),
  };
}

/** Pauses at every `period`th chance, and goes on from nothing but the checkpoint's bytes. */
async function convertInCalls(files, options = {}, { period = 1, stepBytes = 16_000, chunk = 9973 } = {}) {
  const space = memorySpace();
  const trace = { pauses: [], seeks: [], space };
  let chances = 0;
  const pace = { space, stepBytes, isDue: () => ++chances % period === 0 };
  for (let saved: Uint8Array | undefined; ; ) {
    const sources = sourcesOf(files, chunk, trace.seeks);
    const { file, progress } = await convert(
      sources,
      options,
      pace,
      saved && decodeCheckpoint(saved, 'saved'),
    );
    if (file)
      return { ...trace, bytes: Buffer.concat(await Array.fromAsync(file.chunks())), size: file.size };
    trace.pauses.push(progress.phase === 'reading' && progress.bookmark.inside ? 'inside' : progress.phase);
    saved = joinPieces(encodeCheckpoint(progress));
  }
}

async function expectSame(files, options = {}, pace = {}) {
  const graph = await readGraph(sourcesOf(files, 1 << 16), options).catch((error) => error);
  const converted = await convertInCalls(files, options, pace).catch((error) => error);
  if (graph instanceof Error) {
    expect([converted.name, converted.message]).toEqual([graph.name, graph.message]);
    return { error: graph.message };
  }
  if (converted instanceof Error) throw converted;
  const bytes = Buffer.concat(encodeGraph(graph));
  expect(decodeGraph(converted.bytes, 'converted').reading).toEqual(graph.reading);
  expect([converted.size, converted.bytes.equals(bytes)]).toEqual([bytes.length, true]);
  return { ...converted, reading: graph.reading };
}

let state = 1;
const below = (limit) => {
  state = (state * 48271) % 2147483647;
  return state % limit;
};
/** With hubs, repeats and self-loops. As text, they run well past the first 64 KB, which is read ahead. */
const ARCS = Array.from({ length: 7000 }, () => [
  1000 + below(900),
  1000 + below(1 + below(900)),
  below(1000),
]);
const rows = (row, arcs = ARCS) => arcs.map((arc, at) => `${row(...arc, at)}\n`).join('');
const pairs = (arcs = ARCS) => rows((u, v) => `1000${u} 1000${v}`, arcs);
const named = (arcs = ARCS) => rows((u, v) => `user${u},user${v}`, arcs);
const weighted = (arcs = ARCS) => rows((u, v, w) => `user${u},user${v},${w / 7}`, arcs);
const thirds = [ARCS.slice(0, 2000), ARCS.slice(2000, 2100), ARCS.slice(2100)];
const parts = (write, end = '') =>
  Object.fromEntries(thirds.map((arcs, at) => [`part-${at}${end}`, write(arcs, at)]));
const parquet = (arcs) =>
  parquetOf(
    { src: arcs.map(([u]) => u), dst: arcs.map(([, v]) => v), weight: arcs.map(([, , w]) => w / 7) },
    { rowGroupSize: 900 },
  );
const jsonLines = (arcs) =>
  rows((u, v, w, at) => JSON.stringify({ source: u, target: v, ...(at > 1500 && { weight: w / 7 }) }), arcs);
const upwards = ARCS.filter(([u, v]) => u < v);

describe('a conversion that pauses inside its files gives the same bytes for', () => {
  test.each([
    ['pairs of numbers', { a: pairs() }, { reverse: true }],
    ['a first row that could have been counts', { a: `5000 9000\n${pairs()}` }, {}],
    ['a first row of counts', { a: `2000 7000\n${rows((u, v) => `${u}     ${v}`)}` }, {}],
    ['a first row that could be a header', { a: `0,1\n${rows((u, v) => `1000${u},1000${v}`)}` }, {}],
    ['an undirected SNAP file', { a: `# Undirected graph\n# Nodes: 900 Edges: 9000\n${pairs()}` }, {}],
    [
      'weights, whose sums depend on their order',
      { a: `src,dst,weight\n${weighted()}` },
      { undirected: true },
    ],
    [
      'conflicting probabilities, and topics',
      { a: `src,dst,p,p_cars\n${rows((u, v, w) => `${u},${v},0.${w},0.${u}`)}` },
      {},
    ],
    [
      'a weight that turns bad',
      { a: `src,dst,weight\n${weighted(thirds[2])}a,b,heavy\n${weighted(thirds[0])}` },
      {},
    ],
    [
      'points that may set off thousands',
      { a: `src\tdst\tweight\n${rows((u, v) => `${u}\t${v}\t1.${100 + (u % 900)}`)}` },
      { probability: 'weight' },
    ],
    [
      'mixed directions',
      { a: `Source,Target,Type\n${rows((u, v, w) => `${u},${v},${w % 2 ? 'Directed' : 'Undirected'}`)}` },
      { reverse: true },
    ],
    [
      'quoted fields that span lines',
      { a: `src,dst,note\n${rows((u, v) => `${u},${v},"a\n\n""b""\nc"`)}` },
      {},
    ],
    [
      'comments, gaps and repeated headers',
      {
        a: `src dst\n${rows((u, v, w) => ['#no edge', '', 'src dst', `u${u} NULL`][w % 50] ?? `user${u} user${v}`)}`,
      },
      {},
    ],
    ['a byte-order mark and CRLF', { a: `\ufeffsrc,dst\r\n${rows((u, v) => `é${u}😀,é${v}😀\r`)}` }, {}],
    ['UTF-16', { a: Buffer.from(`\ufeffsrc,dst\n${named()}`, 'utf16le') }, {}],
    [
      'a code page that shows late',
      { a: Buffer.from(`src,dst\n${named()}Zoë,René\n${named()}Zoë,Noël`, 'latin1') },
      {},
    ],
    ['gzip', { 'a.gz': gzipSync(`src,dst\n${named()}`) }, {}],
    [
      'an adjacency list',
      { a: rows((u, v, w) => `user${u} user${v} user${w}`) },
      { format: 'adjacency-list' },
    ],
    [
      'parts, of which the first has the header',
      { ...parts((arcs, at) => (at ? '' : 'src,dst\n') + named(arcs)), _SUCCESS: '', 'part-1a': '' },
      {},
    ],
    ['gzip parts', parts((arcs) => gzipSync(`src,dst,weight\n${weighted(arcs)}`), '.gz'), {}],
    [
      'parts that lose a column',
      parts((arcs, at) => (at < 2 ? `src,dst,weight\n${weighted(arcs)}` : `src,dst\n${named(arcs)}`)),
      {},
    ],
    ['Parquet parts', parts(parquet), {}],
    [
      'parts in archives',
      {
        'a.zip': zipOf(parts((arcs) => `src,dst\n${named(arcs)}`)),
        'b.zip': zipOf({ c: `src,dst\n${named(upwards)}` }),
      },
      {},
    ],
    [
      'tables of nodes',
      {
        a: `id,name\n${rows((u, _, w) => `user${u + w},somebody`)}`,
        b: `src,dst\n${named()}`,
        c: `id,name\n${rows((u, v) => `${u}${v},nobody`)}`,
      },
      {},
    ],
    ['JSON Lines whose weights come late', parts(jsonLines), {}],
    [
      'JSON Lines with nodes',
      { a: rows((u, v, w) => JSON.stringify(w % 9 ? { start: u, end: v } : { type: 'node', id: u + w })) },
      {},
    ],
  ])('%s', async (_name, files, options) => {
    const { pauses } = await expectSame(files, options, { period: 2 });
    expect(pauses).toEqual(expect.arrayContaining(['inside', 'sorting']));
    for (let more = 1; more < Math.min(EFFORT, 6); more++)
      await expectSame(files, options, { period: 2 * more - 1, chunk: 4099 * more });
  });
});

describe('a conversion that pauses gives the same error for', () => {
  test.each([
    ['a ragged row', { a: `src,dst\r\n${named()}a,b,c\n` }, {}, 'a, line 7002: the row has 3'],
    [
      'a bad value in a later part',
      parts((arcs, at) => `src,dst,p\n${rows((u, v) => `${u},${v},0.5000`, arcs)}${at > 1 ? '1,2,3' : ''}`),
      { probability: 'column' },
      'part-2, line 4902',
    ],
    [
      'a quote that is never closed',
      { a: `src,dst\n${named()}"a,b\n${named()}` },
      {},
      'line 7002: a quote opens',
    ],
    [
      'a stray byte in UTF-8',
      { a: Buffer.concat([Buffer.from(`src,dst\né,è\n${named()}${named()}`), Buffer.of(0xe9, 44, 98)]) },
      {},
      'line 14003: a byte',
    ],
    ['truncated gzip', { a: gzipSync(`src,dst\n${named()}`).subarray(0, -900) }, {}, 'truncated'],
    ['a bad row of Parquet', { a: parquet([...ARCS, [1, 2, -7]]) }, { probability: 'weight' }, 'row 7001'],
    ['malformed JSON', { a: `${jsonLines(ARCS)}{"source": }\n` }, {}, 'line 7001'],
    [
      'parts that differ',
      { a: `src,dst\n${named()}`, b: 'sender,recipient\na,b\n' },
      {},
      'its columns differ',
    ],
    [
      'too many bytes',
      parts((arcs) => `src,dst\n${named(arcs)}`),
      { maxUnpackedBytes: 120_000 },
      'larger than 120,000 bytes',
    ],
  ])('%s', async (name, files, options, problem) => {
    // Where a limit on bytes is noticed depends on the size of the chunks.
    const pace = name === 'too many bytes' ? { chunk: 1 << 16 } : {};
    expect((await expectSame(files, options, pace)).error).toContain(problem);
  });
});

describe('a conversion in bounded memory', () => {
  test('goes straight to its place in a plain file', async () => {
    const text = `\ufeffsrc,dst\r\n${named().replaceAll('\n', '\r\n')}`;
    const { seeks } = await convertInCalls({ a: text });
    expect(seeks.at(-1)).toBeGreaterThan(text.length - 2 * 9973);
  });

  test('writes no work file for a small graph', async () => {
    const { space } = await convertInCalls({ a: pairs() }, {}, { period: 1e9, stepBytes: 1e6 });
    expect(space.objects).toEqual([]);
  });

  test.each([
    ['none', upwards],
    [
      'all',
      upwards.flatMap(([u, v]) => [
        [u, v],
        [v, u],
      ]),
    ],
    ['some', [...upwards, upwards[0].slice(0, 2).reverse()]],
    [
      'some',
      upwards
        .flatMap(([u, v]) => [
          [u, v],
          [v, u],
        ])
        .concat([[1000, 5]]),
    ],
  ])('tells that %s of the arcs are returned', async (verdict, arcs) => {
    const { reading } = await expectSame({ a: pairs(arcs) }, {}, { period: 7, stepBytes: 2000 });
    expect(reading.returnedArcs).toBe(verdict);
  });

  test('merges the arcs of a user who has more than one step holds', async () => {
    const text = `src,dst,weight\n${weighted(ARCS.map(([u, v, w]) => [u, w % 4 ? 7 : v, w]))}`;
    const { reading } = await expectSame({ a: text }, {}, { period: 3, stepBytes: 6000 });
    expect(reading.dropped.repeatedArcs).toBeGreaterThan(4000);
  });

  test('spills a document that cannot pause, and applies what comes after its edges', async () => {
    const links = ARCS.map(([source, target]) => ({ source, target }));
    const nodes = Array.from({ length: 1000 }, (_, node) => ({ id: 1999 - node }));
    const { pauses, reading } = await expectSame({ a: JSON.stringify({ links, nodes, directed: false }) });
    expect([pauses.includes('inside'), pauses.includes('sorting'), reading.direction]).toEqual([
      false,
      true,
      'undirected',
    ]);
  });

  test('takes a CSR file with a marker beside it', async () => {
    const csr = Buffer.concat(encodeGraph(await readGraph(sourcesOf({ a: pairs() }, 1e6))));
    await expectSame({ 'a.csr': csr, readme: 'Made up.' }, { reverse: true });
  });

  test('keeps its work files in a folder that it can remove', async () => {
    const parent = mkdtempSync(join(tmpdir(), 'seedwise-test-'));
    const space = new WorkFolder(parent);
    const { file } = await convert(sourcesOf({ a: pairs() }, 9973), {}, { space, stepBytes: 16_000 });
    const whole = Buffer.concat(encodeGraph(await readGraph(sourcesOf({ a: pairs() }, 9973))));
    expect(whole.equals(Buffer.concat(await Array.fromAsync(file.chunks())))).toBe(true);
    expect(readdirSync(parent)).toHaveLength(1);
    await space.remove();
    rmdirSync(parent);
  });

  test('notices a damaged work file', async () => {
    const space = memorySpace();
    const onStep = async () => void space.objects[0].fill(1, 0, 8);
    await expect(
      convert(sourcesOf({ a: pairs() }, 9973), {}, { space, stepBytes: 4000, onStep }),
    ).rejects.toThrow(LostWorkError);
  });

  test('agrees on small graphs in every format', async () => {
    const node = fc.nat(11);
    const arcs = fc.array(
      fc.tuple(
        node,
        node,
        fc.nat(8).map((eighths) => eighths / 8),
      ),
      { minLength: 1, maxLength: 40, size: 'max' },
    );
    const ids = Array.from({ length: 12 }, (_, at) => String(at + 1));
    const options = fc.record({
      undirected: fc.boolean(),
      reverse: fc.boolean(),
      probability: fc.constantFrom(undefined, 'weight'),
    });
    const pace = fc.record({
      period: fc.integer({ min: 1, max: 4 }),
      stepBytes: fc.integer({ min: 8, max: 200 }),
      chunk: fc.integer({ min: 20, max: 400 }),
    });
    const writer = fc.constantFrom(...Object.keys(WRITERS));
    await fc.assert(
      fc.asyncProperty(
        writer,
        arcs,
        options,
        pace,
        fc.boolean(),
        async (format, arcs, options, pace, twice) => {
          const content = await WRITERS[format].write({ ids, arcs });
          await expectSame(twice ? { a: content, b: content } : { a: content }, options, pace);
        },
      ),
      { seed: EFFORT, numRuns: 120 * EFFORT },
    );
  });
});
