/** The tasks of `reweighting`: each moves one campaign's benefit upstream, around its seeds (docs/method.md). */
import { sumOf } from '../base/sum.ts';
import { loadObject, putObject, saveObject } from '../runtime/work-files.ts';
import { isSeedOf } from '../solve/limits.ts';
import { potentialsFor } from '../solve/potentials/reference.ts';
import { reweight } from '../solve/potentials/reweight.ts';
import { type Entry, loadEntry, storeEntry } from './entries.ts';
import { grouped } from './plan.ts';
import { type Answer, answerOf } from './publish.ts';
import { byGroup, type Roster } from './roster.ts';
import type { AllocationContext, AllocationState, Task } from './state.ts';

const keyOf = ({ last }: AllocationState, campaign: number): string =>
  `reweighted/${last?.search}/${campaign}`;

export function reweightingTasks(state: AllocationState, roster: Roster, context: AllocationContext): Task[] {
  let answer: Promise<Answer> | undefined;
  return byGroup(roster).map((campaign) => {
    const key = keyOf(state, campaign);
    const run = async (): Promise<void> => {
      answer ??= answerOf(state, { keptPrevious: false }, context);
      const { seeds, profits } = await answer;
      const entry = roster.campaigns[campaign];
      const { instance, graph, ...facts } = await loadEntry(entry, context);
      const profit = profits.campaigns[campaign];
      const moved =
        profit.loss > 0
          ? reweight(
              instance,
              potentialsFor(
                instance,
                isSeedOf(seeds[campaign], graph.nodeCount),
                profit,
                state.settings.randomSeed,
              ),
            )
          : undefined;
      await putObject(context.store, key, moved ? await storeEntry(entry, moved, facts, context) : entry);
    };
    return { key, run };
  });
}

/** The new weights get a roster of their own, and at first as many sets as the true ones have. */
export async function startUpstream(
  state: AllocationState,
  roster: Roster,
  context: AllocationContext,
): Promise<AllocationState['upstream']> {
  const entries: Entry[] = [];
  for (const campaign of roster.campaigns.keys())
    entries.push((await loadObject<Entry>(context.store, keyOf(state, campaign))).meta);
  const { limit, available, room, ...facts } = roster;
  const { campaigns, groups } = await grouped(entries, state.settings, context);
  const strata = sumOf(groups.map(({ strata }) => strata));
  return {
    roster: await saveObject(
      context.store,
      'roster',
      { ...facts, campaigns, groups, formulation: 1 },
      { limit, available, room },
    ),
    batches: [(sumOf(state.batches) * state.strata) / Math.max(1, strata)],
    strata,
  };
}
