import { sharedArray } from '../../base/shared-memory.ts';
import type { Classes } from '../model/network.ts';
import * as F from '../model/user-factor.ts';
import { type Crew, cutsOfLists } from '../threads/crew.ts';
import type { Histories } from './periods.ts';

const PRIOR_PASSES = 10;

/** Each user's adoptions in a period while they are here, given the `lengths` of their stays. */
export async function usualRates(
  crew: Crew,
  classes: Classes,
  histories: Histories,
  lengths: Float32Array,
): Promise<F.UserFactor> {
  const factor = F.newFactor(classes, 1);
  const sums = sharedArray(Float32Array, F.SUMS * classes.nodeCount);
  for (let pass = 0; pass < PRIOR_PASSES; pass++) {
    await crew.each(
      sumPeriods,
      { factor, sums, histories, lengths, classOf: classes.classOf },
      cutsOfLists(histories.starts),
    );
    await F.updateFactor(crew, factor, sums, classes);
  }
  return factor;
}

export function sumPeriods(
  data: {
    factor: F.UserFactor;
    sums: Float32Array;
    histories: Histories;
    lengths: Float32Array;
    classOf: Uint16Array;
  },
  from: number,
  to: number,
): void {
  const { factor, sums, lengths } = data;
  const { starts, counts } = data.histories;
  for (let user = from, at = F.SUMS * from; user < to; user++, at += F.SUMS) {
    let count = 0;
    let squares = 0;
    for (let entry = starts[user]; entry < starts[user + 1]; entry++) {
      count += counts[entry];
      squares += counts[entry] * counts[entry];
    }
    // What varies from one period to the next says nothing of how users differ.
    const mean = factor.means[data.classOf[user]];
    sums[at + F.COUNT] = count;
    sums[at + F.EXPOSURE] = sums[at + F.OWN_EXPOSURE] = lengths[user];
    sums[at + F.OWN_RESIDUAL] = squares - mean * (2 * count - mean * lengths[user]);
  }
}
