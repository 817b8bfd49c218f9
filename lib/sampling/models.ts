/** The one place that knows which generator serves which model. */
import { sharedArray } from '../base/shared-memory.ts';
import type { Diffusion, SetGenerator } from './diffusion.ts';
import { BreadthFirstGenerator } from './generators/breadth-first.ts';
import { LaneGenerator, suitsLanes } from './generators/lanes.ts';
import { TimedGenerator, timelyArcsOf } from './generators/timed.ts';
import { liveArcsOf } from './live-arcs.ts';

export function drawsInLanes(diffusion: Diffusion): boolean {
  const { horizon, triggering } = diffusion;
  return horizon === undefined && !triggering && suitsLanes(diffusion);
}

export function generatorFor(diffusion: Diffusion): SetGenerator {
  if (drawsInLanes(diffusion)) return new LaneGenerator(diffusion);
  if (diffusion.horizon !== undefined) return new TimedGenerator(diffusion, diffusion.horizon);
  return new BreadthFirstGenerator(diffusion, liveArcsOf(diffusion));
}

/** For each node, the probability of the event that its generator takes as given when a root has a variate. */
export function reachableProbabilities(diffusion: Diffusion): Float64Array {
  const { horizon } = diffusion;
  const liveArcs = horizon === undefined ? liveArcsOf(diffusion) : timelyArcsOf(diffusion, horizon);
  const probabilities = sharedArray(Float64Array, diffusion.nodeCount);
  for (let node = 0; node < probabilities.length; node++)
    probabilities[node] = liveArcs.probabilityOfAny(node);
  return probabilities;
}

/** Whether the model is plain data, and so can be sent to a thread. */
export function crossesThreads(diffusion: Diffusion): boolean {
  return Object.values(diffusion).every((value) => typeof value !== 'function');
}
