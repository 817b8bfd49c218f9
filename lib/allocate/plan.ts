/** The first step: from the campaigns that were admitted to the roster, and the first round. */

import { checksumOf } from '../base/checksum.ts';
import { InputError } from '../base/errors.ts';
import { counted } from '../base/numbers.ts';
import { sharedArray } from '../base/shared-memory.ts';
import { sumOf } from '../base/sum.ts';
import { idOf } from '../graph/ids.ts';
import { setsInWork } from '../runtime/batches.ts';
import { measureShape } from '../runtime/pilot.ts';
import { saveObject } from '../runtime/work-files.ts';
import { rootDistributionOf } from '../sampling/root-distribution.ts';
import { PURPOSE } from '../sampling/streams.ts';
import { netWeights } from '../solve/instance.ts';
import { reachableIn } from '../solve/root-distributions.ts';
import { diffusionOfEntry, type Entry, factsOf, loadEntry } from './entries.ts';
import type { Group, Member, RosterFacts } from './roster.ts';
import type { AllocationSettings } from './settings.ts';
import type { AllocationContext, AllocationState } from './state.ts';
import type { UserLimits } from './user-limits.ts';

/** The work of the first round's sets, in members, for each campaign of a group, and for each user of the graph. */
const FIRST_WORK = { least: 2 ** 14, aUser: 8, most: 2 ** 23 };
const FEWEST_SETS = 64;
/** The rest of the time is left for the reports. */
const ROUNDS_TIME_SHARE = 0.85;

export interface AllocationRequest {
  entries: readonly Entry[];
  settings: AllocationSettings;
  users: UserLimits;
  /** The ids of each campaign's earlier seeds, by its name. */
  previous?: ReadonlyMap<string, readonly string[]>;
  warnings?: readonly string[];
  /** By `Date.now()`. */
  startedAt: number;
}

export async function planAllocation(
  request: AllocationRequest,
  context: AllocationContext,
): Promise<AllocationState<'sampling'>> {
  const { settings, users, startedAt } = request;
  const { store } = context;
  const entries = request.entries.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  checkCurrencies(entries);
  // More room than there are campaigns is of no use.
  const available = users.limit.map((limit, node) =>
    Math.max(0, Math.min(entries.length, limit - users.offered[node])),
  );
  const room = await roomLeftBy(entries, available, context);

  const { campaigns, groups } = await grouped(entries, settings, context);

  const lists = request.previous && entries.map(({ name }) => request.previous?.get(name));
  const previous =
    lists && (await Promise.all(lists.map((ids) => (ids ? saveObject(store, 'previous', ids, {}) : null))));
  // Lists from an earlier run came from that run's streams, so the whole problem names this run's.
  const problem = [
    entries.map(({ checksum, model }) => [checksum, model]),
    previous,
    settings.minShare,
    settings.target,
  ];
  const word = checksumOf(available, checksumOf(Buffer.from(JSON.stringify(problem))));
  const facts: RosterFacts = {
    campaigns,
    groups,
    formulation: 0,
    stream: [settings.randomSeed, PURPOSE.allocation, 2 ** 32 + word],
    unit: Math.max(...entries.map(({ unit }) => unit)),
    previous,
    warnings: [...(request.warnings ?? [])],
  };
  return {
    activity: { name: 'sampling' },
    settings,
    roster: await saveObject(store, 'roster', facts, { limit: users.limit, available, room }),
    startedAt,
    deadline: startedAt + 1000 * ROUNDS_TIME_SHARE * settings.timeLimit,
    roundStartedAt: Date.now(),
    batches: [1],
    strata: sumOf(groups.map(({ strata }) => strata)),
    upper: sumOf(entries.map(({ ceiling }) => ceiling)),
    rounds: [],
    hadExtraRound: false,
  };
}

/** Puts the campaigns that have one model in a group, and sizes its first batch. */
export async function grouped(
  entries: readonly Entry[],
  settings: AllocationSettings,
  context: AllocationContext,
): Promise<Pick<RosterFacts, 'campaigns' | 'groups'>> {
  const campaigns = entries.map((entry): Member => ({ ...entry, group: 0, mass: 0 }));
  const groups: Group[] = [];
  for (const model of new Set(entries.map(({ model }) => model))) {
    const members = campaigns.flatMap((campaign, at) => (campaign.model === model ? [at] : []));
    for (const at of members) campaigns[at].group = groups.length;
    groups.push({
      members,
      ...(await sampleFor(
        members.map((at) => campaigns[at]),
        settings,
        context,
      )),
    });
  }
  return { campaigns, groups };
}

function checkCurrencies(entries: readonly Entry[]): void {
  const [first, ...rest] = entries.filter(({ currency }) => currency !== undefined);
  const other = rest.find(({ currency }) => currency !== first.currency);
  if (other) {
    throw new InputError(
      `${first.label} is in ${first.currency} and ${other.label} is in ${other.currency}, so their profits cannot be added up.`,
    );
  }
}

/** The users' room once every campaign has the seeds that it must. */
async function roomLeftBy(
  entries: readonly Entry[],
  available: Int32Array,
  context: AllocationContext,
): Promise<Int32Array> {
  const room = available.slice();
  const facts = await Promise.all(entries.map((entry) => factsOf(entry, context)));
  for (const { forced } of facts) for (const node of forced) room[node]--;
  const node = room.findIndex((free) => free < 0);
  if (node < 0) return room;
  const { ids } = await context.graphFor(facts[0].given);
  const labels = entries.filter((_, at) => facts[at].forced.includes(node)).map(({ label }) => label);
  const all = room.reduce((count, free) => count + +(free < 0), 0);
  throw new InputError(
    `${labels.join(' and ')} must ${labels.length > 1 ? 'each seed the same' : 'seed a'} user, who has room for ${counted(available[node], 'offer')}.` +
      (all > 1 ? ` The lists that must be seeded pass the limits of ${counted(all, 'user')} in all.` : ''),
    `See "${idOf(ids, node)}".`,
  );
}

/** Sets each member's mass. A root's weight is the largest share that it has of any campaign's mass. */
async function sampleFor(
  members: Member[],
  settings: AllocationSettings,
  context: AllocationContext,
): Promise<Omit<Group, 'members'>> {
  const diffusion = await diffusionOfEntry(members[0], context);
  const reachable = reachableIn(diffusion);
  const amounts = sharedArray(Float64Array, reachable.length);
  for (const member of members) {
    context.signal?.throwIfAborted();
    const weights = netWeights((await loadEntry(member, context)).instance);
    for (let node = 0; node < weights.length; node++)
      member.mass += Math.abs(weights[node]) * reachable[node];
    for (let node = 0; node < weights.length && member.mass > 0; node++)
      amounts[node] = Math.max(
        amounts[node],
        reachable[node] > 0 ? Math.abs(weights[node]) / member.mass : 0,
      );
  }
  const roots = rootDistributionOf({ amounts }, reachable, true);
  const shape = await measureShape(
    context.pool,
    diffusion,
    [roots, { ...roots, mass: 0 }],
    settings.randomSeed,
  );
  const [meanSetSize] = shape.meanSize;
  const work = Math.min(FIRST_WORK.most, FIRST_WORK.least + FIRST_WORK.aUser * reachable.length);
  const strata =
    settings.samples ?? Math.max(FEWEST_SETS, Math.ceil(setsInWork(work * roots.mass, meanSetSize)));
  return {
    envelope: await saveObject(context.store, 'envelope', {}, { amounts }),
    mass: roots.mass,
    meanSetSize,
    strata: roots.mass > 0 ? strata : 0,
  };
}
