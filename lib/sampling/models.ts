/** The one place that knows which drawer serves which model. */
import { sharedArray } from '../base/shared-memory.ts';
import type { Diffusion, Drawer } from './diffusion.ts';
import { BreadthFirstDrawer } from './generators/breadth-first.ts';
import { LaneDrawer, suitsLanes } from './generators/lanes.ts';
import { TimedDrawer, timelyArcsOf } from './generators/timed.ts';
import { liveArcsOf } from './live-arcs.ts';

export function drawsInLanes(diffusion: Diffusion): boolean {
  const { horizon, hops, triggering } = diffusion;
  return horizon === undefined && hops === undefined && !triggering && suitsLanes(diffusion);
}

export function drawerFor(diffusion: Diffusion): Drawer {
  if (drawsInLanes(diffusion)) return new LaneDrawer(diffusion);
  if (diffusion.horizon !== undefined) return new TimedDrawer(diffusion, diffusion.horizon);
  return new BreadthFirstDrawer(diffusion, liveArcsOf(diffusion));
}

/** For each node, the chance of the event that its drawer takes as given when a root has a spin. */
export function reachableChances(diffusion: Diffusion): Float64Array {
  const { horizon } = diffusion;
  const liveArcs = horizon === undefined ? liveArcsOf(diffusion) : timelyArcsOf(diffusion, horizon);
  const chances = sharedArray(Float64Array, diffusion.nodeCount);
  for (let node = 0; node < chances.length; node++) chances[node] = liveArcs.chanceOfAny(node);
  return chances;
}

/** Whether the model is plain data, and so can be sent to a thread. */
export function crossesThreads(diffusion: Diffusion): boolean {
  return Object.values(diffusion).every((value) => typeof value !== 'function');
}
