/** A model of a run's time and cost on AWS. It has not been checked against a real account. */

import { type Forecast, solvingSeconds } from '../pipeline/forecast.ts';
import { SHARD_MEMBERS } from '../runtime/batches.ts';
import { arcBytesOf, type GraphSize } from '../runtime/memory-budget.ts';
import { sizeFanOut } from './fan-out.ts';
import { dollarsOf, LAMBDA } from './prices.ts';

/** As in serverless.yml. */
export const SCALES = {
  starter: { memoryMb: LAMBDA.starterMegabytes, maxWidth: 3 },
  large: { memoryMb: LAMBDA.maxMegabytes, maxWidth: 40 },
} as const;

/** A call works for about this long before it pauses, and caches this much in /tmp. */
const CALL_SECONDS = 720;
const CACHE_BYTES = 6e9;

/** Plan, prune, search, certify and publish, with a cold start or two. */
const STEPS = 8;
const STEP_SECONDS = 1;

/** The CSR file's offsets, degrees and ids, and the campaign's amounts. */
const NODE_BYTES = 45;
/** `plan` and `publish` fetch all that and the arcs. The solver fetches only the offsets and the amounts. */
const SOLVER_NODE_BYTES = 20;

export interface CloudForecast {
  scale: keyof typeof SCALES;
  samplers: number;
  seconds: number;
  gbSeconds: number;
  dollars: number;
}

export function cloudForecastOf(graph: GraphSize, run: Forecast, scale: keyof typeof SCALES): CloudForecast {
  const { memoryMb, maxWidth } = SCALES[scale];
  const { members, sweptMembers, sampleBytes, drawSeconds, passesARound } = run;
  const cores = memoryMb / LAMBDA.megabytesPerVCpu;
  const workSeconds = solvingSeconds(run, cores);
  const transfer = (bytes: number): number => bytes / LAMBDA.networkBytesPerSecond;
  const graphBytes = arcBytesOf(graph) + NODE_BYTES * graph.nodeCount;
  const shards = Math.max(32, members / SHARD_MEMBERS);
  const samplers = sizeFanOut({ shards, members, graphBytes, memoryMb, maxWidth });
  const sampling = drawSeconds / cores + transfer(sampleBytes) + 2 * samplers * transfer(graphBytes);

  // Each call of the one function that prunes and searches fetches the shards once, or on every pass if they outgrow its cache.
  const calls = 2 + Math.floor(workSeconds / CALL_SECONDS);
  const fetches =
    (sampleBytes > CACHE_BYTES ? Math.max(calls, passesARound) : calls) *
    (members > 0 ? sweptMembers / members : 0);
  const solving =
    workSeconds +
    fetches * transfer(sampleBytes) +
    STEPS * STEP_SECONDS +
    2 * transfer(graphBytes) +
    transfer(SOLVER_NODE_BYTES * graph.nodeCount);
  const gbSeconds = ((sampling + solving) * memoryMb) / 1024;
  const invocations = STEPS + 4 * samplers + solving / CALL_SECONDS;
  return {
    scale,
    samplers,
    seconds: sampling / samplers + solving,
    gbSeconds,
    dollars: dollarsOf({ gbSeconds, invocations, s3Reads: (fetches + 2) * shards, s3Writes: 3 * shards }),
  };
}
