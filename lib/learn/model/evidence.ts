/**
 * What a log says about the arcs whose two users adopted the same item. Each such arc has a slot. A try is an
 * adoption by an arc's source that its target had yet to make. It counts by the chance that the target was here.
 */
import { sharedArray } from '../../base/shared-memory.ts';
import { type Crew, cutsOfLists } from '../threads/crew.ts';
import { periodsOf } from '../users/periods.ts';
import { type Cascades, runEnd, UNTOLD } from './cascades.ts';
import { binOf } from './delays.ts';
import { accumulate, type Groups, groupedBy } from './groups.ts';
import { isMarked, type KeptArcs, keptArcs, newMarks } from './kept-arcs.ts';
import { fillLikenessClock } from './likeness.ts';
import { Neighbours } from './neighbours.ts';
import type { Arcs, Network } from './network.ts';
import { hereAt, type Stays, SURELY } from './stays.ts';

/** What the log itself says of an adoption's cause. */
export const [OPEN, FIRST_CANDIDATE, NO_NEIGHBOUR] = [0, 1, 2];

export interface Evidence {
  cascades: Cascades;
  stays: Stays;
  /** A candidate is a try after which the target adopted. Those of adoption a start at `candidateStarts[a]`. */
  candidateStarts: Uint32Array;
  candidateSlots: Uint32Array;
  candidateBins: Uint8Array;
  /** What each counts for, out of `SURELY`. */
  candidateWeights: Uint8Array;
  /** How far `likenessClock` went between the two adoptions. */
  candidateSpans: Float32Array;
  /** For each adoption. */
  told: Uint8Array;
  periods: Uint8Array;
  likenessClock: Float32Array;
  /** The slots, as a graph. */
  slots: KeptArcs;
  /** For each slot, the source's adoptions that the target made too, each out of `SURELY`. */
  shared: Uint32Array;
  /** Each source's slots, and the place of each among the network's `followers`. */
  slotsFrom: Groups & { places: Uint32Array };
  /** Each user's adoptions, and the bin of the time from each to the log's end. */
  byUser: Groups & { endBins: Uint8Array };
  /** For each user, how far `likenessClock` went after their adoptions, in all. */
  likenessLeft: Float32Array;
}

/** Bounds the memory. Where an adoption has more than its share of these, the latest are kept. */
const MOST_CANDIDATES = 1.6e8;
const LEAST_SHARE = 16;

export async function evidenceOf(
  crew: Crew,
  network: Network,
  cascades: Cascades,
  stays: Stays,
): Promise<Evidence> {
  const { nodeCount } = network;
  const count = cascades.users.length;
  const items = cutsOfLists(cascades.starts);
  const found = {
    cascades,
    stays,
    periods: periodsOf(cascades, stays.periodStarts),
    candidateStarts: sharedArray(Uint32Array, count + 1),
    told: sharedArray(Uint8Array, count),
  };
  const grouping = crew.aside(groupAdoptions, { users: cascades.users, nodeCount });
  const marks = newMarks(network.arcCount);
  await crew.each(markPairs, { ...found, graph: network, marks }, items);
  accumulate(found.candidateStarts);
  const candidates = found.candidateStarts[count];
  const slots = await keptArcs(crew, network, marks, true);
  const slotCount = slots.arcs.length;
  const evidence: Evidence = {
    ...found,
    candidateSlots: sharedArray(Uint32Array, candidates),
    candidateBins: sharedArray(Uint8Array, candidates),
    candidateWeights: sharedArray(Uint8Array, candidates),
    candidateSpans: sharedArray(Float32Array, candidates),
    likenessClock: sharedArray(Float32Array, count),
    slots,
    shared: sharedArray(Uint32Array, slotCount),
    slotsFrom: { ...groupedBy(slots.inSources, nodeCount), places: sharedArray(Uint32Array, slotCount) },
    byUser: { ...(await grouping), endBins: sharedArray(Uint8Array, count) },
    likenessLeft: sharedArray(Float32Array, nodeCount),
  };
  const [left, targets] = [sharedArray(Float32Array, count), sharedArray(Uint32Array, slotCount)];
  await crew.each(fillCandidates, { evidence, left }, items);
  await crew.each(fillUserEnds, { evidence, left, targets }, cutsOfLists(evidence.byUser.starts));
  const { followers } = network;
  await crew.each(placeSlots, { evidence, followers, targets }, cutsOfLists(evidence.slotsFrom.starts));
  return evidence;
}

export const groupAdoptions = ({ users, nodeCount }: { users: Uint32Array; nodeCount: number }): Groups =>
  groupedBy(users, nodeCount);

/** Somebody had to find the item first, so that says nothing of how many others find it alone. */
export const isOpener = ({ candidateStarts }: Evidence, first: number, adoption: number): boolean =>
  adoption === first && candidateStarts[first] === candidateStarts[first + 1];

/** The end of a run of adoptions that have one share found alone. The opener is a run of its own. */
export const shareRunEnd = (evidence: Evidence, first: number, from: number, last: number): number =>
  isOpener(evidence, first, from) ? from + 1 : runEnd(from, last);

type Found = Pick<Evidence, 'cascades' | 'stays' | 'periods' | 'candidateStarts' | 'told'>;

/**
 * Moves the candidates among the `count` neighbours that were found to the front, with the sender first, and
 * returns their number.
 */
