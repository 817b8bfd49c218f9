/** What a driver calls: `workOn` for each share of an activity's tasks, and then `proceed`, until it is done. */
import { sumOf } from '../base/sum.ts';
import { doTasks } from '../pipeline/fan-out.ts';
import type { Share } from '../runtime/batches.ts';
import type { Visitor } from '../runtime/visitor-handle.ts';
import { saveObject } from '../runtime/work-files.ts';
import type { CampaignPasses } from '../solve/allocation/campaign-passes.ts';
import { afterRound, afterUpstreamRound, endingOf, isWorthReweighting } from './certify.ts';
import { loadSearch, loadValidation, saveSearch } from './findings.ts';
import { forgetProblems, gatheringTasks, openPasses } from './gather.ts';
import { publishingTasks } from './publish.ts';
import { reweightingTasks, startUpstream } from './reweight.ts';
import { loadRoster, type Roster } from './roster.ts';
import { samplingTasks, setsIn, trainingBytes } from './samples.ts';
import { boundOnly, searchAllocation } from './search.ts';
import {
  type AllocationContext,
  type AllocationState,
  allocationProgress,
  type Task,
  trainingOf,
} from './state.ts';
import { validatePlans } from './validate.ts';

/** The share of memory for the threads' copies of a group's sets. */
const COPIES_SHARE = 0.4;

/** The reports are about the true weights. */
const rosterFor = (state: AllocationState, context: AllocationContext): Promise<Roster> =>
  loadRoster(state.activity.name === 'publishing' ? state : trainingOf(state), context);

function tasksOf(
  state: AllocationState,
  roster: Roster,
  context: AllocationContext,
  passes: Visitor<CampaignPasses>[] = [],
): Task[] {
  const { activity } = state;
  switch (activity.name) {
    case 'sampling':
      return samplingTasks(trainingOf(state), 'training', roster, context);
    case 'gathering':
      return gatheringTasks(trainingOf(state), roster, context, passes);
    case 'validating':
      return samplingTasks(state, 'validation', roster, context);
    case 'reweighting':
      return reweightingTasks(state, roster, context);
    case 'publishing':
      return publishingTasks(state, activity.ending, roster, context);
    case 'done':
      return [];
  }
}

/** The size of the activity's fan-out: its tasks, and about how many members of sets they draw or read. */
export async function workOf(
  state: AllocationState,
  context: AllocationContext,
): Promise<{ tasks: number; members: number }> {
  const roster = await rosterFor(state, context);
  const { name } = state.activity;
  const members = roster.groups.map((group) => {
    const sets = setsIn(trainingOf(state), name === 'validating' ? 'validation' : 'training', group);
    return sets * group.meanSetSize * (name === 'gathering' ? group.members.length : 1);
  });
  return { tasks: tasksOf(state, roster, context).length, members: sumOf(members) };
}

/** Returns false if it paused, and must be called again. */
export async function workOn(
  state: AllocationState,
  share: Share,
  context: AllocationContext,
): Promise<boolean> {
  const roster = await rosterFor(state, context);
  const { name } = state.activity;
  const threads = name === 'gathering' ? openPasses(context) : [];
  const copyBytes = trainingBytes(trainingOf(state), roster);
  const copies = Math.max(1, Math.floor((COPIES_SHARE * 2 ** 20 * state.settings.memory) / copyBytes));
  const concurrency = { gathering: Math.min(threads.length, copies), reweighting: 1, publishing: 2 }[
    name as string
  ];
  const tasks = tasksOf(state, roster, context, [...threads]);
  let done = 0;
  const run = async (task: Task): Promise<undefined> => {
    await task.run();
    context.onTask?.(++done, Math.ceil(tasks.length / share.of));
  };
  try {
    return (await doTasks(tasks, share, context, run, concurrency)) === 'done';
  } finally {
    for (const thread of threads) thread.close();
  }
}

/** Once every share of the activity's tasks is done. It may be called again with the same state. */
export async function proceed(state: AllocationState, context: AllocationContext): Promise<AllocationState> {
  const { activity } = state;
  const { store } = context;
  const roster = await rosterFor(state, context);
  switch (activity.name) {
    case 'sampling':
      return { ...state, activity: { name: 'gathering' } };
    case 'gathering': {
      if (state.upstream) return endUpstreamRound(state, roster, context);
      const search = await saveSearch(await searchAllocation(state, roster, context), store);
      return { ...state, activity: { name: 'validating', search } };
    }
    case 'validating':
      return endRound(state, activity.search, roster, context);
    case 'reweighting':
      return {
        ...state,
        activity: { name: 'sampling' },
        upstream: await startUpstream(state, roster, context),
        roundStartedAt: Date.now(),
      };
    default:
      return { ...state, activity: { name: 'done', ending: activity.ending } };
  }
}

async function endRound(
  given: AllocationState,
  searchKey: string,
  roster: Roster,
  context: AllocationContext,
): Promise<AllocationState> {
  const search = await loadSearch(searchKey, context.store);
  const validation = await validatePlans(given, roster, search, context);
  await forgetProblems(given, context);
  const { estimate, lower } = validation.joint.total;
  const upper = Math.min(given.upper, search.upper);
  const { sets, seconds } = allocationProgress(given);
  const seeds = sumOf(search.seeds.joint.map(({ length }) => length));
  const state = {
    ...given,
    upper,
    last: { search: searchKey, validation: await saveObject(context.store, 'profits', validation, {}) },
    rounds: [...given.rounds, { sets, seeds, profit: estimate, lower, upper, seconds }],
  };
  const next = afterRound(state, { roster, search, validation });
  if ('ending' in next && isWorthReweighting(state, next.ending, { roster, search, validation }))
    return { ...state, activity: { name: 'reweighting' } };
  if ('ending' in next) return { ...state, activity: { name: 'publishing', ending: next.ending } };
  return {
    ...state,
    activity: { name: 'sampling' },
    batches: [...state.batches, next.multiple],
    roundStartedAt: Date.now(),
    hadExtraRound: state.hadExtraRound || next.isExtra,
  };
}

async function endUpstreamRound(
  given: AllocationState,
  roster: Roster,
  context: AllocationContext,
): Promise<AllocationState> {
  const training = trainingOf(given);
  const bound = await boundOnly(training, roster, context);
  await forgetProblems(training, context);
  const upper = Math.min(given.upper, bound.upper);
  const { sets, seconds } = allocationProgress(given);
  const rounds = [...given.rounds, { ...given.rounds[given.rounds.length - 1], sets, upper, seconds }];
  const state = { ...given, upper, rounds };
  const validation = await loadValidation(given.last?.validation as string, context.store);
  const multiple = afterUpstreamRound(trainingOf(state), roster, bound, validation);
  if (!multiple)
    return {
      ...state,
      activity: { name: 'publishing', ending: endingOf(state, validation, 'bound-stalled') },
    };
  const upstream = {
    roster: training.roster,
    strata: training.strata,
    batches: [...training.batches, multiple],
  };
  return { ...state, activity: { name: 'sampling' }, upstream, roundStartedAt: Date.now() };
}
