/** Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), for problems whose relaxation is loose. */
import type { Random } from '../../sampling/random.ts';
import type { BudgetTracker } from './budget-tracker.ts';

export interface Cooling {
  /** Temperatures, in money. */
  from: number;
  to: number;
  /** How much of the evaluator's `work` to spend. */
  work: number;
}

export function anneal(tracker: BudgetTracker, { from, to, work }: Cooling, random: Random): void {
  const { evaluator } = tracker;
  const { isSeed } = evaluator;
  const start = evaluator.work;
  for (let done = 0; done < 1; done = (evaluator.work - start) / work) {
    const temperature = from * (to / from) ** done;
    for (let node = 0; node < isSeed.length; node++) {
      const change = evaluator.change(node) / temperature;
      // The heat bath, not Metropolis's rule, which would flip every indifferent node on every pass.
      if (change < -12 || random.unit() * (1 + Math.exp(-change)) > 1) continue;
      if (isSeed[node] || tracker.canAdd(node)) tracker.flip(node);
    }
    evaluator.work += 2 * isSeed.length + 1;
  }
}
