import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CorruptFileError } from '../../lib/base/errors.ts';
import { graphFromArcs } from '../../lib/graph/builder.ts';
import { decodeGraph, encodeGraph, openGraphFile } from '../../lib/graph/csr-file.ts';
import { IdIndex, NO_NODE } from '../../lib/graph/ids.ts';
import { summarizeGraph } from '../../lib/graph/summary.ts';
import { graphSummarySchema } from '../../lib/graph/summary-schema.ts';
import { arcsOf, idsOf } from '../helpers/graph-files.ts';

test('the builder agrees with a set of pairs', () => {
  const node = fc.nat(60).map(String);
  fc.assert(
    fc.property(
      fc.array(fc.tuple(node, node), { maxLength: 2500, size: 'max' }),
      fc.boolean(),
      (arcs, undirected) => {
        const graph = graphFromArcs(arcs, { undirected });
        const pairs = new Set(
          arcs
            .filter(([u, v]) => u !== v)
            .flatMap(([u, v]) => (undirected ? [`${u}>${v}`, `${v}>${u}`] : [`${u}>${v}`])),
        );
        expect(arcsOf(graph)).toEqual([...pairs].sort());
        expect(idsOf(graph)).toEqual([...new Set(arcs.flat())]);
        expect([...graph.outDegrees]).toEqual(
          idsOf(graph).map((id) => [...pairs].filter((pair) => pair.startsWith(`${id}>`)).length),
        );
        const returned = [...pairs].filter((pair) => pairs.has(pair.split('>').reverse().join('>'))).length;
        expect(graph.reading.returnedArcs).toBe(
          returned === 0 ? 'none' : returned === pairs.size ? 'all' : 'some',
        );
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test('the builder agrees with a comparison sort on a graph that fills several buckets', () => {
  const nodes = Array.from({ length: 70_000 }, (_, node) => String(node));
  const pairs = Array.from({ length: 120_000 }, (_, arc) => [
    (arc * 7919) % 69_997,
    arc % 3 ? (arc * arc) % 70_000 : 69_999,
  ]);
  const chance = (u, v) => ((u + v) % 64) / 64;
  const graph = graphFromArcs(
    pairs.map(([u, v]) => [nodes[u], nodes[v], chance(u, v)]),
    { nodes, undirected: true },
  );
  const keys = pairs.flatMap(([u, v]) =>
    u === v ? [] : [v * 1e6 + u + chance(u, v), u * 1e6 + v + chance(u, v)],
  );
  const found = new Float64Array(graph.arcCount);
  for (let node = 0; node < graph.nodeCount; node++) {
    for (let arc = graph.inOffsets[node]; arc < graph.inOffsets[node + 1]; arc++) {
      found[arc] = node * 1e6 + graph.inSources[arc] + graph.arcColumns.probability[arc];
    }
  }
  expect(Buffer.from(found.buffer).equals(Buffer.from(Float64Array.from(new Set(keys)).sort().buffer))).toBe(
    true,
  );
});

test('the builder names the arc that it cannot take', () => {
  expect(() =>
    graphFromArcs([
      ['a', 'b', 0.5],
      ['b', 'c', Number.NaN],
    ]),
  ).toThrow('Arc 2: the probability must be from 0 to 1');
  expect(() =>
    graphFromArcs([
      ['a', 'b'],
      ['b', 'c', 0.5],
    ]),
  ).toThrow('for every arc, or for none');
  expect(() => graphFromArcs([['a', 'b\nc']])).toThrow('line break');
});

describe('the index of ids', () => {
  test('agrees with a Map', () => {
    const id = fc.oneof(
      fc.nat(3000).map(String),
      fc.nat().map(String),
      fc.nat(50).map((n) => `0${n}`),
      fc.string({ minLength: 1 }),
    );
    const ids = fc.sample(id, { seed: 1, numRuns: 8000 });
    const [index, map] = [new IdIndex(), new Map()];
    for (const each of ids) {
      const found = map.get(each) ?? NO_NODE;
      if (found === NO_NODE) map.set(each, map.size);
      if (index.find(each) !== found || index.add(each) !== map.get(each))
        expect.fail(`They differ at ${each}.`);
    }
    expect(index.count).toBe(map.size);
  });

  test('still knows a large number once the direct table has grown past it', () => {
    const index = new IdIndex();
    expect(['9000000', '8000000', '9000000', '9000001'].map((id) => index.add(id))).toEqual([0, 1, 0, 2]);
  });
});

describe('the CSR file', () => {
  const graph = graphFromArcs(
    [
      ['Zoë', '007', 0.5],
      ['007', '7', 0.25],
      ['Zoë', '7', 1],
    ],
    { nodes: ['alone'] },
  );
  const bytes = Buffer.concat(encodeGraph(graph));

  test('gives back the graph', () => expect(decodeGraph(bytes, 'file')).toEqual(graph));

  test('gives its topology without its ids being fetched', async () => {
    const fetched: Buffer[] = [];
    const file = await openGraphFile(
      async (offset, length) => fetched[fetched.push(bytes.subarray(offset, offset + length)) - 1],
      'file',
    );
    expect((await file.topology()).inSources).toEqual(graph.inSources);
    expect(Buffer.concat(fetched).includes('alone')).toBe(false);
    expect(await file.ids()).toEqual(graph.ids);
  });

  test('is refused if its arrays are unsound, though its checksums hold', () => {
    for (const fault of [
      { inSources: Uint32Array.of(1, 1, 9) },
      { outDegrees: new Uint32Array(4) },
      { arcColumns: { probability: Float32Array.of(0, 2, 0) } },
    ]) {
      expect(() => decodeGraph(Buffer.concat(encodeGraph({ ...graph, ...fault })), 'file')).toThrow(
        CorruptFileError,
      );
    }
  });

  test('is summarised as its schema says', () => {
    expect(graphSummarySchema.parse(summarizeGraph(graph))).toMatchObject({
      nodes: 4,
      arcs: 3,
      isolatedNodes: 1,
      outDegrees: { min: 0, median: 0, mean: 0.75, percentile99: 2, max: 2 },
    });
  });
});
