/** What each stage adds to the findings, once its model has settled. */

import { sumOf } from '../base/sum.ts';
import { mixed } from './model/cascades.ts';
import { FIRST_CANDIDATE } from './model/evidence.ts';
import { ALIKE, BOOST, endPasses, type Fitting, INFLUENCE, PASSED_ON, type Problem } from './model/model.ts';
import { observedOf } from './model/observed.ts';
import { scoreItems } from './model/score.ts';
import { startOf } from './model/start.ts';
import { strengthsOf } from './model/strengths.ts';
import type { Problems } from './problems.ts';
import { heldOutItems, type Stage, type TestStage } from './stages.ts';
import type { FitState } from './state.ts';
import { type Crew, cutsOfLists } from './threads/crew.ts';
import { timeTestOf } from './time-test/time-test.ts';

interface Recording extends Fitting {
  crew: Crew;
  problems: Problems;
  state: FitState;
}

export async function record(stage: Stage, recording: Recording): Promise<void> {
  if (stage.kind === 'test') return recordTest(stage, recording);
  const { crew, problems, problem, model, state } = recording;
  const { log, findings } = state;
  const { network, evidence } = problem;
  const users = await problems.usersAt(stage);
  endPasses({ problem, model });
  await crew.collect();
  const isPast = stage.kind === 'past';
  const scales = isPast ? users?.arcScale : undefined;
  const probabilities = await strengthsOf(
    crew,
    { problem, model, isBySource: isPast },
    model.totals[INFLUENCE],
    scales,
  );
  if (isPast) {
    findings.timeTest = await timeTestOf(crew, network, probabilities, users?.activity, log);
    return;
  }
  const column = stage.kind === 'final' ? 'probability' : `topic:${log.topics[stage.topic]}`;
  findings.columns[column] = probabilities;
  findings.credited[column] = model.totals[PASSED_ON];
  if (stage.kind === 'topic') return;
  findings.users = users && { presence: users.presence, activity: users.activity, arcScale: users.arcScale };
  findings.start = startOf(model);
  findings.delays = model.delays;
  findings.alike = model.totals[ALIKE];
  const { candidateStarts, told } = evidence;
  let [afterNeighbour, named] = [0, 0];
  for (let at = 0; at < told.length; at++) {
    afterNeighbour += Number(candidateStarts[at + 1] > candidateStarts[at]);
    named += Number(told[at] === FIRST_CANDIDATE);
  }
  Object.assign(findings, { afterNeighbour, named, triedArcs: problem.tried.arcCount });
  findings.defaultCredited = sumOf(
    await crew.each(sumDefaults, problem, cutsOfLists(problem.tried.byTarget.inOffsets)),
  );
}

async function recordTest(stage: TestStage, recording: Recording): Promise<void> {
  const { crew, problems, problem, model, state } = recording;
  const { log, findings } = state;
  const name = stage.model;
  const items = heldOutItems(log, [stage.fold], name);
  const unseen = await problems.heldOutFrom(stage);
  const { scores, predicted, bands } = await scoreItems(crew, { problem, model }, unseen);
  const merged = (
    values: Float64Array,
    all: Float64Array = new Float64Array(log.hashes.length),
  ): Float64Array => {
    for (let at = 0; at < items.length; at++) all[items[at]] = values[at];
    return all;
  };
  findings.scores[name] = merged(scores, findings.scores[name]);
  if (name === 'learnt') {
    findings.bands = findings.bands.map((sum, at) => sum + bands[at]);
    findings.counts = {
      predicted: merged(predicted, findings.counts?.predicted),
      observed: merged(await observedOf(crew, { problem, model }, unseen), findings.counts?.observed),
    };
  } else if (problem.freedom === 'scale')
    findings.scales[name] = [...(findings.scales[name] ?? []), model.sway.users[0] * model.totals[BOOST]];
}

/** Enough arcs to say how far off 1/in-degree is. */
const SAMPLE_ARCS = 5e6;

/** The adoptions that 1/in-degree would have a range of users make. */
export function sumDefaults({ network, evidence, tried }: Problem, from: number, to: number): number {
  const { inOffsets, inSources, shares, slotStarts, places } = tried.byTarget;
  const { starts } = evidence.byUser;
  const triesOf = (arc: number): number =>
    (starts[inSources[arc] + 1] - starts[inSources[arc]]) * (shares ? shares[arc] : 1);
  let sum = 0;
  const stride = Math.max(1, Math.floor(inSources.length / SAMPLE_ARCS));
  for (let user = from; user < to; user++) {
    if (stride > 1 && mixed(user) % stride !== 0) continue;
    let tries = tried.candidates.starts[slotStarts[user + 1]] - tried.candidates.starts[slotStarts[user]];
    for (let arc = inOffsets[user]; arc < inOffsets[user + 1]; arc++) tries += triesOf(arc);
    for (let slot = slotStarts[user]; slot < slotStarts[user + 1]; slot++)
      tries += tried.failures[slot] - triesOf(places[slot]);
    sum += (stride * tries) / Math.max(1, network.inOffsets[user + 1] - network.inOffsets[user]);
  }
  return sum;
}
