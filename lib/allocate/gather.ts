/** The tasks of `gathering`: each makes one campaign's sampled problem from its group's sets, and stores it. */

import { sharedArray, sharedBytes } from '../base/shared-memory.ts';
import { sumOf } from '../base/sum.ts';
import { formulationDelta } from '../certify/delta.ts';
import { massAllowance, reachAllowance } from '../certify/rounding.ts';
import { gridTilt, optimumMargin, tiltedWeights } from '../certify/tilted.ts';
import { candidateOf } from '../pipeline/steps/publish/changes.ts';
import { openVisitor, type Visitor } from '../runtime/visitor-handle.ts';
import { loadObject, putObject } from '../runtime/work-files.ts';
import type { BySide } from '../sampling/sets.ts';
import type { CampaignPasses } from '../solve/allocation/campaign-passes.ts';
import type { CampaignProblem } from '../solve/allocation/campaign-problem.ts';
import type { Competition } from '../solve/allocation/candidates.ts';
import { netWeights } from '../solve/instance.ts';
import { nodesOf } from '../solve/limits.ts';
import type { Store } from '../store/store.ts';
import { loadEntry } from './entries.ts';
import { loadSearch, loadValidation, type Search, type Validation } from './findings.ts';
import { byGroup, previousIdsOf, type Roster } from './roster.ts';
import { loadEnvelope, loadSample, type SharedSample } from './samples.ts';
import type { AllocationContext, AllocationState, Task } from './state.ts';

/** The pairs of a campaign and a candidate, in all, for each MB of memory. Each takes about a hundred bytes. */
const PAIRS_A_MEGABYTE = 1500;
/** With nothing to go by, the seeds are taken to meet this share of a campaign's sets. */
const FIRST_HITS = 0.1;

/** What the search needs to know of a campaign, besides its problem. */
export interface Gathered {
  problem: CampaignProblem;
  /** What the campaign's part of the optimum may earn beyond its bounding weights, by sampling, rounding and potentials. */
  margin: number;
  /** The part of that which is sampling error. */
  samplingMargin: number;
}

const folderOf = ({ roster, batches }: AllocationState): string =>
  `problems/${roster.slice(-12)}-${batches.length}-${sumOf(batches)}`;

export const forgetProblems = (state: AllocationState, { store }: AllocationContext): Promise<void> =>
  store.remove(folderOf(state));

/** One for each thread, the caller's first. */
export function openPasses({ pool }: AllocationContext): Visitor<CampaignPasses>[] {
  return [undefined, ...pool.helpers(pool.threads - 1)].map((helper) =>
    openVisitor(helper, 'CampaignPasses'),
  );
}

/** `passes` are the threads that are free. There must be one for each task that runs at once. */
export function gatheringTasks(
  state: AllocationState,
  roster: Roster,
  context: AllocationContext,
  passes: Visitor<CampaignPasses>[],
): Task[] {
  const { store } = context;
  let latest: { group: number; loading: Promise<[SharedSample, Float64Array]> } | undefined;
  let guide: Promise<[Search, Validation] | undefined> | undefined;
  return byGroup(roster).map((campaign) => {
    const key = `${folderOf(state)}/${campaign}`;
    const run = async (): Promise<void> => {
      const { group, mass } = roster.campaigns[campaign];
      const shared = roster.groups[group];
      if (latest?.group !== group)
        latest = {
          group,
          loading: Promise.all([
            loadSample(state, 'training', { roster, group }, context),
            loadEnvelope(shared, context),
          ]),
        };
      guide ??= Promise.resolve(
        state.last &&
          Promise.all([loadSearch(state.last.search, store), loadValidation(state.last.validation, store)]),
      );
      const [[sample, envelope], last, { instance, graph }] = await Promise.all([
        latest.loading,
        guide,
        loadEntry(roster.campaigns[campaign], context),
      ]);

      const weight = sample.sets > 0 ? (mass * shared.mass) / sample.sets : 0;
      const plain: BySide<number> = [weight, weight];
      const delta = formulationDelta(state.settings.delta, roster.formulation) / roster.campaigns.length;
      const reached = Math.min(mass, last?.[1].joint.campaigns[campaign].sampled ?? FIRST_HITS * mass);
      const tilt = gridTilt(plain, [reached / weight, 0], delta);
      const allowance = reachAllowance(instance.diffusion.probabilities.kind === 'per-arc', sample.largest);
      const odds = netWeights(instance);
      for (let node = 0; node < odds.length; node++)
        odds[node] = mass > 0 && envelope[node] > 0 ? odds[node] / mass / envelope[node] : 0;
      const earlier = await previousIdsOf(roster, campaign, store);
      const anchors = Uint32Array.from([
        ...(earlier ? nodesOf(candidateOf(graph.ids, earlier)) : []),
        ...(last?.[0].seeds.joint[campaign] ?? []),
      ]);

      const order = {
        instance,
        sample: sample.shards,
        odds,
        plain,
        bounding: tiltedWeights([weight * (1 + allowance), weight * (1 - allowance)], tilt),
        unit: roster.unit,
        competition: { ...competitionOf(state, roster, campaign, last?.[0]), anchors },
      };
      const thread = passes.pop() as Visitor<CampaignPasses>;
      const { problem, gains } = await thread.call('gather', { order }).finally(() => passes.push(thread));
      const samplingMargin = optimumMargin(plain, tilt, delta);
      // Each set has a coin for its root, and each member one more.
      const margin =
        samplingMargin +
        (instance.constant ?? 0) +
        massAllowance(2 * mass * shared.mass, sample.members / Math.max(1, sample.sets));
      const { seedCost } = instance.limits;
      await putObject(
        store,
        `${key}-gains`,
        {},
        { gains, ...(Number.isFinite(problem.remaining.spend) && { seedCost }) },
      );
      await saveGathered(store, key, { problem, margin, samplingMargin });
    };
    return { key, run };
  });
}

