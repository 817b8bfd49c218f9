/**
 * The pipeline's steps. Each is idempotent, and safe to run twice at once.
 *
 *     plan → sample × N → prune → search → validate × N → certify ─┬→ publish
 *               ↑──────────────── more samples ────────────────────┘
 *
 * `sample` and `validate` do one share of `workOf(state).shards`, and return false if they paused. When all
 * shares are done, `prune` or `certify` takes the same state. The other steps return the next state, whose
 * `next` names the same step again if it paused.
 */
import type { StepContext } from '../context.ts';
import { finish } from '../finish.ts';
import type { RunState } from '../run-state.ts';
import { OutOfTime } from '../shards.ts';
import { collectBids, takesBids } from './prune/collect-bids.ts';
import { prune as pruneShards } from './prune/prune.ts';
import { search as searchShards } from './search/search.ts';

export type { Share } from '../../runtime/batches.ts';
export { workOf } from '../fan-out.ts';
export { progressOf, type RunState } from '../run-state.ts';
export { certify } from './certify/certify.ts';
export { type PlanOptions, plan } from './plan/plan.ts';
export { outcomeOf } from './publish/outcome.ts';
export { sample } from './sample/sample.ts';
export { validatesWithoutPilot } from './validate/plan-validation.ts';
export { validate } from './validate/validate.ts';

type Step = (state: RunState, context: StepContext) => Promise<RunState>;

/** At the time limit, the run ends with what the earlier rounds proved. */
function withinTimeLimit(step: Step): Step {
  return (state, context) =>
    step(state, context).catch((error: unknown) => {
      if (error instanceof OutOfTime) return finish(state, 'time-limit');
      throw error;
    });
}

export const prune: Step = withinTimeLimit((state, context) =>
  (takesBids(state) ? collectBids : pruneShards)(state, context),
);
export const search: Step = withinTimeLimit(searchShards);