function choose(
  { cascades, stays, periods, told }: Found,
  neighbours: Neighbours,
  at: number,
  count: number,
): number {
  const { users, ticks, senders } = cascades;
  const { arcs, adoptions } = neighbours;
  const most = Math.max(LEAST_SHARE, Math.floor(MOST_CANDIDATES / users.length));
  const sender = senders.length > 0 ? senders[at] : UNTOLD;
  const earliest = count > most ? earliestKept(adoptions.slice(0, count), at, most) : 0;
  told[at] = sender === UNTOLD ? OPEN : NO_NEIGHBOUR;
  let chosen = 0;
  for (let found = 0, room = most; found < count; found++) {
    const other = adoptions[found];
    const arc = arcs[found];
    const sent = users[other] === sender && ticks[other] <= ticks[at];
    if (sent) told[at] = FIRST_CANDIDATE;
    else if (other < earliest || !neighbours.couldCause(other, at)) continue;
    else if (hereAt(stays, users[at], periods[other]) === 0 || room-- <= 0) continue;
    const place = sent ? 0 : chosen;
    arcs[chosen] = arcs[place];
    adoptions[chosen++] = adoptions[place];
    arcs[place] = arc;
    adoptions[place] = other;
  }
  return chosen;
}

function earliestKept(others: Uint32Array, adoption: number, most: number): number {
  const before = others.filter((other) => other < adoption).sort();
  return before.length > most ? before[before.length - most] : 0;
}

/** Marks the arcs that need a slot, and counts each adoption's candidates. */
export function markPairs(data: Found & { graph: Arcs; marks: Int32Array }, from: number, to: number): void {
  const { cascades, candidateStarts, graph, marks } = data;
  const neighbours = new Neighbours(graph, cascades);
  for (let item = from; item < to; item++) {
    neighbours.enter(item);
    for (let at = cascades.starts[item]; at < cascades.starts[item + 1]; at++) {
      const count = neighbours.find(at);
      for (let found = 0; found < count; found++) {
        const arc = neighbours.arcs[found];
        if (!isMarked(marks, arc)) Atomics.or(marks, arc >>> 5, 1 << arc);
      }
      candidateStarts[at + 1] = choose(data, neighbours, at, count);
    }
  }
}

/** `left` gets how far the likeness clock went after each adoption. */
export function fillCandidates(
  { evidence, left }: { evidence: Evidence; left: Float32Array },
  from: number,
  to: number,
): void {
  const { cascades, stays, periods, told, shared, likenessClock, candidateStarts } = evidence;
  const { candidateSlots, candidateBins, candidateWeights, candidateSpans } = evidence;
  const { starts, users, ticks } = cascades;
  const neighbours = new Neighbours(evidence.slots, cascades);
  const weightOf = (at: number, other: number): number =>
    Math.round(SURELY * hereAt(stays, users[at], periods[other]));
  for (let item = from; item < to; item++) {
    neighbours.enter(item);
    fillLikenessClock(likenessClock, candidateStarts, starts[item], starts[item + 1]);
    const { arcs, adoptions } = neighbours;
    for (let at = starts[item]; at < starts[item + 1]; at++) {
      left[at] = likenessClock[starts[item + 1] - 1] - likenessClock[at];
      const count = neighbours.find(at);
      // Whole numbers add up to the same in any order.
      for (let found = 0; found < count; found++)
        Atomics.add(shared, arcs[found], weightOf(at, adoptions[found]));
      const chosen = choose(evidence, neighbours, at, count);
      for (let found = 0, candidate = candidateStarts[at]; found < chosen; found++, candidate++) {
        const other = adoptions[found];
        candidateSlots[candidate] = arcs[found];
        candidateBins[candidate] = binOf(ticks[at] - ticks[other]);
        candidateWeights[candidate] =
          found === 0 && told[at] === FIRST_CANDIDATE ? SURELY : weightOf(at, other);
        candidateSpans[candidate] = Math.max(0, likenessClock[at] - likenessClock[other]);
      }
    }
  }
}

/** Also notes the target of each slot. */
export function fillUserEnds(
  { evidence, left, targets }: { evidence: Evidence; left: Float32Array; targets: Uint32Array },
  from: number,
  to: number,
): void {
  const { starts, members, endBins } = evidence.byUser;
  const { ticks, end } = evidence.cascades;
  const { inOffsets } = evidence.slots;
  for (let at = starts[from]; at < starts[to]; at++) endBins[at] = binOf(end - ticks[members[at]]);
  for (let user = from; user < to; user++) {
    if (starts[user] === starts[user + 1]) continue;
    let sum = 0;
    for (let at = starts[user]; at < starts[user + 1]; at++) sum += left[members[at]];
    evidence.likenessLeft[user] = sum;
    for (let slot = inOffsets[user]; slot < inOffsets[user + 1]; slot++) targets[slot] = user;
  }
}

export function placeSlots(
  { evidence, followers, targets }: { evidence: Evidence; followers: Arcs; targets: Uint32Array },
  from: number,
  to: number,
): void {
  const { starts, members, places } = evidence.slotsFrom;
  for (let at = starts[from]; at < starts[to]; at++) places[at] = targets[members[at]];
  for (let source = from; source < to; source++) {
    for (let at = starts[source], arc = followers.inOffsets[source]; at < starts[source + 1]; at++) {
      while (followers.inSources[arc] !== places[at]) arc++;
      places[at] = arc;
    }
  }
}
