/** A session whose probabilities are first learnt from a log. */

import { InputError } from '../base/errors.ts';
import { parseSettings } from '../campaign/parse-settings.ts';
import type { LogReader } from '../campaign/running/history.ts';
import {
  type Campaign,
  type CampaignInput,
  readOptionsOf,
  spellingOf,
  statedProbability,
} from '../campaign/schema.ts';
import { openSources } from '../formats/source.ts';
import type { Graph } from '../graph/graph.ts';
import type { LearnProgress } from '../learn/learn.ts';
import type { LogInput } from '../learn/log/scan-log.ts';
import type { Learning, LearnResult } from '../learn/result.ts';
import { type LogSettings, logShape } from '../learn/settings.ts';
import {
  type GraphInput,
  nameOf,
  openGraph,
  type Session,
  type SessionOptions,
  withSession,
} from '../pipeline/session.ts';
import type { SamplerPool } from '../runtime/sampler-pool.ts';

export interface LearningOptions extends SessionOptions, LogSettings {
  /** A log of adoptions, from which the arcs' probabilities are learnt first. */
  log?: LogInput;
  onLearnProgress?: (progress: LearnProgress) => void;
}

/** With no log, it is `withSession`. The time limit starts once the learning is done. */
export async function withLearntSession<T>(
  input: GraphInput,
  settings: CampaignInput,
  options: LearningOptions,
  work: (session: Session, learnt?: LearnResult) => Promise<T>,
): Promise<T> {
  const { log, signal, open = openSources, onLearnProgress: onProgress } = options;
  const given = Object.fromEntries(Object.entries(options).filter(([key]) => key in logShape));
  const logSettings = parseSettings(logShape, given);
  const readLog: LogReader = async (sources, graph, request, warnings) => {
    const { readCampaignLog } = await import('../learn/log/campaign-log.ts');
    // A request that names its own columns is for a file of ours.
    const columns = request.userColumn
      ? {}
      : { ...logSettings, fromColumn: undefined, topicColumn: undefined };
    return readCampaignLog(sources, graph, { ...columns, ...request }, warnings);
  };
  if (log === undefined) return withSession(input, settings, { ...options, readLog }, work);
  let learnt: Learning;
  const learnFirst = async (campaign: Campaign, pool: SamplerPool): Promise<Graph> => {
    const name = spellingOf(campaign);
    if (
      (statedProbability(campaign) ?? 'column') !== 'column' ||
      campaign.probabilityColumn ||
      options.triggering
    )
      throw new InputError(
        `${name('log')} has no effect where ${name('probability')} or a column sets other probabilities.`,
      );
    const toTopUp = `To top up a campaign, give its own log with ${name('soFar')}, and its offers with ${name('offered')}.`;
    const startedAt = Date.now();
    // Loaded on demand, so that a run with no log does not wait for them.
    const [{ learnOn }, { openLog }] = await Promise.all([
      import('../learn/learn.ts'),
      import('../learn/log/scan-log.ts'),
    ]);
    const reading = { ...readOptionsOf(campaign), signal };
    const sources = await openLog(log, input, open);
    const graph = await openGraph(input, reading, open);
    learnt = await learnOn(graph, sources, {
      ...reading,
      ...logSettings,
      presence: campaign.presence,
      graphName: nameOf(input),
      pool,
      onProgress,
      startedAt,
    }).catch((error) => {
      if (!(error instanceof InputError && /no column is known to hold the (item|time)/.test(error.message)))
        throw error;
      throw new InputError(`${error.notice.text} ${toTopUp}`, error.notice.detail);
    });
    if (learnt.graph.reading.learnt?.items === 1)
      learnt.logWarnings.push({
        text: `${name('log')} is for learning from many items, and this log has one. ${toTopUp}`,
      });
    return learnt.graph;
  };
  const afterLearning = (session: Session): Promise<T> => {
    session.prepared.warnings.push(...learnt.logWarnings);
    return work({ ...session, startedAt: Date.now() }, learnt);
  };
  // Until the learning is done, the only progress is its own.
  return withSession(
    input,
    settings,
    { ...options, readLog, onProgress: undefined },
    afterLearning,
    learnFirst,
  );
}
