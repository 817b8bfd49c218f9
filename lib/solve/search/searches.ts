/** The searches of a reduced problem, as a list of attempts. Each is short, so that a step can pause between them. */
import { Random } from '../../sampling/random.ts';
import { modMod } from '../paper/modmod.ts';
import type { ReducedProblem } from '../reduced-problem.ts';
import { isCapped, limitsAmong, type RemainingLimits } from '../remaining-limits.ts';
import { anneal } from './anneal.ts';
import { BudgetTracker } from './budget-tracker.ts';
import { greedy } from './greedy.ts';
import { IncrementalEvaluator } from './incremental-evaluator.ts';
import { flipSearch, swapSearch } from './local-search.ts';

export type PaperSearch = 'greedy' | 'modmod-1' | 'modmod-2';

/** Returns seeds that fit the remaining limits. It depends on no earlier attempt, but through `best`. */
export type Attempt = (best: Uint8Array) => Uint8Array;

/** Reduced costs above which rounding seeds a node: x over ¼, and x over ¾. */
const GENEROUS = -0.25;
const SPARING = 0.25;

/** Annealing does as much work as this many passes over the reduced problem. More was measured to gain next to nothing. */
const ANNEALING_PASSES = 4;

/** Under a cap, swaps find what annealing would, so it is kept for problems of no more members than this. */
const SMALL_PROBLEM = 2 ** 18;

export class Searches {
  readonly #reduced: ReducedProblem;
  readonly #remaining: RemainingLimits;
  #evaluator: IncrementalEvaluator | undefined;

  /** `remaining.seedCost` is by the graph's numbers. */
  constructor(reduced: ReducedProblem, remaining: RemainingLimits) {
    this.#reduced = reduced;
    this.#remaining = limitsAmong(remaining, reduced.nodes);
  }

  paper(search: PaperSearch, outOfTime: () => boolean): Attempt {
    if (search !== 'greedy') return () => modMod(this.#reduced, search === 'modmod-1' ? 3 : 4, outOfTime);
    return () => this.#from(undefined, (tracker) => greedy(tracker));
  }

  /** Cheapest first. `reducedCosts` are by the graph's numbers. */
  tight(
    reducedCosts: Float32Array,
    effort: number,
    temperature: number,
    stream: readonly number[],
  ): Attempt[] {
    const capped = isCapped(this.#remaining);
    const rounding =
      (threshold: number): Attempt =>
      () =>
        this.#from(this.#rounded(reducedCosts, threshold), flipSearch);
    const greedily =
      (byRatio: boolean): Attempt =>
      () =>
        this.#from(undefined, (tracker) => {
          greedy(tracker, byRatio);
          flipSearch(tracker);
        });
    const attempts = [rounding(GENEROUS)];
    if (capped || effort > 0) attempts.push(greedily(false));
    if (Number.isFinite(this.#remaining.spend)) attempts.push(greedily(true));
    const isSmall = this.#reduced.members.length <= SMALL_PROBLEM;
    if (effort > 0 && (isSmall || !capped))
      attempts.push(rounding(SPARING), this.annealing(temperature, stream));
    if (capped) attempts.push((best) => this.#from(best, swapSearch));
    return attempts;
  }

  /** For seeds that another sample chose. */
  flipping(): Attempt {
    return (best) => this.#from(best, flipSearch);
  }

  annealing(temperature: number, stream: readonly number[]): Attempt {
    const work = ANNEALING_PASSES * this.#reduced.members.length;
    return (best) =>
      this.#from(best, (tracker) => {
        anneal(tracker, { from: temperature, to: temperature / 50, work }, new Random(stream));
        flipSearch(tracker);
      });
  }

  /** The nodes that lean in by more than `threshold`, strongest first, as far as they fit. */
  #rounded(reducedCosts: Float32Array, threshold: number): Uint8Array {
    const { nodes } = this.#reduced;
    const isSeed = new Uint8Array(nodes.length);
    const inclined = Uint32Array.from(nodes.keys()).filter((i) => reducedCosts[nodes[i]] > threshold);
    if (isCapped(this.#remaining))
      inclined.sort((a, b) => reducedCosts[nodes[b]] - reducedCosts[nodes[a]] || a - b);
    let seeds = this.#remaining.seeds;
    let spend = this.#remaining.spend * (1 - 1e-10);
    for (const i of inclined) {
      if (seeds < 1 || this.#remaining.seedCost[i] > spend) continue;
      isSeed[i] = 1;
      seeds--;
      spend -= this.#remaining.seedCost[i];
    }
    return isSeed;
  }

  #from(start: Uint8Array | undefined, search: (tracker: BudgetTracker) => void): Uint8Array {
    this.#evaluator ??= new IncrementalEvaluator(this.#reduced);
    this.#evaluator.reset(start ?? new Uint8Array(this.#reduced.nodes.length));
    search(new BudgetTracker(this.#evaluator, this.#remaining));
    return this.#evaluator.isSeed.slice();
  }
}
