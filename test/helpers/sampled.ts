/** Sampled problems as plain lists, their value by definition, and the solver's parts run on them. */
import { Packer } from '../../lib/sampling/packer.ts';
import { Random } from '../../lib/sampling/random.ts';
import { DualBound } from '../../lib/solve/dual/bound.ts';
import { Dual, startingPoint } from '../../lib/solve/dual/dual.ts';
import { planDual } from '../../lib/solve/dual/schedule.ts';
import { brokenLimits } from '../../lib/solve/limits.ts';
import { pruneOnce } from '../../lib/solve/prune.ts';
import { ReducedProblemBuilder } from '../../lib/solve/reduced-problem.ts';
import { Reducer } from '../../lib/solve/reducer.ts';
import { isCapped, remainingLimits, startingStatus } from '../../lib/solve/remaining-limits.ts';

function packed(sets, side, nodeCount) {
  const offsets = new Uint32Array(sets.length + 1);
  for (const [at, set] of sets.entries()) offsets[at + 1] = offsets[at] + set.length;
  const packer = new Packer(nodeCount);
  packer.append({ offsets, members: Uint32Array.from(sets.flat()) });
  return packer.view(side);
}

/** `sets` is the benefit sets, and the cost sets. */
export function sampledProblem(sets, linear, perSet, limits = {}) {
  const nodeCount = linear.length;
  return {
    sets,
    shards: sets.map((group, side) => packed(group, side, nodeCount)),
    weights: { linear: Float64Array.from(linear), perSet },
    limits: { status: new Uint8Array(nodeCount), seedCost: new Float64Array(nodeCount), ...limits },
  };
}

/** With `limited`, it has a random choice of limits. */
export function randomProblem(seed, { nodes = 9, sets = 14, largest = 4, limited = false } = {}) {
  const random = new Random([seed, nodes]);
  const member = () => Math.floor(nodes * random.unit() ** 1.5);
  const group = () =>
    Array.from({ length: sets }, () => [
      ...new Set(Array.from({ length: 1 + random.below(largest) }, member)),
    ]);
  const linear = Array.from({ length: nodes }, () => 2 * random.unit() - 0.9);
  const perSet = [0, 1].map(() => ((0.5 + random.unit()) * nodes) / sets);
  const problem = sampledProblem([group(), group()], linear, perSet);
  if (!limited) return problem;
  const { limits } = problem;
  limits.seedCost = limits.seedCost.map(() => random.below(4) / 3);
  if (seed % 3 !== 0) limits.maxSeeds = 1 + random.below(nodes / 3);
  if (seed % 3 !== 1) limits.budget = 1 + (random.unit() * nodes) / 8;
  if (seed % 2 === 0) limits.status.set([1, 2], random.below(nodes - 1));
  return problem;
}

export function valueByDefinition({ sets, weights }, isSeed) {
  const met = sets.map((group) => group.filter((set) => set.some((node) => isSeed[node])).length);
  return weights.linear.reduce(
    (sum, value, node) => sum + value * isSeed[node],
    weights.perSet[0] * met[0] - weights.perSet[1] * met[1],
  );
}

export function everySeedSet(nodeCount) {
  return Array.from({ length: 2 ** nodeCount }, (_, mask) =>
    Uint8Array.from({ length: nodeCount }, (_, node) => (mask >> node) & 1),
  );
}

/** The best value among the seed sets that obey the limits, and `status` too. */
export function enumeratedOptimum(problem, status = problem.limits.status) {
  const allowed = everySeedSet(status.length).filter(
    (isSeed) => brokenLimits(isSeed, { ...problem.limits, status }).length === 0,
  );
  return Math.max(...allowed.map((isSeed) => valueByDefinition(problem, isSeed)));
}

export function tallyOf({ shards }, status) {
  const reducer = new Reducer(status.length);
  reducer.begin(status);
  for (const shard of shards) reducer.add(shard);
  return reducer.tally;
}

export function pruned(problem) {
  const status = startingStatus(problem.limits);
  const capped = isCapped(remainingLimits(status, problem.limits));
  while (pruneOnce(status, tallyOf(problem, status), problem.weights, capped) > 0);
  return status;
}

export function reducedProblemOf(problem, status = problem.limits.status) {
  const builder = new ReducedProblemBuilder(status);
  for (const shard of problem.shards) builder.add(shard);
  return { reduced: builder.build(problem.weights), expand: (chosen) => builder.expand(chosen).isSeed };
}

/** `spoil` may change the multipliers before the bound is computed from them. */
export function relaxed(problem, status, effort, spoil = (bytes) => bytes) {
  const relaxation = {
    status,
    weights: problem.weights,
    remaining: remainingLimits(status, problem.limits),
    unit: 1,
  };
  const { centre, prices, sweeps } = planDual(relaxation, tallyOf(problem, status).shared, effort);
  const dual = new Dual(
    relaxation,
    startingPoint(relaxation, new Float32Array(status.length).fill(centre), prices),
  );
  let multipliers = [];
  for (const { tau, follow } of sweeps) {
    dual.advance(tau, follow);
    multipliers = problem.shards.map((shard, side) => dual.sweep(shard, multipliers[side]).slice());
  }
  const bound = new DualBound(relaxation);
  for (const [side, shard] of problem.shards.entries()) bound.add(shard, spoil(multipliers[side], side));
  return { bound: bound.valueAt(bound.prices(dual.point.prices)), reducedCosts: dual.reducedCosts() };
}
