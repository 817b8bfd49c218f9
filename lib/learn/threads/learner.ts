/** What a worker thread loads to help with learning. */
import { collectIfLarge } from '../../base/garbage.ts';
import { closeSlots, fillSlotRange } from '../model/arcs.ts';
import { shareItems, sumActivity } from '../model/credit.ts';
import { fillCandidates, fillUserEnds, groupAdoptions, markPairs, placeSlots } from '../model/evidence.ts';
import { fillTable, sweepUsers } from '../model/failed-arcs.ts';
import { copyKept, markSources, markStrong } from '../model/kept-arcs.ts';
import { networkOf } from '../model/network.ts';
import { observeItems } from '../model/observed.ts';
import { fillPaces } from '../model/pace.ts';
import { fillWatched, sumEnds } from '../model/pass.ts';
import { failAll, scoreRange } from '../model/score.ts';
import { fillStrengths } from '../model/strengths.ts';
import { noteTargets, sumUsers } from '../model/sum-arcs.ts';
import { countFailures, fillShares, groupCandidates } from '../model/tried.ts';
import { applyFactor, tallyFactor } from '../model/user-factor.ts';
import { sumEverybody } from '../model/waiting.ts';
import { sumDefaults } from '../record.ts';
import { descendItems } from '../time-test/descendants.ts';
import { reachFurther } from '../time-test/reach.ts';
import { fillStays, forecastUsers } from '../users/users.ts';
import { sumPeriods } from '../users/usual-rates.ts';
import type { Task } from './crew.ts';

const TASKS: Record<string, Task<never, unknown>> = {
  applyFactor,
  closeSlots,
  copyKept,
  countFailures,
  descendItems,
  failAll,
  fillCandidates,
  fillPaces,
  fillShares,
  fillSlotRange,
  fillStays,
  fillStrengths,
  fillTable,
  fillUserEnds,
  fillWatched,
  forecastUsers,
  groupAdoptions,
  groupCandidates,
  markPairs,
  markSources,
  markStrong,
  networkOf,
  noteTargets,
  observeItems,
  placeSlots,
  reachFurther,
  scoreRange,
  shareItems,
  sumActivity,
  sumDefaults,
  sumEnds,
  sumEverybody,
  sumPeriods,
  sumUsers,
  sweepUsers,
  tallyFactor,
};

/** A bundler may rename a function, so its key is its name. */
export function nameOfTask(task: Task<never, unknown>): string {
  const name = Object.keys(TASKS).find((key) => TASKS[key] === task);
  if (!name) throw new Error(`The task ${task.name} is not listed.`);
  return name;
}

export interface Order {
  task: string;
  data: unknown;
  cuts: number[];
  /** The first part that no thread has taken. */
  next: Int32Array;
}

export function takeParts({ task, data, cuts, next }: Order): [part: number, result: unknown][] {
  const done: [number, unknown][] = [];
  for (let part = Atomics.add(next, 0, 1); part + 1 < cuts.length; part = Atomics.add(next, 0, 1))
    done.push([part, TASKS[task](data as never, cuts[part], cuts[part + 1])]);
  return done;
}

export default class Learner {
  takeParts: typeof takeParts = takeParts;

  collect(size: number): void {
    void collectIfLarge(size);
  }
}
