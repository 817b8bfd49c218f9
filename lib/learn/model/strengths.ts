/** Each arc's strength under a fitted model. */
import { sharedArray } from '../../base/shared-memory.ts';
import { type Crew, cutsOfLists } from '../threads/crew.ts';
import { type Sweep, tabulate } from './failed-arcs.ts';
import * as M from './model.ts';
import type { Arcs } from './network.ts';
import { AHEAD, prefetch } from './prefetch.ts';
import { USER } from './user-factor.ts';

const arcsOf = ({ problem: { network }, isBySource }: Sweep): Arcs =>
  isBySource ? network.followers : network;

/**
 * For every arc: in the order of the graph, or by source in that of the network's `followers`. Each is multiplied
 * by `factor`, and by the one of `scales` for the user at its other end.
 */
export async function strengthsOf(
  crew: Crew,
  sweep: Sweep,
  factor = 1,
  scales?: Float32Array,
): Promise<Float32Array> {
  const strengths = sharedArray(Float32Array, sweep.problem.network.arcCount);
  await tabulate(crew, sweep);
  await crew.each(fillStrengths, { sweep, strengths, factor, scales }, cutsOfLists(arcsOf(sweep).inOffsets));
  return strengths;
}

export function fillStrengths(
  {
    sweep,
    strengths,
    factor,
    scales,
  }: { sweep: Sweep; strengths: Float32Array; factor: number; scales?: Float32Array },
  from: number,
  to: number,
): void {
  const { inOffsets, inSources } = arcsOf(sweep);
  fillStrengthsOf(sweep, from, to, strengths, 0);
  for (let arc = inOffsets[from], end = inOffsets[to]; arc < end; arc++)
    strengths[arc] = Math.min(
      M.MOST_PROBABLE,
      strengths[arc] * factor * (scales ? scales[inSources[arc]] : 1),
    );
}

/** Writes those of a range of users, each `offset` before its arc's number. The table must have been filled. */
export function fillStrengthsOf(
  sweep: Sweep,
  from: number,
  to: number,
  strengths: Float32Array,
  offset: number,
): void {
  const { problem, model, isBySource } = sweep;
  const { inOffsets, inSources } = arcsOf(sweep);
  const side = isBySource ? problem.tried.bySource : problem.tried.byTarget;
  const { shares, slotStarts, slots: order } = side;
  const slotArcs = isBySource ? side.places : problem.evidence.slots.arcs;
  const base = isBySource ? problem.base?.bySource : problem.base?.byTarget;
  const { table } = problem.scratch;
  const { starts } = problem.evidence.byUser;
  const { slots, watched, totals } = model;
  const { users } = isBySource ? model.sway : model.openness;
  const scale = totals[M.BOOST] * totals[M.RESCALE];
  const variance = totals[M.ARC_VARIANCE];
  for (let user = from, fetched = inOffsets[from]; user < to; user++) {
    const own = users[USER * user];
    const ownTries = (starts[user + 1] - starts[user]) * watched[user];
    let tried = side.inOffsets[user];
    let slotted = slotStarts[user];
    for (let arc = inOffsets[user], end = inOffsets[user + 1]; arc < end; arc++) {
      if (arc === fetched) {
        fetched = Math.min(arc + AHEAD, inOffsets[to]);
        prefetch(table, 2, inSources, arc, fetched);
      }
      const other = inSources[arc];
      const mean = (base ? base[arc] : 1) * own * table[2 * other];
      let tries = isBySource ? ownTries : table[2 * other + 1];
      let successes = 0;
      if (shares && tried < side.inOffsets[user + 1] && side.inSources[tried] === other)
        tries *= shares[tried++];
      if (slotted < slotStarts[user + 1] && slotArcs[slotted] === arc) {
        const slot = M.SLOT * (order ? order[slotted] : slotted);
        tries = slots[slot + M.TRIES];
        successes = slots[slot + M.SUCCESSES];
        slotted++;
      }
      strengths[arc - offset] = Math.min(
        M.MOST_PROBABLE,
        scale * M.posterior(mean, successes, tries, variance),
      );
    }
  }
}
