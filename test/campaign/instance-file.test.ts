import { describe, expect, it } from 'vitest';
import { CorruptFileError } from '../../lib/base/errors.ts';
import { decodeInstance, encodeInstance } from '../../lib/campaign/instance-file.ts';
import { numberedGraph, prepared, skewedArcs } from '../helpers/campaigns.ts';

const graph = numberedGraph(50, skewedArcs(50, 3));
const bytesOf = (instance) => new Uint8Array(Buffer.concat(encodeInstance(instance)));

describe('an instance file', () => {
  it.each([
    [{}],
    [{ model: 'lt', hops: 2, benefit: 0.4, costPerArc: 0.002, seedCost: 3, budget: 30, maxSeeds: 0 }],
    [{ model: 'continuous', horizon: 3, probability: 'trivalency', mustSeed: ['u1'], neverSeed: ['u2'] }],
  ])('keeps all of %j, in memory that threads share', async (settings) => {
    const { instance } = await prepared(graph, settings);
    const decoded = decodeInstance(bytesOf(instance), graph, 'instance');
    expect(decoded).toEqual(instance);
    for (const array of [decoded.benefit, decoded.cost, decoded.limits.status, decoded.limits.seedCost]) {
      expect(array.buffer).toBeInstanceOf(SharedArrayBuffer);
    }
  });

  it('is refused when damaged, or beside another graph', async () => {
    const bytes = bytesOf((await prepared(graph, {})).instance);
    expect(() => decodeInstance(bytes, numberedGraph(2, [[0, 1]]), 'instance')).toThrow('another graph');
    bytes[bytes.length - 20] ^= 1;
    expect(() => decodeInstance(bytes, graph, 'instance')).toThrow(CorruptFileError);
  });
});
