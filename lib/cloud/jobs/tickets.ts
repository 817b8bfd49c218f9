/**
 * The jobs that wait, one object each. Each owner has a line of its own in each of two lanes, so finding
 * everybody's first ticket costs the same however long any line is.
 *
 *     state/queue/<lane>/@<owner>/<created>/<execution>/@<owner>
 *
 * Version 0.1 had one line a lane, `state/queue/<0 or 1>/<created>/…`. Its tickets are served where they
 * lie. A key ends alike in both, so either version can serve the other's during a deployment.
 */
import type { Bucket, ListedObject } from '../../store/s3-bucket.ts';
import { keys } from '../keys.ts';
import type { Job } from './job.ts';

/** By rank: what a person waits for, and then bulk work. */
const LANES = ['prompt', 'background'];

export interface Ticket {
  job: Job;
  createdAt: string;
  /** Bulk work, which yields to whatever a person is waiting for. */
  background: boolean;
}

export interface Line {
  /** `@` and the advertiser's name, or `@` alone for the provider. */
  owner: string;
  rank: number;
  /** The oldest tickets. */
  first(count: number): Promise<ListedObject[]>;
}

export const ownerOf = (ticket: string): string => ticket.slice(ticket.lastIndexOf('/') + 1);
export const executionOf = (ticket: string): string | undefined => ticket.split('/').at(-2);

function endOf({ job, createdAt }: Omit<Ticket, 'background'>): string {
  return `${createdAt}/${job.execution}/@${'advertiser' in job ? job.advertiser : ''}`;
}

export function ticketKey(ticket: Ticket): string {
  const end = endOf(ticket);
  return `${keys.queue}${LANES[Number(ticket.background)]}/${ownerOf(end)}/${end}`;
}

/** Wherever the job may have a ticket. */
export function ticketKeys(ticket: Omit<Ticket, 'background'>): string[] {
  return [false, true].flatMap((background) => [
    ticketKey({ ...ticket, background }),
    `${keys.queue}${Number(background)}/${endOf(ticket)}`,
  ]);
}

/** Those of version 0.1 come first, being older. */
export async function linesIn(bucket: Bucket): Promise<Line[]> {
  const present = await bucket.folders(keys.queue);
  const lanes = await Promise.all([
    ...LANES.map((_, rank) => (present.includes(String(rank)) ? sharedLane(bucket, rank) : [])),
    ...LANES.map((lane, rank) => (present.includes(lane) ? ownLines(bucket, rank) : [])),
  ]);
  return lanes.flat();
}

async function ownLines(bucket: Bucket, rank: number): Promise<Line[]> {
  const lane = `${keys.queue}${LANES[rank]}/`;
  return (await bucket.folders(lane)).map((owner) => ({
    owner,
    rank,
    first: async (limit) => (await bucket.listPage(`${lane}${owner}/`, { limit })).objects,
  }));
}

/** It has to be listed whole, but it only shrinks. */
async function sharedLane(bucket: Bucket, rank: number): Promise<Line[]> {
  const byOwner = new Map<string, ListedObject[]>();
  for (const ticket of await bucket.list(`${keys.queue}${rank}/`)) {
    const owner = ownerOf(ticket.key);
    if (!byOwner.get(owner)?.push(ticket)) byOwner.set(owner, [ticket]);
  }
  return [...byOwner].map(([owner, tickets]) => ({
    owner,
    rank,
    first: async (count) => tickets.slice(0, count),
  }));
}
