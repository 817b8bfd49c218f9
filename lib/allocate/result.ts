/** The answer of an allocation that is done: the provider's report, and each campaign's own. */

import { counted, percentAtLeast } from '../base/numbers.ts';
import { sumOf } from '../base/sum.ts';
import type { IdTable } from '../graph/graph.ts';
import { idOf } from '../graph/ids.ts';
import { guaranteeOf } from '../pipeline/run-state.ts';
import type { OptimizeResult } from '../pipeline/steps/publish/publish.ts';
import { jsonFile, pageFile, type ResultFile } from '../report/files.ts';
import { shortOf } from './certify.ts';
import { factsOf } from './entries.ts';
import { renderAllocationPage } from './page.ts';
import { type Answer, answerOf, campaignResultOf } from './publish.ts';
import { loadRoster, type Roster } from './roster.ts';
import { ALLOCATION_FORMAT_VERSION, type Allocation } from './schema.ts';
import type { AllocationContext, AllocationState } from './state.ts';

export const PROVIDER_FILES = { json: 'allocation.json', page: 'allocation.html' };

const USERS_SHOWN = 20;
const STARVED_SHARE = 0.1;

export interface AllocateResult {
  report: Allocation;
  /** By name. */
  campaigns: Record<string, OptimizeResult>;
  /** allocation.json, allocation.html, and each campaign's four files under its name. */
  files: ResultFile[];
}

export async function resultOf(
  state: AllocationState<'done'>,
  context: AllocationContext,
): Promise<AllocateResult> {
  const roster = await loadRoster(state, context);
  const answer = await answerOf(state, state.activity.ending, context);
  const results: OptimizeResult[] = [];
  for (const campaign of roster.campaigns.keys())
    results.push(await campaignResultOf(state, campaign, context));
  const { ids } = await context.graphFor((await factsOf(roster.campaigns[0], context)).given);
  const report: Allocation = JSON.parse(JSON.stringify(reportOf(state, { roster, results, ids, ...answer })));
  const named = roster.campaigns.map(({ name }, at) => [name, results[at]] as const);
  return {
    report,
    campaigns: Object.fromEntries(named),
    files: [
      ...named.flatMap(([name, { files }]) =>
        files.map((file) => ({ ...file, name: `${name}/${file.name}` })),
      ),
      pageFile(PROVIDER_FILES.page, renderAllocationPage(report)),
      jsonFile(PROVIDER_FILES.json, report),
    ],
  };
}

type Sources = Answer & { roster: Roster; results: OptimizeResult[]; ids: IdTable };

function reportOf(state: AllocationState<'done'>, sources: Sources): Allocation {
  const { roster, results, search, validation, seeds, profits } = sources;
  const { termination, keptPrevious } = state.activity.ending;
  const { minShare, delta } = state.settings;
  const { estimate, lower } = profits.total;
  // The two bounds can cross only if one of them has failed. Raising the upper one never makes it false.
  const upper = Math.max(state.upper, lower);
  const campaigns = roster.campaigns.map(({ name }, at) => {
    const { profit, reach, changes } = results[at].report;
    // What a campaign earns here, it could earn alone.
    const alone = Math.max(profit.estimate, validation.alone.campaigns[at].estimate);
    return {
      name,
      offers: seeds[at].length,
      profit: { estimate: profit.estimate, lower: profit.lower, upper: profit.upper },
      reach,
      alone,
      firstCome: validation.firstCome.campaigns[at].estimate,
      share: alone > 0 ? profit.estimate / alone : null,
      changes: changes && { kept: changes.kept, added: changes.added, removed: changes.removed },
    };
  });
  const offers = offersByUser(seeds, roster);
  if (offers.some((count, node) => count > roster.available[node]))
    throw new Error("The search passed a user's limit.");
  const wanted = offersByUser(search.seeds.alone, roster);
  const fairness = validation.unfair && {
    minShare: minShare as number,
    cost: Math.max(0, validation.unfair.total.estimate - validation.joint.total.estimate),
    short: shortOf(minShare, validation, keptPrevious ? 'kept' : 'joint').map((at) => campaigns[at].name),
  };
  const guarantee = guaranteeOf(lower, upper);
  return {
    formatVersion: ALLOCATION_FORMAT_VERSION,
    termination,
    explanation: explanationOf(state, {
      guarantee,
      isFairnessDear: (fairness?.cost ?? 0) > search.relaxationGap / 2,
    }),
    guarantee,
    confidence: 1 - 2 * delta,
    profit: { estimate, lower, upper: Math.max(estimate, Math.min(profits.total.upper, upper)) },
    optimum: { upper },
    offers: sumOf(campaigns.map(({ offers }) => offers)),
    users: offers.reduce((users, count) => users + Math.sign(count), 0),
    campaigns,
    alone: {
      profit: sumOf(campaigns.map(({ alone }) => alone)),
      offers: sumOf(wanted),
      collisions: wanted.reduce((sum, count, node) => sum + Math.max(0, count - roster.available[node]), 0),
    },
    firstCome: {
      profit: validation.firstCome.total.estimate,
      starved: campaigns.filter(({ firstCome, alone }) => alone > 0 && firstCome < STARVED_SHARE * alone)
        .length,
    },
    oneMoreOffer: { profit: Math.max(estimate, validation.roomier.total.estimate) },
    inDemand: inDemand(wanted, sources),
    fairness,
    keptPrevious: roster.previous && keptPrevious,
    rounds: state.rounds,
    graph: results[0].report.graph,
    currency: roster.campaigns.find(({ currency }) => currency)?.currency,
    warnings: [...roster.warnings, ...warningsOf(sources)],
    settings: state.settings,
    createdAt: new Date().toISOString(),
    seconds: (Date.now() - state.startedAt) / 1000,
  };
}

