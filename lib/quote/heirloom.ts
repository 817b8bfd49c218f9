/**
 * How the runs of a group hand one training sample on. No set depends on the budget, so each run goes on from
 * where the last ended. Their formulations are numbered through the group, which gives each its own share of δ.
 */
import { amend, type RunState, type Sample, totalStrata } from '../pipeline/run-state.ts';
import type { BySide } from '../sampling/sets.ts';

export interface Heirloom {
  /** The formulations that the group has begun. */
  formulations: number;
  /** The newest one's sets. Absent if they cannot serve another budget. */
  sample?: Sample;
  /** What the last run's best seeds reached, as a first guess for the next one's. */
  reached: BySide<number>;
}

/** A run that needs no samples, or that starts around a giant cascade, goes its own way. */
export function inherit(
  planned: RunState,
  heirloom: Heirloom | undefined,
): { state: RunState; isHeir: boolean; sharedSets: number } {
  const isHeir = planned.activity.name === 'sampling';
  if (!isHeir || !heirloom) return { state: planned, isHeir, sharedSets: 0 };
  const { sample, formulations: index, reached } = heirloom;
  if (!sample) {
    const formulation = { ...planned.sample.formulation, index };
    return { state: amend(planned, { sample: { formulation } }), isHeir, sharedSets: 0 };
  }
  const { formulations } = planned.untried;
  const state = amend(
    { ...planned, sample: { ...sample, roundStartedAt: Date.now() } },
    {
      results: { best: { ...planned.results.best, reached } },
      // The true weights may yet do better here than another budget's potentials.
      untried: { formulations: sample.formulation.potentials ? [...formulations, 'plain'] : formulations },
    },
  );
  const [benefitSets, costSets] = totalStrata(sample);
  return { state, isHeir, sharedSets: benefitSets + costSets };
}

/** After each of an heir's steps. A batch that is begun spoils the sample until it has been searched. */
export function heirloomOf(
  { activity, plan, sample, results }: RunState,
  before: Heirloom | undefined,
): Heirloom {
  const { formulation, stream = plan.stream, retired, shape, masses, unit, batches, prices } = sample;
  const facts = { formulations: formulation.index + 1, reached: results.best.reached };
  if (activity.name === 'done') {
    // A run that falls short may have grown its sample past what the next could search in memory.
    const hasServed = activity.termination === 'target-reached' || plan.settings.samples !== undefined;
    return hasServed ? { ...before, ...facts } : facts;
  }
  // Sets that were cut short suit only the seeds that they were cut for.
  if (activity.name !== 'validating' || formulation.cutAt[0] > 0) return facts;
  const unread = { roundStartedAt: 0, sets: 0, members: 0, tilt: 1, allowance: 0 };
  const drawn = { formulation, stream, retired: { ...retired, sets: 0 }, shape, masses, unit, batches };
  // A larger budget's prices are lower, so they keep in the working set all who matter.
  return { ...facts, sample: { ...drawn, prices, ...unread } };
}
