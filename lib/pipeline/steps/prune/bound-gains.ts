/** The pruning step under a cap: one pass over the shards, which bounds what each user could add as a seed. */

import { memoryBudgetOf, sizeOf } from '../../../runtime/memory-budget.ts';
import { openVisitor, ownVisitor } from '../../../runtime/visitor-handle.ts';
import { loadObject, saveObject } from '../../../runtime/work-files.ts';
import { BENEFIT, type BySide, COST } from '../../../sampling/sets.ts';
import { clearingPrices, FREE, pricedValue } from '../../../solve/dual/prices.ts';
import { moneyUnit } from '../../../solve/dual/schedule.ts';
import type { Instance } from '../../../solve/instance.ts';
import { nodesWith } from '../../../solve/limits.ts';
import { FIXED_IN, latticeSize } from '../../../solve/problem.ts';
import { remainingLimits, startingStatus } from '../../../solve/remaining-limits.ts';
import { GainCounter } from '../../../solve/shortlist.ts';
import { gainAmounts } from '../../../solve/working-set.ts';
import { afterPruning } from '../../activities.ts';
import type { StepContext } from '../../context.ts';
import { gainBoundsOf, needsLattice, saveGainBounds } from '../../gain-bounds.ts';
import { countingHelpers, feed, ShardQueue, together } from '../../parallel-pass.ts';
import { type After, amend, type RunState } from '../../run-state.ts';
import { addDrawn, type Drawn, nothingDrawn, withCounts } from '../../sampled-problem.ts';
import { allShards } from '../../shards.ts';
import { boundingPerSet } from '../../strategy/bounds.ts';

/** Another thread's counts and their copy take up to 24 bytes a node, which must be a small part of what is free. */
const HELPER = { membersANode: 2.5, freeBytesANode: 96 };

interface Position {
  shard: number;
  drawn: Drawn;
  covered: BySide<number>;
}

type Arrays = Record<'benefit' | 'cost' | 'rootedCost', Int32Array>;

export async function boundGains(
  given: RunState<'pruning'>,
  instance: Instance,
  context: StepContext,
): Promise<After<'pruning'>> {
  const { store } = context;
  const { activity } = given;
  const { checkpoint } = activity;
  const { status } = instance.limits;
  const terms = [status.length, nodesWith(status, FIXED_IN), !given.sample.expectedReach] as const;
  const counter = new GainCounter(...terms);
  const arrays = (): Arrays => {
    const { others, rootedCost } = counter.counts;
    return { benefit: others[BENEFIT], cost: others[COST], rootedCost };
  };
  const saved = checkpoint ? await loadObject<Position, Arrays>(store, checkpoint) : undefined;
  if (saved) {
    for (const [name, counts] of Object.entries(arrays())) counts.set(saved.arrays[name as keyof Arrays]);
    Object.assign(counter.counts.covered, saved.meta.covered);
  }
  const drawn = saved?.meta.drawn ?? nothingDrawn();
  const queue = ShardQueue.pausing(allShards(given), saved?.meta.shard ?? 0, context);
  const { freeBytes } = memoryBudgetOf(sizeOf(instance), given.plan.settings);
  const others = countingHelpers(given, context, HELPER.membersANode)
    .slice(0, Math.floor(freeBytes / (HELPER.freeBytesANode * status.length)))
    .map((helper) => openVisitor(helper, 'GainCounter', ...terms));
  try {
    await together(
      [ownVisitor(counter), ...others].map((each) =>
        feed(given, context, queue, {
          visit: (sets) => each.call('count', sets),
          keep: (shard) => addDrawn(drawn, shard),
        }),
      ),
    );
    for (const other of others) counter.absorb(await other.call('partialCounts'));
  } finally {
    for (const other of others) other.close();
  }
  const { counts } = counter;
  if (!queue.isDone) {
    const position: Position = { shard: queue.next, drawn, covered: counts.covered };
    const saved = await saveObject(store, 'counting', position, arrays());
    return { ...given, activity: { ...activity, checkpoint: saved } };
  }

  // A few seeds meet no more sets than the most frequent members do.
  const state = withCounts(given, instance, drawn, (side) => {
    const open = startingStatus(instance.limits);
    const remaining = remainingLimits(open, instance.limits);
    const prices = clearingPrices(counts.others[side], open, remaining, 0, FREE);
    return counts.covered[side] + Math.max(0, pricedValue(counts.others[side], open, remaining, prices));
  });
  const unit = moneyUnit(instance);
  const amounts = gainAmounts(instance, counts, boundingPerSet(state), unit);
  const gains = gainBoundsOf(state, instance, { amounts, unit });
  if (needsLattice(state, instance, gains))
    return { ...given, activity: { name: 'pruning', optimizer: 'streamed' } };
  return {
    ...amend(state, { results: { pruning: latticeSize(gains.status) } }),
    activity: afterPruning('workingSet', await saveGainBounds(gains, context)),
  };
}
