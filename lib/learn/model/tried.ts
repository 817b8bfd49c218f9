/** The arcs whose source adopted anything, listed from each end. A pass visits no others. */
import { sharedArray } from '../../base/shared-memory.ts';
import { type Crew, cutsOfLists } from '../threads/crew.ts';
import { type Histories, historiesOf } from '../users/periods.ts';
import type { Evidence } from './evidence.ts';
import { type Groups, groupedBy } from './groups.ts';
import { keptArcs, marksFrom, newMarks, placesOf } from './kept-arcs.ts';
import type { Arcs, Network } from './network.ts';
import { type Stays, SURELY } from './stays.ts';

/** Each user's arcs in one direction: `inSources` has the users at their other ends. */
export interface Side extends Arcs {
  /** For each arc, the share of its source's adoptions at which its target was here. Absent if that is all. */
  shares?: Float32Array;
  /** Those of user v that have a slot are at `places[slotStarts[v] .. slotStarts[v + 1]]`. */
  slotStarts: Uint32Array;
  places: Uint32Array;
  /** Their slots. Absent if those are in this order. */
  slots?: Uint32Array;
}

export interface Tried {
  arcCount: number;
  byTarget: Side;
  /** It lists every arc, but a user who adopted nothing is passed over. */
  bySource: Side;
  /** For each slot, its candidates, and the tries that are no candidates. */
  candidates: Groups;
  failures: Float32Array;
}

/** With `keepsAll`, `byTarget` lists every arc too, so that a value for each of the graph's arcs lines up with it. */
export async function triedOf(
  crew: Crew,
  network: Network,
  evidence: Evidence,
  keepsAll: boolean,
): Promise<Tried> {
  const { nodeCount, inOffsets, inSources } = network;
  const { slots, slotsFrom, byUser, stays, cascades, periods } = evidence;
  const grouping = crew.aside(groupCandidates, evidence);
  const arcCount = triedArcCount(network, evidence);
  const byTarget: Side = { inOffsets, inSources, slotStarts: slots.inOffsets, places: slots.arcs };
  // Where most arcs are tried, a list of them would cost more memory than it saves time.
  if (!keepsAll && 3 * arcCount < 2 * network.arcCount) {
    const adopters = newMarks(nodeCount);
    for (let at = 0; at < cascades.users.length; at++)
      adopters[cascades.users[at] >>> 5] |= 1 << cascades.users[at];
    const marks = await marksFrom(crew, network, adopters);
    const kept = await keptArcs(crew, network, marks);
    Object.assign(byTarget, {
      inOffsets: kept.inOffsets,
      inSources: kept.inSources,
      places: placesOf(slots.arcs, marks),
    });
  }
  const bySource: Side = {
    inOffsets: network.followers.inOffsets,
    inSources: network.followers.inSources,
    slotStarts: slotsFrom.starts,
    places: slotsFrom.places,
    slots: slotsFrom.members,
  };
  if (stays.here.length > 0) {
    const histories = historiesOf(cascades.users, periods, nodeCount);
    for (const side of [byTarget, bySource]) {
      side.shares = sharedArray(Float32Array, side.inSources.length);
      await crew.each(
        fillShares,
        { side, isBySource: side === bySource, histories, stays },
        cutsOfLists(side.inOffsets),
      );
    }
  }
  // Each takes the place of its count in `shared`, which is no longer needed.
  const failures = new Float32Array(evidence.shared.buffer);
  await crew.each(
    countFailures,
    { bySource, byUser, shared: evidence.shared, failures },
    cutsOfLists(slotsFrom.starts),
  );
  return { arcCount, byTarget, bySource, candidates: await grouping, failures };
}

export const groupCandidates = ({ candidateSlots, slots }: Evidence): Groups =>
  groupedBy(candidateSlots, slots.arcs.length);

function triedArcCount({ nodeCount, outDegrees }: Network, { byUser: { starts } }: Evidence): number {
  let count = 0;
  for (let user = 0; user < nodeCount; user++) if (starts[user] < starts[user + 1]) count += outDegrees[user];
  return count;
}

export function fillShares(
  {
    side,
    isBySource,
    histories,
    stays,
  }: { side: Side; isBySource: boolean; histories: Histories; stays: Stays },
  from: number,
  to: number,
): void {
  const { inOffsets, inSources } = side;
  const shares = side.shares as Float32Array;
  const { starts, periods, counts } = histories;
  const { periodStarts, here } = stays;
  for (let user = from; user < to; user++) {
    if (isBySource && starts[user] === starts[user + 1]) continue;
    for (let arc = inOffsets[user]; arc < inOffsets[user + 1]; arc++) {
      const source = isBySource ? user : inSources[arc];
      const row = periodStarts.length * (isBySource ? inSources[arc] : user);
      let sum = 0;
      let adoptions = 0;
      for (let entry = starts[source]; entry < starts[source + 1]; entry++) {
        sum += counts[entry] * here[row + periods[entry]];
        adoptions += counts[entry];
      }
      shares[arc] = sum / (SURELY * Math.max(1, adoptions));
    }
  }
}

export function countFailures(
  data: { bySource: Side; byUser: Groups; shared: Uint32Array; failures: Float32Array },
  from: number,
  to: number,
): void {
  const { bySource, byUser, shared, failures } = data;
  const { slotStarts, places, shares } = bySource;
  const slots = bySource.slots as Uint32Array;
  for (let source = from; source < to; source++) {
    const adoptions = byUser.starts[source + 1] - byUser.starts[source];
    for (let at = slotStarts[source]; at < slotStarts[source + 1]; at++) {
      const tries = shares ? Math.round(SURELY * adoptions * shares[places[at]]) : SURELY * adoptions;
      failures[slots[at]] = Math.max(0, tries - shared[slots[at]]) / SURELY;
    }
  }
}
