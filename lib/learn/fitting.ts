/** The whole fit as a series of short steps. It can be saved between any two, and gives the same result. */
import { setImmediate } from 'node:timers/promises';
import type { Graph } from '../graph/graph.ts';
import { newModel, PASSES, type Problem } from './model/model.ts';
import { type Network, networkOf } from './model/network.ts';
import { paceOf } from './model/pace.ts';
import { hasSettled, runPass } from './model/pass.ts';
import { startFrom } from './model/start.ts';
import { Problems } from './problems.ts';
import { record } from './record.ts';
import { type Stage, stagesOf } from './stages.ts';
import type { FitState } from './state.ts';
import type { Crew } from './threads/crew.ts';
import { PoolCrew } from './threads/pool-crew.ts';

export interface FitContext {
  graph: Graph;
  /** The default works alone. */
  crew?: Crew;
  /** The graph's, if it was begun earlier. */
  network?: Promise<Network>;
  /** A graph with earlier probabilities, to be tested beside the new ones. */
  previous?: Graph;
  /** At this time, by `Date.now()`, it returns after the step under way. Every call makes some progress. */
  pauseAt?: number;
  signal?: AbortSignal;
  onStep?: (stage: Stage, done: number, stages: number, pass: number) => void;
}

/** Returns whether the fit is finished. */
export async function advanceFit(state: FitState, context: FitContext): Promise<boolean> {
  const { graph, previous, pauseAt = Number.POSITIVE_INFINITY, signal, onStep } = context;
  const { crew = new PoolCrew(graph), network = crew.aside(networkOf, graph) } = context;
  const { cascades } = state.log;
  if (cascades.pace.length === 0) cascades.pace = await paceOf(crew, cascades);
  const stages = stagesOf(graph, state.log, previous !== undefined);
  const problems = new Problems(crew, { graph, network: await network, log: state.log, previous });
  for (let problem: Problem | undefined; state.stage < stages.length; ) {
    const stage = stages[state.stage];
    onStep?.(stage, state.stage, stages.length, (state.model?.totals[PASSES] ?? 0) + 1);
    await setImmediate();
    signal?.throwIfAborted();
    problem ??= await problems.of(stage, state.findings.columns.probability);
    if (!state.model) {
      state.model = newModel(problem);
      const start = stage.kind === 'final' && state.restart?.start;
      if (start) startFrom(start, { problem, model: state.model });
    }
    await runPass(crew, { problem, model: state.model });
    if (hasSettled(state.model, problem)) {
      await record(stage, { crew, problems, problem, model: state.model, state });
      problem = state.model = undefined;
      state.stage++;
    }
    if (Date.now() >= pauseAt) break;
  }
  return state.stage === stages.length;
}