function competitionOf(
  { settings, batches }: AllocationState,
  roster: Roster,
  campaign: number,
  last?: Search,
): Omit<Competition, 'anchors'> {
  const { campaigns, room } = roster;
  let [offers, users] = [0, 0];
  for (let node = 0; node < room.length; node++) {
    offers += room[node];
    users += Math.sign(room[node]);
  }
  const taken = (sumOf(campaigns.map(({ slots }) => slots)) * users) / Math.max(1, offers);
  return {
    room,
    crowding: taken / Math.max(1, campaigns[campaign].slots),
    prices: last && { own: last.ownPrices[campaign], ofUsers: last.userPrices },
    most: (PAIRS_A_MEGABYTE * settings.memory) / campaigns.length,
    salt: campaign + campaigns.length * batches.length,
  };
}

type Arrays = Pick<CampaignProblem['plain'], 'nodes' | 'offsets' | 'members' | 'linear'> & {
  boundingLinear: Float64Array;
  seedCost: Float64Array;
  stakes: Float32Array;
  /** Not in the JSON, which has no infinity. */
  remaining: Float64Array;
};

function saveGathered(store: Store, key: string, { problem, ...margins }: Gathered): Promise<void> {
  const { nodes, offsets, members, linear, ...plain } = problem.plain;
  const { perSet, base, linear: boundingLinear } = problem.bounding;
  const { seeds, spend, seedCost } = problem.remaining;
  const arrays = {
    nodes,
    offsets,
    members,
    linear,
    boundingLinear,
    seedCost,
    stakes: problem.stakes,
    remaining: Float64Array.of(seeds, spend),
  };
  return putObject(store, key, { ...margins, plain, bounding: { perSet, base } }, arrays satisfies Arrays);
}

/** In shared memory. */
export async function loadGathered(
  state: AllocationState,
  campaign: number,
  { store }: AllocationContext,
): Promise<Gathered> {
  type Meta = Omit<Gathered, 'problem'> & Pick<CampaignProblem, 'plain' | 'bounding'>;
  const { meta, arrays } = await loadObject<Meta, Arrays>(
    store,
    `${folderOf(state)}/${campaign}`,
    sharedBytes,
  );
  const { boundingLinear, seedCost, stakes, remaining, ...sets } = arrays;
  const plain = { ...meta.plain, ...sets };
  const bounding = { ...plain, ...meta.bounding, linear: boundingLinear };
  const problem = {
    plain,
    bounding,
    stakes,
    remaining: { seeds: remaining[0], spend: remaining[1], seedCost },
  };
  return { problem, margin: meta.margin, samplingMargin: meta.samplingMargin };
}

/** By user. `seedCost` is 0 where no budget binds. */
export async function loadGains(
  state: AllocationState,
  campaign: number,
  { store }: AllocationContext,
): Promise<{ gains: Float32Array; seedCost: Float64Array }> {
  const { arrays } = await loadObject<object, { gains: Float32Array; seedCost?: Float64Array }>(
    store,
    `${folderOf(state)}/${campaign}-gains`,
  );
  return { gains: arrays.gains, seedCost: arrays.seedCost ?? sharedArray(Float64Array, arrays.gains.length) };
}
