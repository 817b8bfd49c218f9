/** The pass that gathers a reduced problem in which few nodes are open. */
import { openVisitor } from '../../../runtime/visitor-handle.ts';
import type { ReducedProblemBuilder } from '../../../solve/reduced-problem.ts';
import type { StrippedSets } from '../../../solve/stripper.ts';
import type { StepContext } from '../../context.ts';
import { feedInOrder, MOST_PASS_THREADS, type ShardQueue } from '../../parallel-pass.ts';
import type { Standing } from '../../run-state.ts';

/** Any thread strips any shard of `queue`, and `builder` takes what is left in the order of the shards. */
export async function strippingPass(
  state: Standing,
  context: StepContext,
  queue: ShardQueue,
  { builder, status }: { builder: ReducedProblemBuilder; status: Uint8Array },
): Promise<void> {
  if (queue.isDone) return;
  const strippers = [undefined, ...context.pool.helpers(MOST_PASS_THREADS - 1)].map((helper) =>
    openVisitor(helper, 'Stripper', status),
  );
  try {
    await feedInOrder(
      state,
      context,
      queue,
      strippers.map((stripper) => (sets) => stripper.call('strip', sets)),
      (sets: StrippedSets) => builder.add(sets, sets.covered),
    );
  } finally {
    for (const stripper of strippers) stripper.close();
  }
}
