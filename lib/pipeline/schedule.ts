/** The sizes of batches and validations, and their shares of δ. */
import type { SolverSettings } from '../campaign/solver-settings.ts';
import { cutBatch, membersOf, ROOT_WORK, type SetShape, splitByMass } from '../runtime/batches.ts';
import { hasRoomForForwardArcs, maxSets, sizeOf } from '../runtime/memory-budget.ts';
import { loadSeeds } from '../runtime/work-files.ts';
import { type BySide, bySide } from '../sampling/sets.ts';
import { PURPOSE } from '../sampling/streams.ts';
import type { Instance } from '../solve/instance.ts';
import type { StepContext } from './context.ts';
import { type RunState, type SeedSet, totalStrata, workDone } from './run-state.ts';
import { type Effort, planValidation, type ValidationRequest } from './steps/validate/plan-validation.ts';

/** Fine enough to follow the ratio of the two sides' weights. */
const UNIT_SETS = 128;

/** Members that even a slow machine takes through a round in a second. */
const SURE_MEMBERS_A_SECOND = 600_000;

export function unitOf({ method, samples }: SolverSettings, masses: BySide<number>): BySide<number> {
  return splitByMass(
    samples ?? UNIT_SETS,
    method === 'paper' ? bySide((side) => Math.sign(masses[side])) : masses,
  );
}

export function meanSetSize(unit: BySide<number>, shape: SetShape): number {
  return Math.max(1, membersOf(unit, shape) / Math.max(1, unit[0] + unit[1]));
}

export function setsInWork(work: number, meanSize: number): number {
  return work / (meanSize + ROOT_WORK);
}

/** The most sets of this formulation that memory, disk and the deployment allow. */
export function mostSets(
  { settings, unit, shape, allowedSets, retired }: RunState,
  instance: Instance,
): number {
  const meanSize = meanSetSize(unit, shape);
  const stored = maxSets(sizeOf(instance), settings, meanSize) - retired.members / meanSize;
  return Math.min(allowedSets - retired.sets, stored);
}

/**
 * On real graphs, a run with no cap needs about this many sets a node, over the share of the optimum that
 * the target leaves unproved. It is only the first guess: the rounds go on until the target is met.
 */
const USUAL_SETS = 0.6;

/** A guess that costs more than this many members is preceded by a small round, to forecast from. */
const CHEAP_MEMBERS = 2 ** 25;
const FORECAST_SETS_A_NODE = 2;

/** Under a cap the first round is a pilot: this much work, or this many sets for each seat if that is more. */
const CAPPED_PILOT = { work: 2 ** 22, setsASeat: 100 };

export function usualSets({ target }: SolverSettings, nodeCount: number): number {
  return (USUAL_SETS * nodeCount) / (1 - target);
}

/** `seats` is about how many seeds the limits allow, or Infinity. */
export function firstRoundSets(
  settings: SolverSettings,
  nodeCount: number,
  meanSize: number,
  seats: number,
): number {
  if (settings.samples !== undefined) return settings.samples;
  const usual = usualSets(settings, nodeCount);
  const forecast = FORECAST_SETS_A_NODE * nodeCount;
  const goesDirect = usual * meanSize <= CHEAP_MEMBERS || usual <= 2 * forecast;
  // Small graphs get more than they need, since it costs no time to speak of.
  const least = Math.min(2 ** 17, 32 * nodeCount);
  const wanted = Number.isFinite(seats)
    ? Math.max(
        Math.min(2 * least, setsInWork(CAPPED_PILOT.work, meanSize)),
        Math.min(forecast, CAPPED_PILOT.setsASeat * seats),
      )
    : Math.max(goesDirect ? usual : forecast, least);
  // Giant sets are budgeted by their members.
  const members = Math.min(Math.max(2 ** 23, 256 * nodeCount), settings.timeLimit * SURE_MEMBERS_A_SECOND);
  return Math.min(wanted, members / meanSize);
}

/** Starts a round with about `sets` more sets. */
export function withBatch(state: RunState, sets: number): RunState {
  const { unit, shape, shardMembers } = state;
  const times = Math.max(1, Math.floor(sets / Math.max(1, unit[0] + unit[1])));
  const batch = cutBatch(
    bySide((side) => times * unit[side]),
    shape,
    shardMembers,
  );
  return { ...state, next: 'sample', batches: [...state.batches, batch], roundStartedAt: Date.now() };
}

/** The share of δ for look number `look`, from 1. All the shares add up to δ. */
export function deltaShare(delta: number, look: number): number {
  return delta / (look * (look + 1));
}

/** A validation may always take this much work, however small the training sample. */
const FREE_VALIDATION_WORK = 2 ** 22;

/** `times` the work of the training sets so far. */
export function validationWork(state: RunState, times: number): number {
  return times * Math.max(FREE_VALIDATION_WORK, workDone(state));
}

/** What all of a run's validations have in common. */
export function validationTerms(
  { settings, wholeShape }: RunState,
  instance: Instance,
): Pick<ValidationRequest, 'method' | 'normalize' | 'shape' | 'canWalk'> {
  const { method, normalize } = settings;
  return { method, normalize, shape: wholeShape, canWalk: hasRoomForForwardArcs(instance, settings) };
}

/** Starts a validation. With a set number of samples, and under the paper's method, it has as many as training had. */
export async function withValidation(
  state: RunState,
  seeds: SeedSet,
  aim: Effort,
  context: StepContext,
): Promise<RunState> {
  const { settings, shardMembers, validations, candidate } = state;
  const { method, samples } = settings;
  // A single round with nothing else to validate takes one look, which has all of δ.
  const onlyLook = samples !== undefined && validations === 0 && !candidate;
  const delta = onlyLook ? settings.delta : deltaShare(settings.delta, validations + 1);
  const [benefitSets, costSets] = totalStrata(state.batches);
  const asTrained = method === 'paper' || samples !== undefined;
  const effort = asTrained ? { sets: Math.max(UNIT_SETS, benefitSets + costSets) } : aim;
  const stream = [...state.stream, PURPOSE.validation, validations];
  const request = {
    ...validationTerms(state, context.instance),
    effort,
    stream,
    delta,
    shardMembers: 4 * shardMembers,
  };
  const { count, incentives, certain, known, masses, reached, key } = seeds;
  const summary = { count, incentives, certain, known, masses, reached };
  const { plan, work } = await planValidation(summary, await loadSeeds(context.store, key), request, context);
  const meetsAim = 'sets' in effort || work <= effort.mostWork;
  return { ...state, next: 'validate', validation: { ...plan, key, meetsAim } };
}

/** Under a cap, a target that needs more members than the time limit allows for is given up at once. */
export const PATIENCE = { least: 2 ** 25, aSecond: 1.2e6 };

/** In work and not by the clock, so that the result repeats. */
export function patienceOf({ timeLimit }: SolverSettings): number {
  return Math.max(PATIENCE.least, PATIENCE.aSecond * timeLimit);
}
