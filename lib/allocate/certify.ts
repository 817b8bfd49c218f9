/** The end of a round: whether to stop, with which plan, and if not, how many more sets to draw. */
import { sumOf } from '../base/sum.ts';
import type { Termination } from '../pipeline/outcome.ts';
import type { Search, Validation } from './findings.ts';
import type { Roster } from './roster.ts';
import { trainingBytes } from './samples.ts';
import type { AllocationState, Ending } from './state.ts';

/** Where the relaxation puts the target out of reach, sampling may cost this share of the gap that the target allows. */
const SAMPLING_SHARE = 0.6;
/** A round that misses that by this factor is not followed by another, which would cost more and gain little. */
const NEAR_ENOUGH = 1.3;
/** A round aims this far past what the last one suggests, and makes the sample between so many times larger. */
const GROWTH = { spare: 1.1, least: 1.5, most: 20 };
/** The shares of memory for a group's sets, of which each thread makes a copy, and for the search. */
const MEMORY_SHARE = { sample: 0.15, search: 0.4 };
/** The previous allocation is as good as the new one if it earns this share of it. */
const AS_GOOD = 0.99;
const ROUNDS_WITH_NO_PROFIT = 3;
/** Moving benefit upstream helps only where cost is at least this share of the profit. It takes about this much for an arc. */
const REWEIGHTING = { costShare: 0.1, milliseconds: 2e-3, bytes: 80 };

/** The campaigns that earn less than their share, by their places in the roster. */
export function shortOf(
  minShare: number | undefined,
  validation: Validation,
  plan: 'joint' | 'kept',
): number[] {
  return (validation[plan]?.campaigns ?? []).flatMap(({ estimate }, at) => {
    const alone = validation.alone.campaigns[at].estimate;
    return minShare && alone > 0 && estimate < minShare * alone ? [at] : [];
  });
}

interface Round {
  roster: Roster;
  search: Search;
  validation: Validation;
}

const isOnTarget = ({ upper, settings }: AllocationState, { lower }: { lower: number }): boolean =>
  lower >= Math.min(upper, settings.target * upper);

/** The previous allocation's total, unless it fails a campaign that the new one gives its minimum share. */
function previousOf(
  { settings: { minShare } }: AllocationState,
  validation: Validation,
): (Validation['joint']['total'] & { isAsGood: boolean }) | undefined {
  const { joint, kept } = validation;
  const short = shortOf(minShare, validation, 'joint');
  if (!kept || !shortOf(minShare, validation, 'kept').every((campaign) => short.includes(campaign)))
    return undefined;
  return { ...kept.total, isAsGood: kept.total.estimate >= AS_GOOD * joint.total.estimate };
}

/** `reason` stands unless the target is met. */
export function endingOf(state: AllocationState, validation: Validation, reason: Termination): Ending {
  const { total } = validation.joint;
  const previous = previousOf(state, validation);
  const keptPrevious =
    previous !== undefined &&
    (isOnTarget(state, previous) || (previous.isAsGood && !isOnTarget(state, total)));
  return {
    termination: isOnTarget(state, keptPrevious ? previous : total) ? 'target-reached' : reason,
    keptPrevious,
  };
}

