/** The sweeps of the dual over the shards, and then the bound that they prove. */

import { loadObject, saveObject } from '../../../runtime/work-files.ts';
import { type BySide, bySide } from '../../../sampling/sets.ts';
import { DualBound } from '../../../solve/dual/bound.ts';
import { Dual, type DualPoint, type Relaxation, startingPoint } from '../../../solve/dual/dual.ts';
import { type DualPlan, moneyUnit, planDual } from '../../../solve/dual/schedule.ts';
import type { BoundSums } from '../../../solve/dual/scorer.ts';
import type { Instance } from '../../../solve/instance.ts';
import { remainingLimits } from '../../../solve/remaining-limits.ts';
import type { StepContext } from '../../context.ts';
import { isPast, type RunState, type Standing, sweepEffortOf } from '../../run-state.ts';
import { type Lattice, loadLattice, weightsOf } from '../../sampled-problem.ts';
import { shouldPause } from '../../shards.ts';
import { boundingPerSet } from '../../strategy/bounds.ts';
import { boundPass, type PausedBound } from './bound-pass.ts';
import { Multipliers } from './multipliers.ts';
import { StagedSweeps } from './staged-sweeps.ts';
import { stagesOf } from './stages.ts';

/** Near the time limit the sweeps end early, so that the round still yields its bound and its seeds. */
export const SWEEP_TIME_SHARE = 0.7;

interface Position extends Pick<DualPoint, 'tau' | 'prices'> {
  sweeps: number;
  stage: number;
  /** Present once the sweeps are over, and the bound is being added up. */
  bound?: { shards: BySide<number>; totals: BySide<Omit<BoundSums, 'scores'>> };
}

type Arrays = Pick<DualPoint, 'centre' | 'proximal'> & Record<'benefitScores' | 'costScores', Float64Array>;

/** Where the step stands. */
interface Progress {
  dual: Dual;
  sweeps: number;
  stage: number;
  bound?: PausedBound;
}

export interface DualSolution {
  reducedCosts: Float32Array;
  centre: Float32Array;
}

export async function loadDualSolution({ sample }: Standing, { store }: StepContext): Promise<DualSolution> {
  return (await loadObject<object, DualSolution>(store, sample.dualSolution as string)).arrays;
}

/** Returns the key of a checkpoint if it paused. */
export async function solveDual(
  state: RunState<'bounding'>,
  instance: Instance,
  context: StepContext,
): Promise<{ sampledBound: number; dualSolution: string } | string> {
  const { store } = context;
  const { pruned, checkpoint } = state.activity;
  const lattice = await loadLattice(pruned, context);
  const problem = relaxationOf(state, instance, lattice);
  const plan = planDual(problem, lattice.shared, sweepEffortOf(state));
  const progress = checkpoint
    ? await loadProgress(checkpoint, problem, context)
    : await start(state, problem, plan, context);
  const multipliers = new Multipliers(
    context,
    `multipliers/${pruned}/${state.sample.dualSolution ?? 'cold'}`,
  );
  const pause = async (bound?: PausedBound): Promise<string> => {
    await multipliers.save();
    return saveProgress({ ...progress, bound }, context);
  };

  try {
    if (!progress.bound && !(await sweep(state, context, { plan, multipliers }, progress)))
      return await pause();
    const { dual, sweeps } = progress;
    const bound = await boundPass(state, context, { problem, multipliers, sweeps }, progress.bound);
    if (!(bound instanceof DualBound)) return await pause(bound);
    const dualSolution: DualSolution = { reducedCosts: dual.reducedCosts(), centre: dual.point.centre };
    return {
      sampledBound: bound.valueAt(bound.prices(dual.point.prices)),
      dualSolution: await saveObject(store, 'dualSolution', {}, { ...dualSolution }),
    };
  } finally {
    await multipliers.discard();
  }
}

/** Moves `progress` on. Returns false if it paused. */
async function sweep(
  state: Standing,
  context: StepContext,
  { plan, multipliers }: { plan: DualPlan; multipliers: Multipliers },
  progress: Progress,
): Promise<boolean> {
  const { dual } = progress;
  const stages = stagesOf(state);
  const sweeper = new StagedSweeps(state, context, dual, multipliers);
  try {
    for (; progress.sweeps < plan.sweeps.length; progress.sweeps++, progress.stage = 0) {
      if (progress.stage === 0) {
        if (progress.sweeps > 0 && isPast(SWEEP_TIME_SHARE, state)) break;
        const { tau, follow } = plan.sweeps[progress.sweeps];
        dual.advance(tau, follow);
      }
      while (progress.stage < stages.length) {
        await sweeper.sweep(stages[progress.stage++], progress.sweeps);
        if (shouldPause(context)) return false;
      }
    }
    return true;
  } finally {
    sweeper.close();
  }
}

async function start(
  state: Standing,
  problem: Relaxation,
  plan: DualPlan,
  context: StepContext,
): Promise<Progress> {
  const centre = state.sample.dualSolution
    ? (await loadDualSolution(state, context)).centre.slice()
    : new Float32Array(problem.status.length).fill(plan.centre);
  return { dual: new Dual(problem, startingPoint(problem, centre, plan.prices)), sweeps: 0, stage: 0 };
}

function saveProgress({ dual, sweeps, stage, bound }: Progress, { store }: StepContext): Promise<string> {
  const { tau, prices, centre, proximal } = dual.point;
  const position: Position = { tau, prices, sweeps, stage };
  if (!bound) return saveObject(store, 'sweeps', position, { centre, proximal });
  const [{ scores: benefitScores, ...benefit }, { scores: costScores, ...cost }] = bound.sums;
  position.bound = { shards: bound.shards, totals: [benefit, cost] };
  return saveObject(store, 'sweeps', position, {
    centre,
    proximal,
    benefitScores,
    costScores,
  });
}

async function loadProgress(
  checkpoint: string,
  problem: Relaxation,
  { store }: StepContext,
): Promise<Progress> {
  const { meta, arrays } = await loadObject<Position, Arrays>(store, checkpoint);
  const { sweeps, stage, bound } = meta;
  const progress = {
    dual: new Dual(problem, { ...meta, ...arrays, centre: arrays.centre.slice() }),
    sweeps,
    stage,
  };
  if (!bound) return progress;
  const scores = [arrays.benefitScores, arrays.costScores];
  const sums = bySide((side) => ({ ...bound.totals[side], scores: scores[side] }));
  return { ...progress, bound: { shards: bound.shards, sums } };
}

function relaxationOf(state: Standing, instance: Instance, lattice: Lattice): Relaxation {
  const { status } = lattice;
  const remaining = remainingLimits(status, instance.limits);
  const weights = weightsOf(state, instance, lattice, boundingPerSet(state));
  return { status, weights, remaining, unit: moneyUnit(instance) };
}
