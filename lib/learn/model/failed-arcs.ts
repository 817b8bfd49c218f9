/**
 * The tried arcs that have no slot, and so never passed anything on. A large graph has far more of them than its log
 * has pairs, so most passes do not visit them. Each user's sums over them are kept, and moved with the user's own
 * factor and with the mean of all the others'.
 */
import { Kernel } from '../../base/kernel.ts';
import { sumOf } from '../../base/sum.ts';
import { type Crew, cutsOf, cutsOfLists, summed } from '../threads/crew.ts';
import { binary } from './failed-arcs.wasm.ts';
import * as M from './model.ts';
import { LEVERAGE, USER } from './user-factor.ts';

export interface Sweep extends M.Fitting {
  /** Whether the arcs are taken by their sources, for the sway. */
  isBySource: boolean;
}

/** A user's exposure; its squares over itself; and their factor times the arcs' variance. By source, each is for one try. */
export const [EXPOSURE, EACH, SPREAD] = [0, 1, 2];

/** With this many arcs, and this many times as many as there are slots, they are visited in one pass of a few. */
const [MANY_ARCS, MANY_A_SLOT, PASSES_APART] = [1e6, 3, 3];

export function isSweepDue({ problem: { tried, evidence, freedom }, model: { totals } }: M.Fitting): boolean {
  if (totals[M.PASSES] < 2) return true;
  if (tried.arcCount < Math.max(MANY_ARCS, MANY_A_SLOT * evidence.slots.arcs.length)) return true;
  // With one scale for all, the sums only move together.
  return freedom === 'full' && totals[M.PASSES] % PASSES_APART === 0;
}

export const failedOf = ({ model, isBySource }: Sweep): M.FailedSums =>
  isBySource ? model.failedFrom : model.failedInto;

/**
 * Fills the table, and returns the sum of the other users' factors over the arcs. An arc needs two numbers of the
 * user at its other end, which lie side by side so that it costs one cache miss.
 */
export async function tabulate(crew: Crew, sweep: Sweep): Promise<number> {
  return sumOf(await crew.each(fillTable, sweep, cutsOf(sweep.problem.network.nodeCount)));
}

/** A target's openness and its leverage, or a source's sway and what their tries count for in all. */
export function fillTable({ problem, model, isBySource }: Sweep, from: number, to: number): number {
  const { table } = problem.scratch;
  const { starts } = problem.evidence.byUser;
  const { inOffsets } = isBySource ? problem.tried.byTarget : problem.tried.bySource;
  const { watched } = model;
  const { users } = isBySource ? model.openness : model.sway;
  let sum = 0;
  for (let user = from; user < to; user++) {
    const factor = users[USER * user];
    const tries = isBySource ? 1 : (starts[user + 1] - starts[user]) * watched[user];
    table[2 * user] = factor;
    table[2 * user + 1] = isBySource ? users[USER * user + LEVERAGE] : tries;
    sum += factor * tries * (inOffsets[user + 1] - inOffsets[user]);
  }
  return sum;
}

/** Renews the sums from the table. Returns the arcs' two sums for their variance: see `addStray`. */
export async function sweepFailed(crew: Crew, sweep: Sweep): Promise<Float64Array> {
  const { byTarget, bySource } = sweep.problem.tried;
  return summed(
    await crew.each(sweepUsers, sweep, cutsOfLists((sweep.isBySource ? bySource : byTarget).inOffsets)),
  );
}

/** The arcs are gathered this many at a time, or a user's all at once, so that their cache misses overlap. */
const BATCH = 1024;

let kernel: Kernel<{ sumFailed(...values: number[]): void }> | undefined;

export function sweepUsers(sweep: Sweep, from: number, to: number): Float64Array {
  const { problem, model, isBySource } = sweep;
  const side = isBySource ? problem.tried.bySource : problem.tried.byTarget;
  const { inOffsets, inSources, slotStarts, places } = side;
  const base = isBySource ? problem.base?.bySource : problem.base?.byTarget;
  const adoptionStarts = problem.evidence.byUser.starts;
  const { users } = isBySource ? model.sway : model.openness;
  const { sums } = failedOf(sweep);
  const variance = model.totals[M.ARC_VARIANCE];
  const table = new Float64Array(problem.scratch.table.buffer);

  let room = 0;
  for (let user = from; user < to; user++)
    room = Math.max(room, BATCH + inOffsets[user + 1] - inOffsets[user]);
  kernel ??= new Kernel(binary);
  const { top, run } = kernel;
  const [pairsAt, sharesAt, outAt] = [
    kernel.allocate(8 * room + 16),
    kernel.allocate(4 * room),
    kernel.allocate(32),
  ];
  kernel.top = top;
  const [pairs, halves] = [
    kernel.view(Float64Array, pairsAt, room),
    kernel.view(Float32Array, pairsAt, 2 * room),
  ];
  const [shares, out] = [
    kernel.view(Float32Array, sharesAt, room).fill(1),
    kernel.view(Float64Array, outAt, 4),
  ];

  const strays = new Float64Array(2);
  const batched = new Uint32Array(BATCH);
  for (let next = from; next < to; ) {
    let count = 0;
    for (let filled = 0; next < to && filled < BATCH; next++) {
      const start = inOffsets[next];
      const end = inOffsets[next + 1];
      if (start === end || (isBySource && adoptionStarts[next] === adoptionStarts[next + 1])) continue;
      batched[count++] = next;
      const shift = filled - start;
      for (let arc = start; arc < end; arc++) pairs[shift + arc] = table[inSources[arc]];
      if (base) for (let arc = start; arc < end; arc++) halves[2 * (shift + arc)] *= base[arc];
      if (side.shares) for (let arc = start; arc < end; arc++) shares[shift + arc] = side.shares[arc];
      for (let at = slotStarts[next]; at < slotStarts[next + 1]; at++) pairs[shift + places[at]] = 0;
      filled += end - start;
    }
    for (let member = 0, first = 0; member < count; member++) {
      const user = batched[member];
      const arcs = inOffsets[user + 1] - inOffsets[user];
      const own = users[USER * user];
      const watched = isBySource ? model.watched[user] : 1;
      run.sumFailed(
        pairsAt + 8 * first,
        sharesAt + 4 * first,
        arcs,
        isBySource ? (adoptionStarts[user + 1] - adoptionStarts[user]) * watched : -1,
        own,
        users[USER * user + LEVERAGE],
        variance,
        M.MOST_PROBABLE / own,
        1 / M.LEAST_PRIOR_TRIES,
        outAt,
      );
      const at = M.FAILED * user;
      sums[at + EXPOSURE] = out[0] > 0 ? out[0] / watched : 0;
      sums[at + EACH] = out[0] > 0 ? out[1] / out[0] / watched : 0;
      sums[at + SPREAD] = own * variance * watched;
      strays[0] += out[2];
      strays[1] += out[3];
      first += arcs;
    }
  }
  return strays;
}
