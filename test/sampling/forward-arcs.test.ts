import { expect, it } from 'vitest';
import { forwardArcsOf, turningJobs, turnPart } from '../../lib/sampling/forward/arcs.ts';
import { numberedGraph, skewedArcs } from '../helpers/campaigns.ts';

const { nodeCount, inOffsets, inSources } = numberedGraph(200, skewedArcs(200, 4));
const values = Float32Array.from(inSources, (_, arc) => arc);

it.each([1, 3])('turns the arcs round alike in %i parts, in whatever order those are taken', (parts) => {
  const diffusion = { nodeCount, inOffsets, inSources, probabilities: { kind: 'per-arc', values } };
  for (const jobs of turningJobs(diffusion, parts))
    for (const job of jobs.toReversed()) turnPart(job, diffusion);
  const turned = forwardArcsOf(diffusion);
  const bySource = [...inSources.keys()].sort((a, b) => inSources[a] - inSources[b] || a - b);
  expect([...turned.values]).toEqual(bySource);
  expect([...turned.targets]).toEqual(
    bySource.map((arc) => inOffsets.findLastIndex((start) => start <= arc)),
  );
  expect([...turned.offsets]).toEqual(
    [...inOffsets.keys()].map((node) => inSources.filter((u) => u < node).length),
  );
});
