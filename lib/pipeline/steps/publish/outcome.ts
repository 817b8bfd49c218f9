/** The answer of a run that has ended. */
import type { ProfitEstimate } from '../../../certify/profit-estimate.ts';
import { meetsTarget } from '../../../certify/stopping.ts';
import { hasRoomForForwardArcs } from '../../../runtime/memory-budget.ts';
import { loadSeeds } from '../../../runtime/work-files.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import { isSeedOf, nodesOf } from '../../../solve/limits.ts';
import { startingStatus } from '../../../solve/remaining-limits.ts';
import { sureSeeds } from '../../../solve/search/sure-seed.ts';
import type { StepContext } from '../../context.ts';
import { explanationOf, shortfallOf } from '../../explain.ts';
import { withRound } from '../../finish.ts';
import type { Outcome } from '../../outcome.ts';
import { guaranteeOf, type RunState, type Validated, workDone } from '../../run-state.ts';
import { validationTerms } from '../../schedule.ts';
import { runValidation } from '../validate/estimate-profit.ts';
import { planValidation } from '../validate/plan-validation.ts';
import { summarizeSeeds } from '../validate/seed-summary.ts';

/** The final estimate's interval may be this many times as wide as the certified one, whose ends are five errors out. */
const FINAL_WIDTH = 1.4;
/** It cannot pause, and the time limit may be near. */
const FINAL_WORK = { least: 2 ** 17, most: 2 ** 28, aSecond: 2e6 };

export async function outcomeOf(ended: RunState, context: StepContext): Promise<Outcome> {
  const { settings, retired } = ended;
  if (!ended.termination) throw new Error('The run has not ended.');
  const { isSeed, seeds } = await answerOf(ended, context);
  // The two bounds can cross only if one of them has failed. Raising the upper one never makes it false.
  const upper = Math.max(ended.upper, seeds.profit.lower);
  const best = { ...seeds, profit: await withFreshEstimate(ended, seeds, isSeed, context) };
  const state = ended.rounds.length > 0 ? withRound({ ...ended, best, upper }) : { ...ended, best, upper };
  const termination = meetsTarget(best.profit.lower, upper, settings.target)
    ? 'target-reached'
    : ended.termination;
  const shortfall = termination === 'target-reached' ? undefined : shortfallOf(state);
  const [sets, members] = [retired.sets + state.sets, retired.members + state.members];
  return {
    isSeed,
    termination,
    explanation: explanationOf(state, termination, shortfall),
    shortfall,
    profit: best.profit,
    optimumUpper: upper,
    guarantee: guaranteeOf(best.profit.lower, upper),
    confidence: 1 - 2 * settings.delta,
    pruning: state.pruning,
    rounds: state.rounds,
    samples: {
      sets,
      members,
      validationSets: state.validationSets,
      meanSetSize: sets > 0 ? members / sets : Math.max(...state.shape.meanSize),
    },
    wholeSetSize: Math.max(...state.wholeShape.meanSize),
    keptCandidate: state.candidate?.key === best.key,
  };
}

/** The best validated seeds, unless one user is sure to earn more than they are proved to. */
async function answerOf(
  { best, settings, candidate, termination }: RunState,
  { instance, store }: StepContext,
): Promise<{ isSeed: Uint8Array; seeds: Validated }> {
  const isKept = termination === 'target-reached' && candidate?.key === best.key;
  const sure =
    settings.method === 'paper' || isKept || !hasRoomForForwardArcs(instance, settings)
      ? undefined
      : sureSeeds(instance, startingStatus(instance.limits), best.profit.lower);
  if (!sure) return { isSeed: await loadSeeds(store, best.key), seeds: best };
  const isSeed = isSeedOf(nodesOf(sure.isSeed), sure.isSeed.length);
  const summary = summarizeSeeds(instance, settings, isSeed);
  const { known, masses, certain } = summary;
  const [gain, loss] = certain;
  const profit = {
    estimate: known,
    standardError: 0,
    lower: sure.worst,
    upper: known + masses[0] * 1.001,
    gain,
    loss,
    normalized: settings.normalize,
    sets: 1,
  };
  return { isSeed, seeds: { ...summary, reached: [0, 0], key: 'sure', profit } };
}

/** The validation that chose the seeds flatters them, so the estimate comes from a sample of its own. */
async function withFreshEstimate(
  state: RunState,
  seeds: Validated,
  isSeed: Uint8Array,
  context: StepContext,
): Promise<ProfitEstimate> {
  const { profit } = seeds;
  if (profit.sets === 0) return profit;
  const { method, normalize, delta, timeLimit } = state.settings;
  const mostWork = Math.min(
    FINAL_WORK.most,
    Math.max(2 ** 23, workDone(state)),
    FINAL_WORK.least + FINAL_WORK.aSecond * timeLimit,
  );
  const error = FINAL_WIDTH * Math.min(profit.estimate - profit.lower, profit.upper - profit.estimate);
  const effort =
    method === 'paper' || !normalize
      ? { sets: Math.max(profit.sets, FINAL_WORK.least / 8 / Math.max(...state.wholeShape.meanSize)) }
      : { error, leastWork: FINAL_WORK.least, mostWork };
  const stream = [...state.stream, PURPOSE.finalEstimate];
  const { plan } = await planValidation(
    seeds,
    isSeed,
    { ...validationTerms(state, context.instance), effort, stream, delta },
    context,
  );
  const fresh = await runValidation(plan, isSeed, context);
  // Outside the certified range it is surely too far out, so it is moved to the nearer end.
  const estimate = Math.max(profit.lower, Math.min(profit.upper, state.upper, fresh.estimate));
  const shift = estimate - fresh.estimate;
  return {
    ...profit,
    estimate,
    gain: fresh.gain + Math.max(0, shift),
    loss: fresh.loss + Math.max(0, -shift),
    standardError: fresh.standardError,
    simulated: fresh.simulated,
  };
}
