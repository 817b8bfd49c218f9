/** Greedy: Algorithm 2 of the paper (Section IV-B). */
import FlatQueue from 'flatqueue';
import type { Purse } from './budget-tracker.ts';

/**
 * Adds the node with the highest gain that fits, until none gains. F is not submodular, so a gain can
 * rise: a node is queued again whenever its does. With `byRatio`, gains count per unit of incentive.
 */
export function greedy(purse: Purse, byRatio = false): void {
  const { flipper, room } = purse;
  const { gain, tolerance } = flipper;
  const queue = new FlatQueue<number>();
  const queuedAt = new Float64Array(gain.length);
  const rank = (node: number): number =>
    byRatio ? gain[node] / Math.max(1e-100, room.seedCost[node]) : gain[node];
  const offer = (node: number): void => {
    if (gain[node] <= tolerance || rank(node) <= queuedAt[node] || !purse.canAdd(node)) return;
    queuedAt[node] = rank(node);
    queue.push(node, -queuedAt[node]);
  };
  for (let node = 0; node < gain.length; node++) offer(node);
  while (queue.length > 0) {
    const key = -(queue.peekValue() as number);
    const node = queue.pop() as number;
    if (key !== queuedAt[node] || !purse.canAdd(node)) continue;
    if (rank(node) < key) {
      queuedAt[node] = 0;
      offer(node);
    } else {
      purse.flip(node);
      flipper.forEachRaised(node, offer);
    }
  }
}
