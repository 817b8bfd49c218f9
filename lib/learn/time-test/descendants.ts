/** What some users passed on, as far as a log shows it with no model. */
import { sharedArray, sharedCopy } from '../../base/shared-memory.ts';
import type { Topology } from '../../graph/csr-file.ts';
import { mixed, type Part } from '../model/cascades.ts';
import { groupedBy } from '../model/groups.ts';
import { isMarked, newMarks } from '../model/kept-arcs.ts';
import { Neighbours } from '../model/neighbours.ts';
import type { Arcs } from '../model/network.ts';
import { type Crew, cutsOfLists } from '../threads/crew.ts';
import { Clock, MOST_PERIODS, periodsOf } from '../users/periods.ts';

const SHUFFLES = 3;
/** Adopters are shuffled within slices of time. A shorter one would often hold a single item. */
const PERIODS_A_SLICE = 4;
const SLICES = MOST_PERIODS / PERIODS_A_SLICE;

/**
 * For each item, the other users' adoptions that descend from the seeds', less coincidence. That is the same
 * count once every other adopter is replaced by somebody who adopted anything at about that time.
 */
export async function passedOnBy(
  crew: Crew,
  isSeed: Uint8Array,
  graph: Topology,
  log: Part,
): Promise<Float64Array> {
  const { inOffsets, inSources } = graph;
  const shares = sharedArray(Float32Array, log.users.length);
  // As bits, the seeds stay in the cache.
  const seeds = newMarks(isSeed.length);
  for (let user = 0; user < isSeed.length; user++) seeds[user >>> 5] |= isSeed[user] << user;
  const descendantsOf = async (users: Uint32Array): Promise<Float64Array> => {
    const sums = sharedArray(Float64Array, log.starts.length - 1);
    const descent = {
      seeds,
      graph: { inOffsets, inSources },
      log: { ...log, users },
      shares: shares.fill(0),
      sums,
    };
    await crew.each(descendItems, descent, cutsOfLists(log.starts));
    return sums;
  };
  const passed = await descendantsOf(log.users);
  const periods = periodsOf(log, new Clock(log, graph.nodeCount).periodStarts());
  const sliceOf = new Uint32Array(periods.length);
  for (let at = 0; at < periods.length; at++)
    sliceOf[at] = isMarked(seeds, log.users[at]) ? SLICES : Math.floor(periods[at] / PERIODS_A_SLICE);
  const { starts, members } = groupedBy(sliceOf, SLICES + 1);
  const standIns = sharedCopy(log.users);
  for (let shuffle = 0; shuffle < SHUFFLES; shuffle++) {
    for (let slice = 0; slice < SLICES; slice++)
      shuffleAmong(standIns, members.subarray(starts[slice], starts[slice + 1]), shuffle);
    const byChance = await descendantsOf(standIns);
    for (let item = 0; item < passed.length; item++) passed[item] -= byChance[item] / SHUFFLES;
  }
  return passed;
}

function shuffleAmong(users: Uint32Array, slice: Uint32Array, shuffle: number): void {
  for (let place = 1; place < slice.length; place++) {
    const other = slice[mixed(SHUFFLES * slice[place] + shuffle) % (place + 1)];
    const user = users[other];
    users[other] = users[slice[place]];
    users[slice[place]] = user;
  }
}

interface Descent {
  seeds: Int32Array;
  graph: Arcs;
  log: Part;
  /** How far each adoption descends from a seed's, and for each item the sum over the other users. */
  shares: Float32Array;
  sums: Float64Array;
}

/** An adoption is split evenly among the neighbours who could have caused it. */
export function descendItems({ seeds, graph, log, shares, sums }: Descent, from: number, to: number): void {
  const { starts, users } = log;
  const neighbours = new Neighbours(graph, log);
  for (let item = from; item < to; item++) {
    let isReached = false;
    for (let at = starts[item]; at < starts[item + 1]; at++) {
      if (isMarked(seeds, users[at])) {
        if (!isReached) neighbours.enter(item);
        isReached = true;
        shares[at] = 1;
      } else if (isReached) {
        let causes = 0;
        let sum = 0;
        for (let found = neighbours.find(at) - 1; found >= 0; found--) {
          if (neighbours.adoptions[found] > at) continue;
          causes++;
          sum += shares[neighbours.adoptions[found]];
        }
        shares[at] = sum / Math.max(1, causes);
        sums[item] += shares[at];
      }
    }
  }
}
