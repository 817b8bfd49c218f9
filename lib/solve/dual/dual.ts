/**
 * Looks for good multipliers of the LP dual (docs/method.md), by sweeps over the sets. It keeps a few
 * numbers a node; the multipliers stay with the caller, beside each shard. Nothing here affects the
 * validity of the bound: see `DualBound`.
 *
 * Each sweep is coordinate descent on the dual of the LP less Σ τ/2 · (x − centre)². A fixed centre of ½
 * smooths the dual; a centre that follows x makes it the proximal method, which has the LP's own optimum.
 */
import { Kernel } from '../../base/kernel.ts';
import { BENEFIT, type PackedSets } from '../../sampling/sets.ts';
import { FIXED_IN, OPEN, type Weights } from '../problem.ts';
import type { RemainingLimits } from '../remaining-limits.ts';
import { clearingPrices, type Prices } from './prices.ts';
import { binary } from './sweep.wasm.ts';

export interface SweepKernel {
  setNodes(pulls: number, heights: number, places: number): void;
  setBlock(offsets: number, sets: number, members: number, width: number): void;
  sweepBenefit(lambdas: number, weight: number, tau: number): void;
  sweepCost(oldPairs: number, oldBytes: number, newPairs: number, weight: number): number;
  scoreBenefit(lambdas: number, weight: number, scores: number, slack: number): number;
  scoreCost(pairs: number, bytes: number, weight: number, scores: number): void;
}

/** The sampled problem, less its sets. */
export interface Relaxation {
  status: Uint8Array;
  weights: Weights;
  remaining: RemainingLimits;
  /** The kernels count money in this unit, so that single precision suits any currency. */
  unit: number;
}

/** Where a descent stands. `tau` and `prices` are in the relaxation's unit. */
export interface DualPoint {
  tau: number;
  prices: Prices;
  centre: Float32Array;
  /** Each node's score net of prices, plus τ · centre. */
  pulls: Float32Array;
}

/** All multipliers at zero. The first `advance` sets τ. */
export function startingPoint(
  { status, weights, remaining, unit }: Relaxation,
  centre: Float32Array,
  prices: Prices,
): DualPoint {
  const pulls = new Float32Array(status.length);
  for (let node = 0; node < pulls.length; node++) {
    const fixed = status[node] === FIXED_IN ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
    const charge = prices.perSeed + prices.perSpend * remaining.seedCost[node];
    pulls[node] = status[node] === OPEN ? weights.linear[node] / unit - charge : fixed;
  }
  return { tau: 0, prices, centre, pulls };
}

export function loadBlock(kernel: Kernel<SweepKernel>, { offsets, members, width }: PackedSets): void {
  kernel.run.setBlock(kernel.push(offsets), offsets.length - 1, kernel.push(members), width);
}

export class Dual {
  readonly #kernel: Kernel<SweepKernel> = new Kernel(binary);
  readonly #problem: Relaxation;
  readonly #centre: Float32Array;
  readonly #pulls: number;
  readonly #blockArea: number;
  #scores: Float64Array | undefined;
  #tau: number;
  #prices: Prices;

  constructor(problem: Relaxation, { tau, prices, centre, pulls }: DualPoint) {
    const kernel = this.#kernel;
    this.#problem = problem;
    this.#centre = centre;
    this.#tau = tau;
    this.#prices = prices;
    this.#pulls = kernel.push(pulls);
    kernel.run.setNodes(this.#pulls, kernel.allocate(pulls.byteLength), kernel.allocate(pulls.byteLength));
    this.#blockArea = kernel.top;
  }

  /** Views, good until the next `sweep`. */
  get point(): DualPoint {
    const pulls = this.#kernel.view(Float32Array, this.#pulls, this.#centre.length);
    return { tau: this.#tau, prices: this.#prices, centre: this.#centre, pulls };
  }

  /** Improves one shard's multipliers, which are zero if absent. Returns a view, good until the next call. */
  sweep(sets: PackedSets, multipliers: Uint8Array = new Uint8Array()): Uint8Array {
    const kernel = this.#kernel;
    const count = sets.offsets.length - 1;
    const weight = this.#problem.weights.perSet[sets.side] / this.#problem.unit;
    kernel.top = this.#blockArea;
    loadBlock(kernel, sets);
    if (sets.side === BENEFIT) {
      const lambdas = kernel.allocate(4 * count);
      kernel
        .view(Uint8Array, lambdas, 4 * count)
        .fill(0, multipliers.length)
        .set(multipliers);
      kernel.run.sweepBenefit(lambdas, weight, this.#tau);
      return kernel.view(Uint8Array, lambdas, 4 * count);
    }
    const old = kernel.push(multipliers);
    const pairs = kernel.allocate(8 * sets.offsets[count]);
    return kernel.view(Uint8Array, pairs, kernel.run.sweepCost(old, multipliers.length, pairs, weight));
  }

  /** Before a sweep: moves the centre the share `follow` of the way to x, and sets τ and the prices. */
  advance(tau: number, follow: number): void {
    const { pulls, centre, prices, tau: before } = this.point;
    const { status, remaining } = this.#problem;
    const { seedCost } = remaining;
    this.#scores ??= new Float64Array(pulls.length);
    const scores = this.#scores;
    for (let node = 0; node < pulls.length; node++) {
      const score = pulls[node] - before * centre[node] + prices.perSeed + prices.perSpend * seedCost[node];
      if (before > 0)
        centre[node] += follow * (Math.max(0, Math.min(1, pulls[node] / before)) - centre[node]);
      scores[node] = score + tau * centre[node];
    }
    // Before the first sweep the scores know nothing of the sets.
    const { perSeed, perSpend } =
      before > 0 ? clearingPrices(scores, status, remaining, tau, prices) : prices;
    for (let node = 0; node < pulls.length; node++)
      pulls[node] = scores[node] - perSeed - perSpend * seedCost[node];
    this.#tau = tau;
    this.#prices = { perSeed, perSpend };
  }

  /** Each node's x before clamping, less ½: positive for a likely seed, and near zero for an undecided one. */
  reducedCosts(): Float32Array {
    const { pulls, tau } = this.point;
    const reducedCosts = new Float32Array(pulls.length);
    for (let node = 0; node < pulls.length; node++) reducedCosts[node] = pulls[node] / tau - 0.5;
    return reducedCosts;
  }
}
