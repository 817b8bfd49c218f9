/** How large a run's rounds and validations are. That decides how much work is done, and never whether a bound holds. */
import type { SolverSettings } from '../../campaign/solver-settings.ts';
import type { ProfitEstimate } from '../../certify/profit-estimate.ts';
import {
  cappedGrowth,
  hasCappedStalled,
  hasUncappedStalled,
  type RoundFigures,
  uncappedGrowth,
} from '../../certify/stopping.ts';
import { setsInWork } from '../../runtime/batches.ts';
import { type Found, type Standing, workDone } from '../run-state.ts';
import type { ScheduleName } from './strategy.ts';

export interface FirstRound {
  nodeCount: number;
  meanSize: number;
  /** About how many seeds the limits allow. */
  slots: number;
}

export interface Schedule {
  /** Whether the sizes are set in advance, so that a validation has as many sets as training had. */
  isFixed: boolean;
  /** Whether two parts of a sweep may be taken side by side. */
  pairsSweeps: boolean;
  firstRound(settings: SolverSettings, round: FirstRound): number;
  /** By what factor the next round should grow the sample, and the least that is worth a round. */
  growth(figures: RoundFigures, target: number): number;
  leastGrowth: number;
  hasStalled(now: RoundFigures, before: RoundFigures | undefined, target: number): boolean;
  /** A target that needs more work than this is given up at once. */
  workLimit(settings: SolverSettings): number;
  /** Whether message passing is worth a try. `isSlow` says that sampling cannot reach the target as cheaply. */
  needsArcPasses(round: { stalled: boolean; isSlow: boolean }): boolean;
  /** The error that the validation of a search's seeds aims at. `overfit` is forecast from the last round, or else 0. */
  foundError(found: Found, upper: number, target: number, overfit: number): number;
  /** The most work for a validation that may reach the target by its width alone, or 0 for none. */
  sharpeningWork(state: Standing, isEnding: boolean): number;
  /** For the last validation of a run that misses its target. */
  lastEffort(state: Standing, profit: ProfitEstimate): { error: number; mostWork: number };
}

/** A validation may always take this much work, however small the training sample. */
const FREE_VALIDATION_WORK = 2 ** 22;
/** Validation sets are not stored or swept, so several cost as much as one training set. */
export const VALIDATION_TIMES = 8;

/** `times` the work of the training sets so far. */
export function validationWork({ sample }: Standing, times: number): number {
  return times * Math.max(FREE_VALIDATION_WORK, workDone(sample));
}

/** In members and not by the clock, so that the result repeats. */
export const WORK_LIMIT = { least: 2 ** 25, aSecond: 1.2e6 };

export function workLimitOf({ timeLimit }: SolverSettings): number {
  return Math.max(WORK_LIMIT.least, WORK_LIMIT.aSecond * timeLimit);
}

/** A round that grows the sample by less is not worth its passes over the old sets. */
export const LEAST_USEFUL_GROWTH = 1.25;

/**
 * On real graphs, a run with no cap needs about this many sets a node, over the share of the optimum that
 * the target leaves unproved. It is only the first guess: the rounds go on until the target is met.
 */
const USUAL_SETS = 0.6;
/** A guess that costs more than this many members is preceded by a small round, to forecast from. */
const CHEAP_MEMBERS = 2 ** 25;
const FORECAST_SETS_A_NODE = 2;
/** Under a cap the first round is a pilot: this much work, or this many sets for each slot if that is more. */
const CAPPED_PILOT = { work: 2 ** 22, setsASlot: 100 };
/** Members that even a slow machine takes through a round in a second. */
const SURE_MEMBERS_A_SECOND = 600_000;

export function usualSets({ target }: SolverSettings, nodeCount: number): number {
  return (USUAL_SETS * nodeCount) / (1 - target);
}

/** Small graphs get more than they need, since it costs no time to speak of. */
const leastSets = (nodeCount: number): number => Math.min(2 ** 17, 32 * nodeCount);

