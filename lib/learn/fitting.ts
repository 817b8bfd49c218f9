/** The whole fit as a series of short steps. It can be saved between any two, and gives the same result. */
import { setImmediate } from 'node:timers/promises';
import type { Graph } from '../graph/graph.ts';
import type { Log } from './log/read-log.ts';
import { probabilitiesOf } from './model/arcs.ts';
import { selectItems } from './model/cascades.ts';
import { type Evidence, evidenceOf } from './model/evidence.ts';
import { BOOST, CREDITED, type Model, newModel, PASSES, type Problem } from './model/model.ts';
import { inverseInDegrees, type Network, networkOf, transposed } from './model/network.ts';
import { hasSettled, runPass } from './model/pass.ts';
import { BAND, BAND_STARTS, scoreItems } from './model/score.ts';
import { carriedOver } from './previous.ts';
import { heldOutItems, itemsOf, type Rival, type Stage, stagesOf } from './stages.ts';

/** What the finished stages have found. */
export interface Findings {
  /** For each model, the log-likelihood of each item that has been held out. */
  scores: Partial<Record<Rival | 'learnt', Float64Array>>;
  /** The best scale of each simple model, in each round. */
  scales: Partial<Record<Rival, number[]>>;
  bands: Float64Array;
  delays: Float64Array;
  /** The graph's new columns, and the adoptions credited to neighbours under each. */
  columns: Record<string, Float32Array>;
  credited: Record<string, number>;
  afterNeighbour: number;
  defaultCredited: number;
  triedArcs: number;
}

export interface FitState {
  log: Log;
  /** How many stages are done. */
  stage: number;
  /** That of the stage under way, if it has begun. */
  model?: Model;
  findings: Findings;
}

export interface FitContext {
  graph: Graph;
  /** A graph with earlier probabilities, to be tested beside the new ones. */
  previous?: Graph;
  /** At this time, by `Date.now()`, it returns after the step under way. Every call makes some progress. */
  pauseAt?: number;
  signal?: AbortSignal;
  onStep?: (stage: Stage, done: number, stages: number, pass: number) => void;
}

export function newFitState(log: Log): FitState {
  const bands = new Float64Array(BAND * BAND_STARTS.length);
  const counts = { afterNeighbour: 0, defaultCredited: 0, triedArcs: 0 };
  const findings = { scores: {}, scales: {}, bands, delays: new Float64Array(), columns: {}, credited: {} };
  return { log, stage: 0, findings: { ...findings, ...counts } };
}

/** Returns whether the fit is finished. */
export async function advanceFit(state: FitState, context: FitContext): Promise<boolean> {
  const { graph, previous, pauseAt = Number.POSITIVE_INFINITY, signal, onStep } = context;
  const stages = stagesOf(graph, state.log, previous !== undefined);
  const problems = new Problems(state, context);
  for (let problem: Problem | undefined; state.stage < stages.length; ) {
    const stage = stages[state.stage];
    onStep?.(stage, state.stage, stages.length, (state.model?.totals[PASSES] ?? 0) + 1);
    await setImmediate();
    signal?.throwIfAborted();
    problem ??= problems.of(stage);
    state.model ??= newModel(problem);
    runPass(problem, state.model);
    if (hasSettled(state.model)) {
      record(stage, problem, state.model, state);
      problem = state.model = undefined;
      state.stage++;
    }
    if (Date.now() >= pauseAt) break;
  }
  return state.stage === stages.length;
}

/** Poses each stage's problem. Stages that follow one another share their evidence where they can. */
class Problems {
  readonly #state: FitState;
  readonly #context: FitContext;
  readonly #network: Network;
  #last?: { key: string; evidence: Evidence };

  constructor(state: FitState, context: FitContext) {
    this.#state = state;
    this.#context = context;
    this.#network = networkOf(context.graph);
  }

  of(stage: Stage): Problem {
    const { graph, previous } = this.#context;
    const model = stage.kind === 'test' ? stage.model : 'learnt';
    let network = this.#network;
    if (model === 'reversed') network = networkOf(transposed(graph));
    if (model === 'noInfluence')
      network = { ...network, arcCount: 0, inOffsets: network.inOffsets.map(() => 0) };
    const key = JSON.stringify({ ...stage, model: network === this.#network ? '' : model });
    if (this.#last?.key !== key) {
      // The old evidence may go before the new is gathered.
      this.#last = undefined;
      const { log } = this.#state;
      this.#last = { key, evidence: evidenceOf(network, selectItems(log.cascades, itemsOf(log, stage))) };
    }
    const posed = { network, evidence: this.#last.evidence };
    if (stage.kind === 'topic')
      return { ...posed, freedom: 'full', base: this.#state.findings.columns.probability };
    if (model === 'noInfluence') return { ...posed, freedom: 'none' };
    if (model === 'previous')
      return { ...posed, freedom: 'none', base: carriedOver(previous as Graph, graph) };
    if (model === 'singleProbability') return { ...posed, freedom: 'scale' };
    if (model === 'inverseInDegree') return { ...posed, freedom: 'scale', base: inverseInDegrees(graph) };
    return { ...posed, freedom: 'full' };
  }
}

function record(stage: Stage, problem: Problem, model: Model, { log, findings }: FitState): void {
  const probabilities = probabilitiesOf(problem, model);
  if (stage.kind === 'test') {
    const name = stage.model;
    const items = heldOutItems(log, [stage.fold]);
    const bands = name === 'learnt' ? findings.bands : undefined;
    const scores = scoreItems(problem.network, selectItems(log.cascades, items), model, probabilities, bands);
    const all = findings.scores[name] ?? new Float64Array(log.hashes.length);
    for (let at = 0; at < items.length; at++) all[items[at]] = scores[at];
    findings.scores[name] = all;
    if (problem.freedom === 'scale' && name !== 'learnt')
      findings.scales[name] = [...(findings.scales[name] ?? []), model.sway.users[0] * model.totals[BOOST]];
    return;
  }
  const column = stage.kind === 'final' ? 'probability' : `topic:${log.topics[stage.topic]}`;
  findings.columns[column] = probabilities;
  findings.credited[column] = model.totals[CREDITED];
  if (stage.kind === 'topic') return;
  const { network, evidence } = problem;
  const { candidateStarts, candidateSlots, slotArcs, failures, adoptions } = evidence;
  const guesses = inverseInDegrees(network);
  findings.delays = model.delays;
  findings.afterNeighbour = candidateStarts.reduce(
    (sum, end, at) => sum + Number(end > candidateStarts[at - 1]),
    0,
  );
  findings.defaultCredited =
    failures.reduce((sum, tries, arc) => sum + tries * guesses[arc], 0) +
    candidateSlots.reduce((sum, slot) => sum + guesses[slotArcs[slot]], 0);
  findings.triedArcs = network.outDegrees.reduce(
    (sum, arcs, node) => sum + (adoptions[node] > 0 ? arcs : 0),
    0,
  );
}
