/** The sizes of batches and validations, and their shares of δ. */
import type { SolverSettings } from '../campaign/solver-settings.ts';
import { cutBatch, membersOf, type SetShape, splitByMass } from '../runtime/batches.ts';
import { type BySide, bySide } from '../sampling/sets.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { type RunState, type SeedSet, totalStrata } from './run-state.ts';
import { planValidation, setsForError } from './steps/validate/validation.ts';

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

/**
 * On real graphs, a run with no cap needs about this many sets a node, over the share of the optimum that
 * the target leaves unproved. It is only the first guess: the rounds go on until the target is met.
 */
const USUAL_SETS = 0.6;

/** A guess that costs more than this many members is preceded by a small round, to forecast from. */
const CHEAP_MEMBERS = 2 ** 25;
const FORECAST_SETS_A_NODE = 2;

export function usualSets({ target }: SolverSettings, nodeCount: number): number {
  return (USUAL_SETS * nodeCount) / (1 - target);
}

export function firstRoundSets(
  settings: SolverSettings,
  nodeCount: number,
  meanSize: number,
  capped: boolean,
): number {
  if (settings.samples !== undefined) return settings.samples;
  const usual = usualSets(settings, nodeCount);
  const forecast = FORECAST_SETS_A_NODE * nodeCount;
  const goesDirect = !capped && (usual * meanSize <= CHEAP_MEMBERS || usual <= 2 * forecast);
  // Small graphs get more than they need, since it costs no time to speak of.
  const wanted = Math.max(goesDirect ? usual : forecast, Math.min(2 ** 17, 32 * nodeCount));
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

/** Starts a validation that aims for `error`, with at most `most` times the training sets. */
export function withValidation(state: RunState, seeds: SeedSet, error: number, most: number): RunState {
  const { settings, shape, shardMembers, validations } = state;
  const { method, normalize, randomSeed, samples } = settings;
  // A single round with nothing else to validate takes one look, which has all of δ.
  const onlyLook = samples !== undefined && validations === 0 && !state.candidate;
  const delta = onlyLook ? settings.delta : deltaShare(settings.delta, validations + 1);
  const [benefitSets, costSets] = totalStrata(state.batches);
  const training = Math.max(UNIT_SETS, benefitSets + costSets);
  const wanted = error > 0 ? setsForError(seeds, error, delta) : Number.POSITIVE_INFINITY;
  const asTrained = method === 'paper' || samples !== undefined;
  const sets = asTrained ? training : Math.max(training / 16, Math.min(wanted, most * training));
  const stream = [randomSeed, PURPOSE.validation, validations];
  const validation = planValidation(seeds, {
    method,
    normalize,
    stream,
    delta,
    sets,
    shape,
    shardMembers: 4 * shardMembers,
  });
  return { ...state, next: 'validate', validation: { ...validation, key: seeds.key } };
}
