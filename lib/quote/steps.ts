/**
 * A quote's steps, for a driver on one machine or on AWS. Each does one of the pipeline's, and like those it is
 * safe to run twice. docs/method.md says why the runs may share their sets.
 */
import { InputError } from '../base/errors.ts';
import { price } from '../base/numbers.ts';
import type { SolverSettings } from '../campaign/solver-settings.ts';
import type { Progress, StepContext } from '../pipeline/context.ts';
import { drawShare, type PlanOptions, plan, proceed, progressOf, stepOf } from '../pipeline/steps/index.ts';
import { solverSettingsOf } from '../pipeline/steps/plan/plan.ts';
import { PURPOSE } from '../sampling/streams.ts';
import type { Instance } from '../solve/instance.ts';
import { type Limits, spendable } from '../solve/limits.ts';
import { FIXED_IN, OPEN } from '../solve/problem.ts';
import { mostRuns, nextGroup, usableBudget } from './budgets.ts';
import { findingOf } from './finding.ts';
import { heirloomOf, inherit } from './heirloom.ts';
import { storeOfRun } from './run-store.ts';
import type { QuoteSettings } from './settings.ts';
import type { Brief, Budget, Finding, QuoteState } from './state.ts';

export function startQuote(
  { limits }: Instance,
  settings: SolverSettings,
  asked: QuoteSettings & Pick<Brief, 'step' | 'hidesFees'>,
): QuoteState {
  const budgets = asked.budgets && [...new Set(asked.budgets)].sort((a, b) => a - b);
  const claims = claimsIn(limits);
  if (budgets && spendable(budgets[0]) < claims.forced) {
    throw new InputError(
      `The incentives of the users who must be seeded add up to ${price(claims.forced)}, ` +
        `which the budget of ${price(budgets[0])} does not cover.`,
    );
  }
  const brief = { ...asked, budgets, ceiling: limits.budget ?? null, claims };
  const runs = mostRuns(brief);
  const shares = { delta: settings.delta / runs, timeLimit: settings.timeLimit / runs };
  return {
    brief,
    settings: { ...solverSettingsOf(settings), ...shares },
    findings: [],
    group: nextGroup(brief, []),
  };
}

function claimsIn({ status, seedCost }: Limits): Brief['claims'] {
  let [forced, cheapest, dearest] = [0, Number.MAX_VALUE, 0];
  for (let node = 0; node < status.length; node++) {
    if (status[node] === FIXED_IN) forced += seedCost[node];
    if (status[node] !== OPEN) continue;
    cheapest = Math.min(cheapest, seedCost[node]);
    dearest = Math.max(dearest, seedCost[node]);
  }
  return { forced, cheapest: Math.min(cheapest, dearest), dearest };
}

export const isQuoted = ({ group }: QuoteState): boolean => group.length === 0;

/** Each run counts as one round. */
export function quoteProgress({ run, findings }: QuoteState, startedAt: number): Progress {
  const progress = run ? progressOf(run.state) : ({ phase: 'plan', sets: 0 } as const);
  return { ...progress, round: findings.length + 1, seconds: (Date.now() - startedAt) / 1000 };
}

/** `given.instance` is the campaign's own. The state comes back unchanged if a fan-out paused. */
export async function stepQuote(
  state: QuoteState,
  given: StepContext,
  caps: Pick<PlanOptions, 'maxSets' | 'shardMembers' | 'alwaysSample'> = {},
): Promise<QuoteState> {
  const { settings, findings, group, heirloom, run } = state;
  const [budget] = group;
  const last = findings.at(-1);
  if (!run && last && serves(last, budget))
    return withFinding(state, { ...last, budget, sets: 0, sharedSets: 0 });
  const number = findings.length;
  const context = {
    ...given,
    instance: atBudget(given.instance, usableBudget(budget, state.brief)),
    store: storeOfRun(given.store, number, run?.state),
    scratch: storeOfRun(given.scratch, number),
  };
  if (!run) {
    const planned = await plan(settings, context, { ...caps, branch: [PURPOSE.quote, number] });
    return { ...state, run: inherit(planned, heirloom) };
  }
  if (run.state.activity.name === 'done')
    return withFinding(state, {
      ...(await findingOf(run.state, context)),
      budget,
      sharedSets: run.sharedSets,
    });
  if (stepOf(run.state.activity).after && !(await drawShare(run.state, { index: 0, of: 1 }, context)))
    return state;
  const after = await proceed(run.state, context);
  return {
    ...state,
    run: { ...run, state: after },
    heirloom: run.isHeir ? heirloomOf(after, heirloom) : heirloom,
  };
}

/** Whether a larger budget's run has met the target with seeds that this one pays for too. */
function serves({ budget: larger, spend, termination }: Finding, budget: Budget): boolean {
  if (budget === null || (larger !== null && larger < budget)) return false;
  return termination === 'target-reached' && spend <= spendable(budget);
}

function withFinding(
  { brief, settings, findings: before, group, heirloom }: QuoteState,
  finding: Finding,
): QuoteState {
  const findings = [...before, finding];
  // The next group is chosen in view of this one's sets, so it gets none of them.
  const next = group.length > 1 ? { group: group.slice(1), heirloom } : { group: nextGroup(brief, findings) };
  return { brief, settings, findings, ...next };
}

/** The steps keep what they work out for an instance, so a run's must stay the same object. */
const latest = new WeakMap<Instance, Instance>();

function atBudget(instance: Instance, limit: Budget): Instance {
  const budget = limit ?? undefined;
  const kept = latest.get(instance);
  if (kept && kept.limits.budget === budget) return kept;
  const made = { ...instance, limits: { ...instance.limits, budget } };
  latest.set(instance, made);
  return made;
}
