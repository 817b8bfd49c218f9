import { sharedArray } from '../../base/shared-memory.ts';
import type { Arcs } from '../model/network.ts';
import { type Crew, cutsOfLists } from '../threads/crew.ts';

/** Longer walks mostly come back to users who have been counted. */
const HOPS = 3;

/** Each user's arcs to their followers, with the probability of each. */
export interface Outreach {
  followers: Arcs;
  probabilities: Float32Array;
}

/** The other users whom each user's adoption is expected to reach, counted along short walks that meet no seed. */
export async function othersReached(
  crew: Crew,
  outreach: Outreach,
  isSeed?: Uint8Array,
): Promise<Float32Array> {
  const { inOffsets } = outreach.followers;
  const [reach, worth] = [0, 1].map(() => sharedArray(Float32Array, inOffsets.length - 1));
  for (let hop = 0; hop < HOPS; hop++) {
    for (let user = 0; user < reach.length; user++) worth[user] = isSeed?.[user] ? 0 : 1 + reach[user];
    await crew.each(reachFurther, { ...outreach, reach, worth }, cutsOfLists(inOffsets));
  }
  return reach;
}

export function reachFurther(
  { followers, probabilities, reach, worth }: Outreach & Record<'reach' | 'worth', Float32Array>,
  from: number,
  to: number,
): void {
  const { inOffsets, inSources } = followers;
  for (let user = from; user < to; user++) {
    let sum = 0;
    for (let arc = inOffsets[user], end = inOffsets[user + 1]; arc < end; arc++)
      sum += probabilities[arc] * worth[inSources[arc]];
    reach[user] = sum;
  }
}
