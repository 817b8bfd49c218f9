import type { Deployment } from '../deployment.ts';
import type { Machine } from '../jobs/machine.ts';
import type { Mailbox } from '../jobs/mailbox.ts';
import type { Grant } from '../tenancy.ts';

export interface Api extends Deployment {
  machine: Machine;
  mailbox: Mailbox;
}

/** A request that API Gateway has let through, and so comes from `advertiser` or from the provider. */
export interface Call {
  api: Api;
  /** Each name is empty on a route that has no such part. */
  advertiser: string;
  graph: string;
  campaign: string;
  run: string;
  quote: string;
  query: unknown;
  body: unknown;
  /** By the provider's settings as they are now, whatever they were when a run was made. */
  seesIds: boolean;
  grant: Grant;
}

export interface Reply {
  status: number;
  body: unknown;
}

export class HttpError extends Error {
  override readonly name: string = 'HttpError';
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}