/** `state.upper` has the round's bound. */
export function afterRound(
  state: AllocationState,
  { roster, search, validation }: Round,
): { ending: Ending } | { multiple: number; isExtra: boolean } {
  const { settings, upper, batches } = state;
  const { target, minShare } = settings;
  const { total } = validation.joint;
  const previous = previousOf(state, validation);
  const end = (reason: Termination): { ending: Ending } => ({ ending: endingOf(state, validation, reason) });
  if (settings.samples !== undefined || (previous && isOnTarget(state, previous))) return end('sample-limit');
  if (state.strata === 0 || (total.estimate <= 0 && batches.length >= ROUNDS_WITH_NO_PROFIT))
    return end('bound-stalled');

  // Errors are shares of the sampled bound, which the ceiling may be under.
  const scale = Math.max(upper, search.upper - search.relaxationGap, Number.MIN_VALUE);
  const allowed = Math.max(1 - target - search.relaxationGap / scale, SAMPLING_SHARE * (1 - target));
  const errorOf = ({ lower }: { lower: number }): number =>
    (search.upper - search.relaxationGap - lower) / scale;
  const isInReach = search.relaxationGap / scale < (1 - target) / 2;
  const isSettled =
    isOnTarget(state, total) ||
    errorOf(total) <= (isInReach ? 1 : NEAR_ENOUGH) * SAMPLING_SHARE * (1 - target);
  // A floor that held on the sample and failed on a fresh one is within reach.
  const mayLift = shortOf(minShare, validation, 'joint').some(
    (at) => search.values.joint[at] >= (minShare ?? 0) * search.values.alone[at],
  );
  const mayKeep = previous?.isAsGood && isOnTarget(state, total);
  const isExtra = isSettled && !state.hadExtraRound && Boolean(mayLift || mayKeep);
  if (isSettled && !isExtra) return end('bound-stalled');

  const error = errorOf(isExtra && mayKeep ? previous : total);
  const multiple = nextBatch(state, roster, search.bytes, Math.max(isExtra ? 2 : 1, (error / allowed) ** 2));
  return typeof multiple === 'number' ? { multiple, isExtra } : end(multiple);
}

/** The batch that makes the sample about `growth` times as large, or the limit that forbids one. */
function nextBatch(
  state: AllocationState,
  roster: Roster,
  searchBytes: number,
  growth: number,
): number | 'sample-limit' | 'time-limit' {
  const wanted = Math.max(GROWTH.least, Math.min(GROWTH.most, GROWTH.spare * growth));
  const memory = 2 ** 20 * state.settings.memory;
  const byMemory = Math.min(
    (MEMORY_SHARE.sample * memory) / trainingBytes(state, roster),
    (MEMORY_SHARE.search * memory) / searchBytes,
  );
  const byTime = (state.deadline - Date.now()) / Math.max(1, Date.now() - state.roundStartedAt);
  if (byMemory < GROWTH.least) return 'sample-limit';
  if (byTime < GROWTH.least) return 'time-limit';
  return (Math.min(wanted, byMemory, byTime) - 1) * sumOf(state.batches);
}

/** Whether a run that would end this way should first try to lower its bound by moving benefit upstream. */
export function isWorthReweighting(
  state: AllocationState,
  { termination }: Ending,
  { roster, validation }: Round,
): boolean {
  const { total, campaigns } = validation.unfair ?? validation.joint;
  if (termination === 'target-reached' || state.settings.samples !== undefined || total.lower <= 0)
    return false;
  const arcs = roster.campaigns.map(({ arcCount }) => arcCount);
  const time = REWEIGHTING.milliseconds * sumOf(arcs) + Date.now() - state.roundStartedAt;
  return (
    !isOnTarget(state, total) &&
    sumOf(campaigns.map(({ loss }) => loss)) >= REWEIGHTING.costShare * total.estimate &&
    REWEIGHTING.bytes * Math.max(...arcs) <= 2 ** 20 * state.settings.memory &&
    Date.now() + time < state.deadline
  );
}

/** The next batch on the new weights, if their sampling error is all that keeps the bound high. */
export function afterUpstreamRound(
  state: AllocationState,
  roster: Roster,
  bound: { upper: number; error: number; bytes: number },
  { joint }: Validation,
): number | undefined {
  const allowed = (SAMPLING_SHARE * (1 - state.settings.target) * state.upper) / 2;
  if (
    isOnTarget(state, joint.total) ||
    bound.error <= 1.5 * allowed ||
    bound.upper - bound.error >= state.upper
  )
    return undefined;
  const multiple = nextBatch(state, roster, bound.bytes, (bound.error / allowed) ** 2);
  return typeof multiple === 'number' ? multiple : undefined;
}
