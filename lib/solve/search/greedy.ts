/** Greedy: Algorithm 2 of the paper (Section IV-B). */
import FlatQueue from 'flatqueue';
import type { BudgetTracker } from './budget-tracker.ts';

/**
 * Adds the node with the highest gain that fits, until none gains. F is not submodular, so a gain can
 * rise: a node is queued again whenever its does. With `byRatio`, gains count per unit of incentive.
 */
export function greedy(tracker: BudgetTracker, byRatio = false): void {
  const { evaluator, remaining } = tracker;
  const { gain, tolerance } = evaluator;
  const queue = new FlatQueue<number>();
  const queuedAt = new Float64Array(gain.length);
  const rank = (node: number): number =>
    byRatio ? gain[node] / Math.max(1e-100, remaining.seedCost[node]) : gain[node];
  const offer = (node: number): void => {
    if (gain[node] <= tolerance || rank(node) <= queuedAt[node] || !tracker.canAdd(node)) return;
    queuedAt[node] = rank(node);
    queue.push(node, -queuedAt[node]);
  };
  for (let node = 0; node < gain.length; node++) offer(node);
  while (queue.length > 0) {
    const key = -(queue.peekValue() as number);
    const node = queue.pop() as number;
    if (key !== queuedAt[node] || !tracker.canAdd(node)) continue;
    if (rank(node) < key) {
      queuedAt[node] = 0;
      offer(node);
    } else {
      tracker.flip(node);
      evaluator.forEachRaised(node, offer);
    }
  }
}
