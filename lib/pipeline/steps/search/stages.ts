/**
 * The order of a sweep. The two parts of a stage start from the same proximal scores, so that two threads can take them side
 * by side, and their changes are then added. Parts are whole spans, so no thread count or shard size changes them.
 *
 * Both parts correct the same error in a hub's proximal score. With two that swaps its sign, but with more it would grow.
 */
import { SIDES, type Side } from '../../../sampling/sets.ts';
import { effortOf, type Standing } from '../../run-state.ts';
import { allShards, type Shard } from '../../shards.ts';
import { scheduleOf } from '../../strategy/schedules.ts';

/** `beside` may be empty. */
export interface Stage {
  own: Shard[];
  beside: Shard[];
}

/** A sample of fewer members is swept in a moment, and its spans are too few for the parts to be small. */
const LEAST_MEMBERS = 2 ** 21;

export function stagesOf(state: Standing): Stage[] {
  const shards = allShards(state);
  // A loose relaxation turns on a few hubs, which one part at a time settles best. Later rounds start from there.
  const isSettling = effortOf(state) > 0 && !state.sample.hopes;
  if (!scheduleOf(state).pairsSweeps || isSettling || state.sample.members < LEAST_MEMBERS)
    return shards.map((shard) => ({ own: [shard], beside: [] }));
  // The sides take turns, which settles the proximal scores sooner than one after the other does.
  const placed = SIDES.flatMap((side) => {
    const stages = paired(partsOf(state, shards, side));
    return stages.map((stage, at) => ({ stage, place: (at + 0.5) / stages.length }));
  });
  return placed.sort((a, b) => a.place - b.place).map(({ stage }) => stage);
}

/** Runs of spans that are about as large as the largest span, since an early round's are far smaller. */
function partsOf({ sample: { batches } }: Standing, shards: Shard[], side: Side): Shard[][] {
  const largest = Math.max(...batches.map(({ perSpan }) => perSpan[side]));
  const parts: Shard[][] = [];
  let strata = Number.POSITIVE_INFINITY;
  for (const shard of shards) {
    if (shard.side !== side) continue;
    const perSpan = batches[shard.batch].perSpan[side];
    if (shard.from % perSpan === 0 && strata + perSpan / 2 > largest) {
      parts.push([]);
      strata = 0;
    }
    parts[parts.length - 1].push(shard);
    strata += shard.to - shard.from;
  }
  return parts;
}

function paired(parts: Shard[][]): Stage[] {
  return Array.from({ length: Math.ceil(parts.length / 2) }, (_, at) => ({
    own: parts[2 * at],
    beside: parts[2 * at + 1] ?? [],
  }));
}