const uncapped: Schedule = {
  isFixed: false,
  pairsSweeps: true,
  firstRound(settings, { nodeCount, meanSize }) {
    const usual = usualSets(settings, nodeCount);
    const forecast = FORECAST_SETS_A_NODE * nodeCount;
    const goesDirect = usual * meanSize <= CHEAP_MEMBERS || usual <= 2 * forecast;
    return Math.max(goesDirect ? usual : forecast, leastSets(nodeCount));
  },
  growth: uncappedGrowth,
  leastGrowth: LEAST_USEFUL_GROWTH,
  hasStalled: hasUncappedStalled,
  workLimit: () => Number.POSITIVE_INFINITY,
  needsArcPasses: ({ stalled }) => stalled,
  foundError: ({ value }, upper, target) => Math.max(0.08 * ((1 - target) * upper), 0.05 * (upper - value)),
  sharpeningWork: (state, isEnding) => (isEnding ? 0 : validationWork(state, VALIDATION_TIMES)),
  lastEffort: (state, { estimate, lower }) => ({
    error: 0.002 * Math.abs(estimate),
    // To prove that there is a profit at all is worth more than to sharpen one.
    mostWork: validationWork(state, VALIDATION_TIMES * (lower <= 0 && estimate > 0 ? 3 : 0.5)),
  }),
};

const capped: Schedule = {
  isFixed: false,
  // Prices turn on a few hubs, which one part at a time settles best.
  pairsSweeps: false,
  firstRound: (_settings, { nodeCount, meanSize, slots }) =>
    Math.max(
      Math.min(2 * leastSets(nodeCount), setsInWork(CAPPED_PILOT.work, meanSize)),
      Math.min(FORECAST_SETS_A_NODE * nodeCount, CAPPED_PILOT.setsASlot * slots),
    ),
  growth: cappedGrowth,
  leastGrowth: LEAST_USEFUL_GROWTH,
  hasStalled: (now, _before, target) => hasCappedStalled(now, target),
  workLimit: workLimitOf,
  needsArcPasses: ({ isSlow }) => isSlow,
  foundError: ({ value, margin }, upper, target, overfit) =>
    Math.max(
      0.15 * ((1 - target) * upper),
      0.6 * (value - Math.max(margin / 2, overfit) - target * upper),
      0.7 * margin,
    ),
  sharpeningWork(state, isEnding) {
    if (isEnding) return 2 * workLimitOf(state.plan.settings);
    // A round is cheap, so it is the better way unless the validation is small.
    return validationWork(state, state.sample.batches.length > 0 ? VALIDATION_TIMES / 3 : VALIDATION_TIMES);
  },
  lastEffort: ({ results }, { estimate }) => ({
    error: Math.max(0.012 * Math.abs(estimate), 0.04 * (results.upper - estimate)),
    mostWork: 2 * WORK_LIMIT.least,
  }),
};

/** The paper's bounds are proved for a schedule that is fixed in advance. */
const doubling: Schedule = {
  ...uncapped,
  isFixed: true,
  growth: () => 2,
  leastGrowth: 2,
  sharpeningWork: () => 0,
  lastEffort: () => ({ error: Number.POSITIVE_INFINITY, mostWork: 0 }),
};

export const SCHEDULES: Record<ScheduleName, Schedule> = { uncapped, capped, doubling };

export const scheduleOf = ({ plan }: Standing): Schedule => SCHEDULES[plan.strategy.schedule];

export function firstRoundSets(schedule: ScheduleName, settings: SolverSettings, round: FirstRound): number {
  // Giant sets are budgeted by their members.
  const members = Math.min(
    Math.max(2 ** 23, 256 * round.nodeCount),
    settings.timeLimit * SURE_MEMBERS_A_SECOND,
  );
  return (
    settings.samples ?? Math.min(SCHEDULES[schedule].firstRound(settings, round), members / round.meanSize)
  );
}
