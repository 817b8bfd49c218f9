/** The first half of `search` under `tight`: the dual sweeps, and then the bound that they prove. */

import { loadObject, saveObject } from '../../../runtime/work-files.ts';
import { DualBound } from '../../../solve/dual/bound.ts';
import { Dual, type DualPoint, type Relaxation, startingPoint } from '../../../solve/dual/dual.ts';
import { moneyUnit, planDual } from '../../../solve/dual/schedule.ts';
import type { Instance } from '../../../solve/instance.ts';
import { remainingLimits } from '../../../solve/remaining-limits.ts';
import type { StepContext } from '../../context.ts';
import { isPast, type RunState } from '../../run-state.ts';
import { boundingPerSet, type Lattice, loadLattice, weightsOf } from '../../sampled-problem.ts';
import { visitShards } from '../../shards.ts';
import { Multipliers } from './multipliers.ts';

/** Near the time limit the sweeps end early, so that the round still yields its bound and its seeds. */
export const SWEEP_TIME_SHARE = 0.7;

interface Position extends Pick<DualPoint, 'tau' | 'prices'> {
  sweeps: number;
  shard: number;
  /** Present once the sweeps are over, and the bound is being added up. */
  slack?: number;
}

type Arrays = Pick<DualPoint, 'centre' | 'pulls'> & { scores?: Float64Array };

export interface DualSolution {
  reducedCosts: Float32Array;
  centre: Float32Array;
}

export async function loadDualSolution(
  { dualSolution }: RunState,
  { store }: StepContext,
): Promise<DualSolution> {
  return (await loadObject<object, DualSolution>(store, dualSolution as string)).arrays;
}

export async function solveDual(
  { checkpoint, ...state }: RunState,
  instance: Instance,
  context: StepContext,
): Promise<RunState> {
  const { store } = context;
  const lattice = await loadLattice(state, context);
  const problem = relaxationOf(state, instance, lattice);
  const plan = planDual(problem, lattice.shared, state.effort);
  const schedule = plan.sweeps;
  const saved = checkpoint ? await loadObject<Position, Arrays>(store, checkpoint) : undefined;
  const centre =
    saved?.arrays.centre ?? (state.dualSolution && (await loadDualSolution(state, context)).centre);
  const ownCentre = centre
    ? Float32Array.from(centre)
    : new Float32Array(instance.benefit.length).fill(plan.centre);
  const dual = new Dual(
    problem,
    saved
      ? { ...saved.meta, ...saved.arrays, centre: ownCentre }
      : startingPoint(problem, ownCentre, plan.prices),
  );
  const multipliers = new Multipliers(
    context,
    `multipliers/${state.lattice}/${state.dualSolution ?? 'cold'}`,
  );
  let { sweeps, shard } = saved?.meta ?? { sweeps: 0, shard: 0 };

  const pause = async (at: number, sums?: DualBound['sums']): Promise<RunState> => {
    const { tau, prices, centre, pulls } = dual.point;
    const position: Position = { tau, prices, sweeps, shard: at, slack: sums?.slack };
    await multipliers.save();
    return {
      ...state,
      checkpoint: await saveObject(store, 'sweeps', position, {
        centre,
        pulls,
        ...(sums && { scores: sums.scores }),
      }),
    };
  };

  try {
    const { slack, scores } = { ...saved?.meta, ...saved?.arrays };
    for (; slack === undefined && sweeps < schedule.length; sweeps++, shard = 0) {
      if (shard === 0) {
        if (sweeps > 0 && isPast(SWEEP_TIME_SHARE, state)) break;
        dual.advance(schedule[sweeps].tau, schedule[sweeps].follow);
      }
      const paused = await visitShards(state, context, shard, async (sets, at) => {
        await multipliers.set(at, sweeps + 1, dual.sweep(sets, await multipliers.get(at, sweeps)));
      });
      if (paused !== undefined) return await pause(paused);
    }
    const bound = new DualBound(problem, scores && slack !== undefined ? { scores, slack } : undefined);
    const paused = await visitShards(state, context, shard, async (sets, at) =>
      bound.add(sets, await multipliers.get(at, sweeps)),
    );
    if (paused !== undefined) return await pause(paused, bound.sums);
    const dualSolution: DualSolution = { reducedCosts: dual.reducedCosts(), centre: dual.point.centre };
    return {
      ...state,
      sampledBound: bound.valueAt(bound.prices(dual.point.prices)),
      dualSolution: await saveObject(store, 'dualSolution', {}, { ...dualSolution }),
    };
  } finally {
    await multipliers.discard();
  }
}

function relaxationOf(state: RunState, instance: Instance, lattice: Lattice): Relaxation {
  const { status } = lattice;
  const remaining = remainingLimits(status, instance.limits);
  const weights = weightsOf(state, instance, lattice, boundingPerSet(state));
  return { status, weights, remaining, unit: moneyUnit(instance.benefit, instance.cost) };
}
