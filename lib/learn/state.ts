/** All that a fit under way knows. It is plain data, so that it can be saved. */
import { asShared } from '../base/shared-memory.ts';
import type { Graph, UserColumns } from '../graph/graph.ts';
import type { Log } from './log/read-log.ts';
import type { Model } from './model/model.ts';
import { newBands } from './model/score.ts';
import type { Start } from './model/start.ts';
import { type Restart, restartOf } from './restart.ts';
import type { Fit, TimeTest } from './schema.ts';
import { type Rival, suitsHalves, type TestedLog, testedItems } from './stages.ts';
import { cutOf } from './time-test/split.ts';

/** What the finished stages have found. */
export interface Findings {
  /** For each model, the log-likelihood of each item that has been held out. */
  scores: Partial<Record<Rival | 'learnt', Float64Array>>;
  /** For each such item, the adoptions that neighbours should have caused, and those that they were seen to. */
  counts?: Record<'predicted' | 'observed', Float64Array>;
  /** The best scale of each simple model, in each round. */
  scales: Partial<Record<Rival, number[]>>;
  bands: Float64Array;
  timeTest?: TimeTest;
  delays: Float64Array;
  start?: Start;
  users?: UserColumns;
  /** The graph's new columns, for targets who are here, and the adoptions credited to neighbours under each. */
  columns: Record<string, Float32Array>;
  credited: Record<string, number>;
  alike: number;
  afterNeighbour: number;
  /** The adoptions whose row names a neighbour as the sender. */
  named?: number;
  defaultCredited: number;
  triedArcs: number;
}

export interface FitState {
  log: TestedLog;
  /** How many stages are done. */
  stage: number;
  /** That of the stage under way, if it has begun. */
  model?: Model;
  findings: Findings;
  /** Absent if an older release began the fit. */
  restart?: Restart;
}

/** `previous` is the context's. */
export function newFitState(log: Log, previous?: Graph, withPresence = true): FitState {
  const bands = newBands();
  const counts = { alike: 0, afterNeighbour: 0, defaultCredited: 0, triedArcs: 0 };
  const findings = { scores: {}, scales: {}, bands, delays: new Float64Array(), columns: {}, credited: {} };
  const [tested, all] = [testedItems(log, true), previous && testedItems(log, false)];
  const compared = all?.some((isTested, item) => isTested !== tested[item]) ? all : undefined;
  const { starts, users, ticks, senders, end } = log.cascades;
  const lists = {
    starts: asShared(starts),
    users: asShared(users),
    ticks: asShared(ticks),
    senders: asShared(senders),
  };
  return {
    log: {
      ...log,
      cascades: { ...lists, end, pace: new Float32Array() },
      tested,
      compared,
      // An earlier fit had its whole log, so half a log would be no fair rival for it.
      inHalves: !previous && suitsHalves(log, tested),
      cut: cutOf(log.cascades),
      withPresence,
    },
    stage: 0,
    findings: { ...findings, ...counts },
  };
}

/** Notes what a later refit needs to know, and starts from the `last` fit if that suits the graph and the log. */
export function withRestart(state: FitState, graph: Graph, last?: Fit): FitState {
  const restart = restartOf(graph, state.log, last);
  const log = restart.kept
    ? { ...state.log, tested: state.log.tested.map(() => 0), cut: undefined }
    : state.log;
  return { ...state, log, restart };
}
