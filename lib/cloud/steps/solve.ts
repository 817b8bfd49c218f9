import { certify, progressOf, prune, search } from '../../pipeline/steps/index.ts';
import type { Invocation } from '../deployment.ts';
import { changeRun } from '../runs/records.ts';
import { advance } from './advance.ts';
import { END, type End, type Flow } from './flow.ts';
import { supervise } from './supervise.ts';
import { withWarmSolver } from './warm-run.ts';

const STEPS = { prune, search, certify };
/** A fan-out leaves the state as it was. */
const PHASES = {
  sample: 'prune',
  prune: 'prune',
  search: 'search',
  validate: 'certify',
  certify: 'certify',
} as const;

/** The steps that run on one function. One that pauses names itself as the next. */
export async function solveStep(flow: Flow, invocation: Invocation): Promise<Flow | End> {
  const { job, state, next } = flow;
  if (next === 'publish') throw new Error('The run has nothing left to solve.');
  const phase = PHASES[next];
  const advanced = await supervise(invocation, job, async (signal) => {
    if (phase !== next)
      await changeRun(invocation.bucket, job, () => ({ progress: { ...progressOf(state), phase } }));
    const after = await withWarmSolver(invocation, flow, signal, (context) => STEPS[phase](state, context));
    return advance(invocation, flow, after);
  });
  return advanced ?? END;
}
