/**
 * Simulates independent cascades for the report. Each run adds the seeds one by one in a single random outcome,
 * which shows what every prefix earns, and what each seed alone does.
 */
import type { Diffusion } from '../diffusion.ts';
import { Random } from '../random.ts';
import { grown } from '../sets.ts';
import type { ForwardArcs } from './arcs.ts';
import { LiveTargets } from './live-targets.ts';

const FEWEST_RUNS = 12;
const MOST_RUNS = 2000;
/** In arcs tried, for one order of seeds. */
const WORK = 2 ** 23;

/** The mark of a user whom several seeds reach. Any other mark is one seed's rank, from 1. */
const SHARED = -1;

/** Means by rank, each with two standard errors. */
export interface Estimates {
  means: Float64Array;
  margins: Float64Array;
}

export interface SeedBySeed {
  /** The profit of the seeds up to each rank. */
  prefixes: Estimates;
  /** The profit lost if that seed alone is dropped. */
  contributions: Estimates;
  /** The users reached, and the part of their benefit that their own cost cancels. */
  reach: number;
  overlap: number;
}

export interface SeedBySeedJob {
  kind: 'seedBySeed';
  stream: readonly number[];
  /** These three are in shared memory. */
  arcs: ForwardArcs;
  benefit: Float64Array;
  cost: Float64Array;
  order: Uint32Array;
  /** By rank: the chance that the seed accepts, unless all are sure to, and their bonus and fee if so. */
  chances?: Float64Array;
  bonuses: Float64Array;
  fees: Float64Array;
}

export function simulateSeedBySeed(job: SeedBySeedJob, diffusion: Diffusion): SeedBySeed {
  const { benefit, cost, order, chances, bonuses, fees } = job;
  const random = new Random(job.stream);
  const outcome = new Outcome(diffusion, job, random);
  const [prefixes, contributions] = [new Moments(order.length), new Moments(order.length)];
  const alone = new Float64Array(order.length);
  const totals = new Float64Array(2);
  const coins = chances ? order.length : 0;
  let runs = 0;
  for (; runs < FEWEST_RUNS || (runs < MOST_RUNS && outcome.work + runs * coins < WORK); runs++) {
    for (let rank = 0, profit = 0; rank < order.length; rank++) {
      const seed = order[rank];
      const chance = chances ? chances[rank] : 1;
      alone[rank] = 0;
      if (chance === 1 || random.unit() < chance) {
        alone[rank] = bonuses[rank] - fees[rank];
        profit += outcome.addSeed(seed, rank + 1) + alone[rank];
        // Below, the seed is counted with the benefit that any other user would bring.
        totals[1] +=
          Math.min(benefit[seed] + bonuses[rank], cost[seed]) - Math.min(benefit[seed], cost[seed]);
      }
      prefixes.add(rank, profit);
    }
    outcome.finish((node, mark) => {
      if (mark !== SHARED) alone[mark - 1] += benefit[node] - cost[node];
      totals[0]++;
      totals[1] += Math.min(benefit[node], cost[node]);
    });
    for (let rank = 0; rank < order.length; rank++) contributions.add(rank, alone[rank]);
  }
  return {
    prefixes: prefixes.over(runs),
    contributions: contributions.over(runs),
    reach: totals[0] / runs,
    overlap: totals[1] / runs,
  };
}

class Moments {
  readonly #sums: Float64Array;
  readonly #squares: Float64Array;

  constructor(length: number) {
    this.#sums = new Float64Array(length);
    this.#squares = new Float64Array(length);
  }

  add(rank: number, value: number): void {
    this.#sums[rank] += value;
    this.#squares[rank] += value ** 2;
  }

  over(runs: number): Estimates {
    const means = this.#sums.map((sum) => sum / runs);
    const margins = means.map(
      (mean, rank) => 2 * Math.sqrt(Math.max(0, this.#squares[rank] / runs - mean ** 2) / (runs - 1)),
    );
    return { means, margins };
  }
}

/** One random outcome. A user's live arcs are drawn when the first seed reaches them, and kept for the second. */
class Outcome {
  work = 0;
  readonly #job: SeedBySeedJob;
  readonly #targets: LiveTargets;
  readonly #random: Random;
  readonly #marks: Int32Array;
  /** Where each reached user's live targets start and end in `#live`. */
  readonly #ranges: Uint32Array;
  #live: Uint32Array = new Uint32Array(1024);
  #liveCount = 0;
  readonly #reached: number[] = [];

  constructor(diffusion: Diffusion, job: SeedBySeedJob, random: Random) {
    this.#job = job;
    this.#targets = new LiveTargets(diffusion, job.arcs);
    this.#random = random;
    this.#marks = new Int32Array(diffusion.nodeCount);
    this.#ranges = new Uint32Array(2 * diffusion.nodeCount);
  }

  /** Returns the weight of the users whom no earlier seed reached. */
  addSeed(seed: number, mark: number): number {
    const { benefit, cost } = this.#job;
    const marks = this.#marks;
    let earned = 0;
    for (const stack = [seed]; stack.length > 0; this.work++) {
      const node = stack.pop() as number;
      if (marks[node] === mark || marks[node] === SHARED) continue;
      if (marks[node] === 0) {
        earned += benefit[node] - cost[node];
        this.#drawArcs(node);
      }
      marks[node] = marks[node] === 0 ? mark : SHARED;
      for (let at = this.#ranges[2 * node]; at < this.#ranges[2 * node + 1]; at++) stack.push(this.#live[at]);
    }
    return earned;
  }

  /** Visits everyone reached, and clears the outcome. */
  finish(visit: (node: number, mark: number) => void): void {
    for (const node of this.#reached.splice(0)) {
      visit(node, this.#marks[node]);
      this.#marks[node] = 0;
    }
    this.#liveCount = 0;
  }

  #drawArcs(node: number): void {
    const { arcs } = this.#job;
    const [start, end] = [arcs.offsets[node], arcs.offsets[node + 1]];
    if (this.#liveCount + end - start > this.#live.length)
      this.#live = grown(this.#live, this.#liveCount + end - start);
    this.#ranges[2 * node] = this.#liveCount;
    this.#liveCount = this.#targets.draw(node, this.#random, this.#live, this.#liveCount);
    this.#ranges[2 * node + 1] = this.#liveCount;
    this.#reached.push(node);
    this.work += 8 + end - start;
  }
}
