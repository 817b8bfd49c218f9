/** The step after `gathering`: the bound on the sampled optimum, and the plans. It works in memory, and cannot pause. */

import { setImmediate } from 'node:timers/promises';
import { sumOf } from '../base/sum.ts';
import { candidateOf } from '../pipeline/steps/publish/changes.ts';
import { Assignment, type SampledPlan } from '../solve/allocation/assignment.ts';
import type { CampaignProblem } from '../solve/allocation/campaign-problem.ts';
import { Pairs } from '../solve/allocation/pairs.ts';
import {
  fairPlan,
  firstComePlan,
  greedyPlan,
  jointPlan,
  keptPlan,
  roomierPlan,
} from '../solve/allocation/plans.ts';
import { isSeedOf, nodesOf } from '../solve/limits.ts';
import { sampledValue } from '../solve/reduced-problem.ts';
import { boundAllocation } from './bound.ts';
import { factsOf } from './entries.ts';
import { type ByPlan, loadSearch, loadValidation, mapPlans, type Search } from './findings.ts';
import { type Gathered, loadGathered } from './gather.ts';
import { previousIdsOf, type Roster } from './roster.ts';
import type { AllocationContext, AllocationState } from './state.ts';

/** A floor is set this much higher on the sample, so that it holds on a fresh one too. */
const CUSHION = { least: 1.015, most: 1.3 };

async function openProblems(
  state: AllocationState,
  { campaigns, room }: Roster,
  context: AllocationContext,
): Promise<{ gathered: Gathered[]; problems: CampaignProblem[]; pairs: Pairs; assignment: Assignment }> {
  const gathered: Gathered[] = [];
  for (const campaign of campaigns.keys()) gathered.push(await loadGathered(state, campaign, context));
  const problems = gathered.map(({ problem }) => problem);
  const pairs = new Pairs(
    problems.map(({ plain }) => plain.nodes),
    room.length,
  );
  return { gathered, problems, pairs, assignment: new Assignment(problems, pairs, room.length) };
}

/** The bound with no plans, and the part of it that is sampling error. */
export async function boundOnly(
  state: AllocationState,
  roster: Roster,
  context: AllocationContext,
): Promise<{ upper: number; error: number; bytes: number }> {
  const { gathered, problems, pairs, assignment } = await openProblems(state, roster, context);
  const { upper } = await boundAllocation(
    state,
    { roster, gathered, pairs, first: greedyPlan(assignment, roster.room) },
    context,
  );
  // The tilted weights add about as much as the margins do.
  return {
    upper,
    error: 2 * sumOf(gathered.map(({ samplingMargin }) => samplingMargin)),
    bytes: sumOf(problems.map(bytesOf)),
  };
}

export async function searchAllocation(
  state: AllocationState,
  roster: Roster,
  context: AllocationContext,
): Promise<Search> {
  const { campaigns, room, available, limit, unit } = roster;
  const { gathered, problems, pairs, assignment } = await openProblems(state, roster, context);
  const checked = async (plan: SampledPlan): Promise<SampledPlan> => {
    await setImmediate();
    context.signal?.throwIfAborted();
    return plan;
  };

  const first = await checked(greedyPlan(assignment, room));
  const { market, sampledBound, ...bounds } = await boundAllocation(
    state,
    { roster, gathered, pairs, first },
    context,
  );
  const best = await checked(jointPlan(assignment, room, first, market, unit));
  const roomier = await checked(
    roomierPlan(
      assignment,
      room.map((free, node) => free + Math.sign(limit[node])),
      best,
    ),
  );
  const firstCome = await checked(firstComePlan(assignment, room));
  const alone = await checked(
    firstComePlan(
      assignment,
      available.map((free) => Math.sign(free) * campaigns.length),
    ),
  );
  const plans: ByPlan<SampledPlan> = { joint: best, alone, firstCome, roomier };
  if (state.settings.minShare) {
    plans.unfair = best;
    plans.joint = await checked(fairPlan(assignment, room, best, await floorsOf(state, alone, context)));
  }
  const facts = await Promise.all(campaigns.map((entry) => factsOf(entry, context)));
  if (roster.previous) {
    const { ids } = await context.graphFor(facts[0].given);
    const seeds: Uint32Array[] = [];
    const isOpen: boolean[] = [];
    for (const [campaign, { plain }] of problems.entries()) {
      const earlier = await previousIdsOf(roster, campaign, context.store);
      const wasSeed = candidateOf(ids, earlier ?? []);
      seeds.push(nodesOf(Uint8Array.from(plain.nodes, (node) => wasSeed[node])));
      const forced = facts[campaign].forced.filter((node) => wasSeed[node]);
      isOpen.push(!earlier || seeds[campaign].length + forced.length < earlier.length);
    }
    plans.kept = keptPlan(assignment, room, seeds, isOpen);
  }

  const boundingValue = sumOf(
    problems.map(({ bounding }, at) =>
      sampledValue(bounding, isSeedOf(plans.joint.seeds[at], bounding.nodes.length)),
    ),
  );
  return {
    ...bounds,
    seeds: mapPlans(plans, ({ seeds }) =>
      seeds.map((places, at) =>
        Uint32Array.from([
          ...facts[at].forced,
          ...places.map((place) => problems[at].plain.nodes[place]),
        ]).sort(),
      ),
    ),
    values: mapPlans(plans, ({ values }) => values),
    relaxationGap: Math.max(0, sampledBound - boundingValue),
    bytes: sumOf(problems.map(bytesOf)),
  };
}

/** The sets, their index by candidate, and the multipliers and counts of each. */
const bytesOf = ({ plain }: CampaignProblem): number =>
  2 * plain.members.byteLength + 6 * plain.offsets.byteLength;

/** The sample flatters a campaign's weak seeds more than its best, by about as much as the last round's did. */
async function floorsOf(
  { settings, last }: AllocationState,
  alone: SampledPlan,
  { store }: AllocationContext,
): Promise<number[]> {
  const earlier = last && {
    ...(await loadSearch(last.search, store)),
    fresh: await loadValidation(last.validation, store),
  };
  return alone.values.map((value, at) => {
    const flattery = (plan: 'joint' | 'alone'): number =>
      earlier ? earlier.values[plan][at] / earlier.fresh[plan].campaigns[at].estimate : 1;
    const cushion = Math.min(
      CUSHION.most,
      CUSHION.least * Math.sqrt(Math.max(1, flattery('joint') / flattery('alone') || 1)),
    );
    return value > 0 ? value * Math.min(1, (settings.minShare ?? 0) * cushion) : Number.NEGATIVE_INFINITY;
  });
}
