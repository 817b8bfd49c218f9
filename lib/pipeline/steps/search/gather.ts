import { openVisitor, ownVisitor } from '../../../runtime/visitor-handle.ts';
import { type PackedSets, SIDES } from '../../../sampling/sets.ts';
import type { Prices } from '../../../solve/dual/prices.ts';
import { type FoundSeeds, Gatherer } from '../../../solve/gatherer.ts';
import type { Instance } from '../../../solve/instance.ts';
import type { StepContext } from '../../context.ts';
import { feedInOrder, MOST_PASS_THREADS, ShardQueue } from '../../parallel-pass.ts';
import type { Standing } from '../../run-state.ts';
import { allShards } from '../../shards.ts';
import { boundsOf } from '../../strategy/bounds.ts';

/** Fewer members are gathered before another thread has compiled the kernel. */
const SHARED_FROM = 2 ** 22;

/** What an optimizer returns. */
export interface Solved extends FoundSeeds {
  /** On the sampled optimum, with the weights that the bounds use. */
  bound: number;
  /** What pruning left open. */
  status: Uint8Array;
  prices?: Prices;
}

/** The sampled problem among `nodes`, from all the shards in one go. */
export async function gatherAmong(
  nodes: Uint32Array,
  status: Uint8Array,
  { state, instance, context }: { state: Standing; instance: Instance; context: StepContext },
): Promise<Gatherer> {
  const { linear } = boundsOf(state);
  const gatherer = new Gatherer(nodes, status, (node, rootedWeight) => linear(instance, node, rootedWeight));
  // A view would take its whole buffer to the other threads.
  const others = context.pool
    .helpers(state.sample.members >= SHARED_FROM ? MOST_PASS_THREADS - 1 : 0)
    .map((helper) => openVisitor(helper, 'Shortlist', nodes.slice(), status.length));
  try {
    await feedInOrder(
      state,
      context,
      new ShardQueue(allShards(state)),
      [ownVisitor(gatherer.shortlist), ...others].map((list) => (sets) => list.call('keep', sets)),
      (kept: PackedSets) => gatherer.addKept(kept),
    );
    for (const other of others)
      for (const side of SIDES) gatherer.shortlist.absorb(side, await other.call('rootedOn', side));
  } finally {
    for (const other of others) other.close();
  }
  return gatherer;
}
