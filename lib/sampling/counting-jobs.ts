/** The sampling jobs behind a report's figures. No bound depends on them, and none has a deadline. */

import type { BlockSampler, GaveUp, ShardSpec } from './blocks.ts';
import type { Diffusion, Offers, StopRule } from './diffusion.ts';
import { type TurnJob, turnPart } from './forward/arcs.ts';
import { type Campaigns, type CampaignsJob, simulateCampaigns } from './forward/campaigns.ts';
import { type SeedBySeed, type SeedBySeedJob, simulateSeedBySeed } from './forward/seed-by-seed.ts';
import type { DrawnSets } from './sets.ts';

/** One sample judges this many orders of nodes at once: a node's step in each is a byte of one word. */
export const ORDERS = 4;
/** The step of a node that is not in an order. */
export const NO_STEP = 255;

export type ReportingJob =
  | ({ kind: 'credits' } & Offers & ShardSpec)
  | ({ kind: 'prefixes'; steps: Uint32Array } & ShardSpec & StopRule)
  | ({ kind: 'sets' } & ShardSpec & StopRule)
  | CampaignsJob
  | SeedBySeedJob
  | TurnJob;

export interface ReportingResults {
  credits: {
    /** For each set of a non-seed that holds exactly one seed: that seed. */
    alone: Uint32Array;
    /** For each set of a seed that holds another seed too: its root. */
    redundant: Uint32Array;
  };
  /** At `256 * order + step`: the change in the number of sets that hold a seed, and whose root is none. */
  prefixes: Int32Array;
  sets: DrawnSets[];
  campaigns: Campaigns;
  seedBySeed: SeedBySeed;
  turn: undefined;
}

export function runReportingJob(
  job: ReportingJob,
  generator: BlockSampler,
  diffusion: Diffusion,
): ReportingResults[ReportingJob['kind']] | GaveUp {
  if (job.kind === 'campaigns') return simulateCampaigns(job, diffusion);
  if (job.kind === 'seedBySeed') return simulateSeedBySeed(job, diffusion);
  if (job.kind === 'turn') return turnPart(job, diffusion);
  const blocks = generator.blocks(
    job,
    job.kind === 'credits' ? { isSeed: job.isSeed, enough: 2 } : job,
  ) as Iterable<DrawnSets>;
  switch (job.kind) {
    case 'credits':
      return creditSeeds(blocks, job.offered, job.to - job.from);
    case 'prefixes': {
      const changes = new Int32Array(256 * ORDERS);
      for (const sets of blocks) countPrefixHits(sets, job.steps, changes);
      return changes;
    }
    case 'sets':
      return Array.from(blocks, ({ offsets, members, accepts }) => ({
        offsets: offsets.slice(),
        members: members.slice(),
        accepts: accepts?.slice(0, members.length),
      }));
  }
}

function creditSeeds(
  blocks: Iterable<DrawnSets>,
  isSeed: Uint8Array,
  sets: number,
): ReportingResults['credits'] {
  const credits = { alone: new Uint32Array(sets), redundant: new Uint32Array(sets) };
  const counts = { alone: 0, redundant: 0 };
  for (const block of blocks) creditBlock(block, isSeed, credits, counts);
  return {
    alone: credits.alone.slice(0, counts.alone),
    redundant: credits.redundant.slice(0, counts.redundant),
  };
}

function creditBlock(
  { offsets, members, accepts }: DrawnSets,
  isSeed: Uint8Array,
  { alone, redundant }: ReportingResults['credits'],
  counts: { alone: number; redundant: number },
): void {
  for (let set = 0; set + 1 < offsets.length; set++) {
    const root = members[offsets[set]];
    let others = 0;
    let other = 0;
    for (let at = offsets[set] + 1, end = offsets[set + 1]; at < end; at++) {
      const posts = isSeed[members[at]] & (accepts ? accepts[at] : 1);
      others += posts;
      other |= members[at] & -posts;
    }
    if (isSeed[root] && accepts?.[offsets[set]] !== 0 && others > 0) redundant[counts.redundant++] = root;
    else if (others === 1) alone[counts.alone++] = other;
  }
}

/** A set counts from the step that seeds its first member, until the step that seeds its root. */
function countPrefixHits(
  { offsets, members, accepts }: DrawnSets,
  steps: Uint32Array,
  changes: Int32Array,
): void {
  for (let set = 0; set + 1 < offsets.length; set++) {
    let a = NO_STEP;
    let b = NO_STEP;
    let c = NO_STEP;
    let d = NO_STEP;
    for (let at = offsets[set], end = offsets[set + 1]; at < end; at++) {
      const word = accepts?.[at] === 0 ? -1 : steps[members[at]] | 0;
      a = Math.min(a, word & 255);
      b = Math.min(b, (word >> 8) & 255);
      c = Math.min(c, (word >> 16) & 255);
      d = Math.min(d, (word >> 24) & 255);
    }
    changes[a]++;
    changes[256 + b]++;
    changes[512 + c]++;
    changes[768 + d]++;
    const root = accepts?.[offsets[set]] === 0 ? -1 : steps[members[offsets[set]]] | 0;
    for (let order = 0; order < ORDERS; order++) changes[256 * order + ((root >> (8 * order)) & 255)]--;
  }
}
