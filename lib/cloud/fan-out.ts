import { LAMBDA } from './prices.ts';

/** The most that an inline Map runs at once. */
export const MAX_FAN_OUT = 40;

/**
 * A share writes 11 events to an execution's history, which holds 25,000. This many shares in a run
 * leave over half of it for pauses, retries and the other steps.
 */
export const SHARES_PER_RUN = 1000;

/** For a graph that outgrows the processor's cache, which is where the width matters. */
const MEMBERS_PER_VCPU_SECOND = 3e6;

export interface FanOutRequest {
  /** The pieces that the work comes in, and the set members in all of them. */
  shards: number;
  members: number;
  /** What each sampler must download before it starts. */
  graphBytes: number;
  memoryMb: number;
  maxWidth: number;
  /** The least work that is worth a function of its own. */
  shareSeconds?: number;
  /** Shares in the run's earlier fan-outs. */
  sharesUsed?: number;
}

/** How many samplers to start: as many as spend at least twice as long drawing as loading the graph. */
export function sizeFanOut(request: FanOutRequest): number {
  const { shards, members, graphBytes, memoryMb, maxWidth, shareSeconds = 3, sharesUsed = 0 } = request;
  const workSeconds = members / (MEMBERS_PER_VCPU_SECOND * (memoryMb / LAMBDA.megabytesPerVCpu));
  const loadSeconds = graphBytes / LAMBDA.networkBytesPerSecond;
  const worthwhile = workSeconds / Math.max(shareSeconds, 2 * loadSeconds);
  // Never more than a fraction of what is left, so that a run of many rounds narrows and does not fail.
  const affordable = (SHARES_PER_RUN - sharesUsed) / 8;
  return Math.max(1, Math.floor(Math.min(worthwhile, affordable, shards, maxWidth, MAX_FAN_OUT)));
}
