/** One of pruning's passes. It only counts, so any thread may take any shard. */
import { openVisitor, ownVisitor } from '../../../runtime/visitor-handle.ts';
import { SIDES } from '../../../sampling/sets.ts';
import type { Reducer } from '../../../solve/reducer.ts';
import type { StepContext } from '../../context.ts';
import { countingHelpers, feed, ShardQueue, together } from '../../parallel-pass.ts';
import type { Standing } from '../../run-state.ts';
import { addDrawn, type Drawn } from '../../sampled-problem.ts';
import { allShards } from '../../shards.ts';

/** Each thread has counts for every node. They repay their memory and their merging from this many members a node. */
const MEMBERS_A_NODE = 12;

export interface CountingPass {
  /** Has begun the pass under `status`, and receives every thread's counts. */
  reducer: Reducer;
  status: Uint8Array;
  first: number;
  /** In a round's first pass, the roots are counted too, and what was drawn is added to this. */
  drawn?: Drawn;
}

/** Returns the number of the shard to go on from, if it paused. */
export async function countingPass(
  state: Standing,
  context: StepContext,
  { reducer, status, first, drawn }: CountingPass,
): Promise<number | undefined> {
  const queue = ShardQueue.pausing(allShards(state), first, context);
  const others = countingHelpers(state, context, MEMBERS_A_NODE).map((helper) =>
    openVisitor(helper, 'Reducer', status.length),
  );
  try {
    await together([
      ...others.map((other) => other.call('begin', status)),
      ...[ownVisitor(reducer), ...others].map((counter) =>
        feed(state, context, queue, {
          visit: (sets) => counter.call('count', sets, drawn !== undefined),
          keep: (shard) => drawn && addDrawn(drawn, shard),
        }),
      ),
    ]);
    for (const other of others)
      for (const side of SIDES) reducer.absorb(side, await other.call('countsOf', side));
  } finally {
    for (const other of others) other.close();
  }
  return queue.pausedAt;
}