function offersByUser(seeds: readonly Uint32Array[], { room }: Roster): Int32Array {
  const offers = new Int32Array(room.length);
  for (const list of seeds) for (const node of list) offers[node]++;
  return offers;
}

function inDemand(wanted: Int32Array, { roster, search, seeds, ids }: Sources): Allocation['inDemand'] {
  const { userPrices } = search;
  const contested = [...new Set(search.seeds.alone.flatMap((list) => [...list]))].filter(
    (node) => wanted[node] > roster.available[node],
  );
  return contested
    .sort((a, b) => wanted[b] - wanted[a] || userPrices[b] - userPrices[a] || a - b)
    .slice(0, USERS_SHOWN)
    .map((node) => ({
      id: idOf(ids, node),
      wantedBy: wanted[node],
      limit: roster.limit[node],
      givenTo: roster.campaigns.filter((_, at) => seeds[at].includes(node)).map(({ name }) => name),
      price: userPrices[node],
    }));
}

/** A warning that several campaigns have stands once, with the first one's figures. */
function warningsOf({ roster, results }: Sources): string[] {
  const alike = new Map<string, { name: string; warning: string }[]>();
  for (const [at, { report }] of results.entries()) {
    for (const warning of report.warnings) {
      const kind = warning.replace(/\d[\d,.]*/g, '');
      alike.set(kind, [...(alike.get(kind) ?? []), { name: roster.campaigns[at].name, warning }]);
    }
  }
  return Array.from(alike.values(), ([{ name, warning }, ...rest]) => {
    if (rest.length === results.length - 1 && rest.every((other) => other.warning === warning))
      return warning;
    return `${name}: ${warning}${rest.length > 0 ? ` The campaigns' own reports have ${counted(rest.length, 'more warning')} like this.` : ''}`;
  });
}

function explanationOf(
  { activity, settings }: AllocationState<'done'>,
  { guarantee, isFairnessDear }: { guarantee: number | null; isFairnessDear: boolean },
): string | undefined {
  const target = `the target of ${percentAtLeast(settings.target)}`;
  switch (activity.ending.termination) {
    case 'target-reached':
      return undefined;
    case 'time-limit':
      return `The time limit came before ${target} was proved.`;
    case 'sample-limit':
      return `${settings.samples ? 'The samples asked for were too few' : 'There was no memory for enough samples'} to prove ${target}.`;
    case 'bound-stalled':
      if (guarantee === null) return 'No allocation could be proved to make a profit.';
      return isFairnessDear
        ? `The minimum share costs too much for ${target}, since the bound is on the best allocation with no such rule.`
        : `More samples would not prove ${target}. The bound is loose here, which need not mean that the allocation is poor.`;
  }
}
