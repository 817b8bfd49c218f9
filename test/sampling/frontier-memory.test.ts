/** Blocks are sized by the members of their sets, so a generator's memory must follow those, and not its picks. */
import { expect, it } from 'vitest';
import { blockSizeFor } from '../../lib/runtime/batches.ts';
import { MB } from '../../lib/runtime/memory-budget.ts';
import { FrontierGenerator } from '../../lib/sampling/generators/frontier.ts';
import { Random } from '../../lib/sampling/random.ts';
import { numberedGraph, prepared } from '../helpers/campaigns.ts';

const NODES = 8000;
const star = numberedGraph(
  NODES,
  Array.from({ length: NODES - 1 }, (_, at) => [
    [0, at + 1],
    [at + 1, 0],
  ]).flat(),
);

it.each([
  ['are cut short', { cutAt: 32 }],
  ['stop at a seed', { isSeed: Uint8Array.from({ length: NODES }, (_, node) => Number(node % 30 === 29)) }],
])('a block of sets that %s at a hub takes little memory', async (_, rule) => {
  const generator = new FrontierGenerator((await prepared(star, { probability: 0.5 })).instance.diffusion);
  const count = blockSizeFor(32);
  const roots = { count, nodes: new Uint32Array(count).fill(1), variates: new Float64Array(count).fill(0.5) };
  generator.stopAt(rule);
  const { members } = generator.draw(roots, new Random([1]));
  expect(members.length).toBeLessThan(40 * count);
  // The members are a view of the kernel's memory.
  expect(members.buffer.byteLength / MB).toBeLessThan(64);
});
