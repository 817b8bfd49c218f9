/** Closes the relaxation's gap, where the open part of the sampled problem is small or falls into small pieces. */
import { memoryBudgetOf, sizeOf } from '../../../runtime/memory-budget.ts';
import { branchAndBound } from '../../../solve/exact/branch-and-bound.ts';
import { solvePieces } from '../../../solve/exact/pieces.ts';
import { weightedProblemOf } from '../../../solve/exact/weighted-problem.ts';
import type { Instance } from '../../../solve/instance.ts';
import { ReducedProblemBuilder, sampledValue } from '../../../solve/reduced-problem.ts';
import { limitsAmong, remainingLimits } from '../../../solve/remaining-limits.ts';
import type { StepContext } from '../../context.ts';
import type { RunState } from '../../run-state.ts';
import { boundingPerSet, type Pruned, weightsOf } from '../../sampled-problem.ts';
import { visitShards } from '../../shards.ts';
import type { SearchResult } from './primal-search.ts';

/** It cannot pause, and holds the sets in memory. */
const MOST_MEMBERS = 2 ** 26;
/** Branching is tried on this many open users, or with this many seats. */
const BRANCHING = { nodes: 53, seats: 4 };

/** The sampled optimum, with the weights that the bound uses, or undefined if that is out of reach. */
export async function exactSearch(
  state: RunState,
  instance: Instance,
  lattice: Pruned,
  known: SearchResult,
  context: StepContext,
): Promise<(SearchResult & { bound: number }) | undefined> {
  const { searchMembers } = memoryBudgetOf(sizeOf(instance.diffusion), state.settings);
  if (state.members > Math.min(MOST_MEMBERS, searchMembers)) return undefined;
  const builder = new ReducedProblemBuilder(lattice.status);
  await visitShards(state, { ...context, pauseAt: undefined }, 0, (sets) => builder.add(sets));
  const reduced = builder.build(weightsOf(state, instance, lattice, boundingPerSet(state)));
  const limits = remainingLimits(lattice.status, instance.limits);
  const remaining = limitsAmong(limits, reduced.nodes);
  const problem = weightedProblemOf(reduced);
  const incumbent = Uint8Array.from(reduced.nodes, (node) => known.isSeed[node]);
  const toBeat = sampledValue(reduced, incumbent) - reduced.base;
  const mayBranch = reduced.nodes.length <= BRANCHING.nodes || remaining.seeds <= BRANCHING.seats;
  const solution =
    solvePieces(problem, remaining) ?? (mayBranch ? branchAndBound(problem, remaining, toBeat) : undefined);
  if (!solution) return undefined;
  const isBetter = sampledValue(reduced, solution.isSeed) - reduced.base > toBeat;
  return { ...(isBetter ? builder.expand(solution.isSeed) : known), bound: reduced.base + solution.upper };
}
