import { describe, expect, it } from 'vitest';
import { graphFromArcs } from '../../lib/graph/builder.ts';
import { idOf } from '../../lib/graph/ids.ts';
import { numberedGraph, prepared, skewedArcs, withArcColumn } from '../helpers/campaigns.ts';

async function probabilitiesByArc(graph, settings) {
  const { values } = (await prepared(graph, settings)).instance.diffusion.probabilities;
  const probabilities = new Map();
  for (let node = 0; node < graph.nodeCount; node++) {
    for (let arc = graph.inOffsets[node]; arc < graph.inOffsets[node + 1]; arc++) {
      const name = `${idOf(graph.ids, graph.inSources[arc])}>${idOf(graph.ids, node)}`;
      probabilities.set(name, Number(values[arc].toFixed(6)));
    }
  }
  return probabilities;
}

describe('trivalency', () => {
  const arcs = skewedArcs(1000, 6).map((arc) => arc.map(String));
  const settings = { probability: 'trivalency' };

  it('gives 0.1, 0.01 and 0.001 to a third of the arcs each', async () => {
    const probabilities = [...(await probabilitiesByArc(graphFromArcs(arcs), settings)).values()];
    expect(new Set(probabilities)).toEqual(new Set([0.1, 0.01, 0.001]));
    for (const value of new Set(probabilities)) {
      const share =
        probabilities.filter((probability) => probability === value).length / probabilities.length;
      expect(Math.abs(share - 1 / 3)).toBeLessThan(0.03);
    }
  });

  it('depends on the random seed, and not on the order of the rows', async () => {
    const probabilities = await probabilitiesByArc(graphFromArcs(arcs), settings);
    expect(await probabilitiesByArc(graphFromArcs(arcs.toReversed()), settings)).toEqual(probabilities);
    expect(await probabilitiesByArc(graphFromArcs(arcs), { ...settings, randomSeed: 2 })).not.toEqual(
      probabilities,
    );
  });
});

describe('probabilities', () => {
  const plain = numberedGraph(3, [
    [0, 2],
    [1, 2],
  ]);
  const heavy = numberedGraph(3, [
    [0, 2, 0.7],
    [1, 2, 0.4],
  ]);

  it("come from the graph's column if it has one, and else from the in-degrees", async () => {
    expect((await prepared(heavy, {})).campaign.probability).toBe('column');
    expect((await prepared(plain, {})).campaign.probability).toBe('weighted-cascade');
  });

  it('may add up to 1 under LT, though 32-bit floats round them up', async () => {
    const tenths = numberedGraph(
      11,
      Array.from({ length: 10 }, (_, source) => [source, 10, 0.1]),
    );
    const { totals } = (await prepared(tenths, { model: 'lt' })).instance.diffusion.probabilities;
    expect(totals[10]).toBeGreaterThan(1);
  });

  it('may not add up to more under LT, and the user is named only in the detail', async () => {
    const { notice } = await prepared(heavy, { model: 'lt' }).catch((error) => error);
    expect(notice.text).toMatch(/must add up to 1 at most/);
    expect(notice.text).not.toContain('u2');
    expect(notice.detail).toBe('Those into "u2" add up to 1.1.');
    await expect(prepared(plain, { model: 'lt', probability: 0.6 })).rejects.toThrow('add up to 1.2');
  });

  it('must be in the graph when the campaign asks for them', async () => {
    await expect(prepared(plain, { probability: 'column' })).rejects.toThrow('the graph has none');
    await expect(prepared(plain, { probability: 'weight' })).rejects.toThrow('"weightColumn"');
    const topical = withArcColumn(plain, 'topic:sport', () => 0.5);
    await expect(prepared(topical, { topics: { music: 1 } })).rejects.toThrow('It has sport.');
  });
});
