/**
 * A quote's steps, for a driver on one machine or on AWS. Each does one of the pipeline's, and like those it is
 * safe to run twice. docs/method.md says why the runs may share their sets.
 */
import { InputError } from '../base/errors.ts';
import { price } from '../base/numbers.ts';
import type { SolverSettings } from '../campaign/solver-settings.ts';
import type { Progress, StepContext } from '../pipeline/context.ts';
import { isUnbiased } from '../pipeline/formulation.ts';
import { type RunState, type Sample, totalStrata } from '../pipeline/run-state.ts';
import { drawShare, type PlanOptions, plan, proceed, progressOf, stepOf } from '../pipeline/steps/index.ts';
import { solverSettingsOf } from '../pipeline/steps/plan/plan.ts';
import { PURPOSE } from '../sampling/streams.ts';
import type { Instance } from '../solve/instance.ts';
import { type Limits, spendable } from '../solve/limits.ts';
import { FIXED_IN, OPEN } from '../solve/problem.ts';
import { mostRuns, nextGroup } from './budgets.ts';
import { findingOf } from './finding.ts';
import { storeOfRun } from './run-store.ts';
import type { QuoteSettings } from './settings.ts';
import type { Brief, Budget, Heirloom, QuoteState } from './state.ts';

export function startQuote(
  { limits }: Instance,
  settings: SolverSettings,
  asked: QuoteSettings & Pick<Brief, 'step'>,
): QuoteState {
  const budgets = asked.budgets && [...new Set(asked.budgets)].sort((a, b) => a - b);
  const claims = claimsIn(limits);
  if (budgets && spendable(budgets[0]) < claims.forced) {
    throw new InputError(
      `The incentives of the users who must be seeded add up to ${price(claims.forced)}, ` +
        `which the budget of ${price(budgets[0])} does not cover.`,
    );
  }
  const brief = { budgets, reach: asked.reach, step: asked.step, ceiling: limits.budget ?? null, claims };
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
  const { brief, settings, findings, group, heirloom, run } = state;
  const number = findings.length;
  const owner = run?.owner ?? heirloom?.owner ?? number;
  const context = {
    ...given,
    instance: atBudget(given.instance, group[0]),
    store: storeOfRun(given.store, number, owner),
    scratch: storeOfRun(given.scratch, number, number),
  };
  if (!run) {
    const inherited = heirloom && repriced(heirloom, group[0]);
    const planned = await plan(settings, context, { ...caps, branch: [PURPOSE.quote, number], inherited });
    const [benefit, cost] = totalStrata(planned.sample);
    // A run that needs no samples, or that starts around a giant cascade, leaves them unused.
    const sharedSets = planned.sample.stream ? benefit + cost : 0;
    if (sharedSets > 0) return { ...state, run: { state: planned, owner, sharedSets } };
    return { ...state, heirloom: undefined, run: { state: planned, owner: number, sharedSets } };
  }
  if (run.state.activity.name === 'done') {
    const found = [...findings, { ...(await findingOf(run.state, context)), sharedSets: run.sharedSets }];
    const rest = group.slice(1);
    // The next group is chosen in view of these sets, so it gets none of them.
    const next = rest.length > 0 ? { group: rest, heirloom } : { group: nextGroup(brief, found) };
    return { brief, settings, findings: found, ...next };
  }
  if (stepOf(run.state.activity).after && !(await drawShare(run.state, { index: 0, of: 1 }, context)))
    return state;
  const after = await proceed(run.state, context);
  return {
    ...state,
    run: { ...run, state: after },
    heirloom: heirloomAfter(after, { owner, budget: group[0] }, heirloom),
  };
}

/** The first formulation's sets, as of their last round. A batch that is begun and not searched spoils them. */
function heirloomAfter(
  { activity, plan, sample }: RunState,
  origin: Omit<Heirloom, 'sample'>,
  before: Heirloom | undefined,
): Heirloom | undefined {
  const { formulation, retired, shape, masses, unit, batches, prices, stream = plan.stream } = sample;
  const isShared = formulation.index === 0 && isUnbiased(formulation) && batches.length > 0;
  if (!isShared || activity.name === 'done') return before;
  if (activity.name !== 'validating') return undefined;
  const unread = { roundStartedAt: 0, sets: 0, members: 0, tilt: 1, allowance: 0 };
  const kept: Sample = { formulation, stream, retired, shape, masses, unit, batches, prices, ...unread };
  return { ...origin, sample: kept };
}

/** A budget's price seldom falls faster than the budget grows. A close guess keeps the working set small. */
function repriced({ sample, budget: before }: Heirloom, budget: Budget): Sample {
  const { prices } = sample;
  if (!prices || !before || !budget) return { ...sample, prices: undefined };
  return { ...sample, prices: { ...prices, perSpend: (prices.perSpend * before) / budget } };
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
