/** What the state machine carries from step to step. Its `next` names the step to call. */
import { z } from 'zod';
import type { RunState } from '../../pipeline/run-state.ts';
import { conversionJobSchema, quoteJobSchema, refitJobSchema, runJobSchema } from '../jobs/job.ts';
import { totalUsage } from '../prices.ts';

const usageSchema = z.object({
  gbSeconds: z.number(),
  invocations: z.number(),
  s3Reads: z.number(),
  s3Writes: z.number(),
});

const shareOfSchema = z.object({ index: z.int().nonnegative(), of: z.int().positive() });

export const conversionStartSchema = z.object({ job: conversionJobSchema });
export const quoteFlowSchema = z.object({ job: quoteJobSchema });
export const refitFlowSchema = z.object({ job: refitJobSchema });

/** What every version of the code reads alike in a flow. A run that starts again keeps only this. */
export const carriedSchema = z.object({
  job: runJobSchema,
  sharesUsed: z.int().default(0),
  usage: usageSchema.default(totalUsage()),
  /** What the functions of the last fan-out used. */
  sharesUsage: z.array(usageSchema).default([]),
});

export const flowSchema = carriedSchema.extend({
  /** Of the code that planned the run. No other may read its state or touch its files. */
  stamp: z.string(),
  next: z.enum(['sample', 'prune', 'search', 'validate', 'certify', 'publish']),
  /**
   * The prefix of the run's pinned inputs and its shards. Version 0.1 knows no stamp, but refuses a flow
   * with no `work`, so no field may take that name.
   */
  folder: z.string(),
  /** The run's pinned graph, and a name for its content, by which a warm function knows it. */
  graph: z.object({
    key: z.string(),
    versionId: z.string().optional(),
    etag: z.string(),
    size: z.number(),
    origin: z.string(),
  }),
  state: z.custom<RunState>((state) => typeof (state as RunState | null)?.activity?.name === 'string'),
  startedAt: z.number(),
  /** One for each function of the coming fan-out. */
  shares: z.array(shareOfSchema),
});

export const shareSchema = z.object({
  flow: flowSchema,
  share: shareOfSchema,
  usage: usageSchema.optional(),
  done: z.boolean().optional(),
});

export type Carried = z.output<typeof carriedSchema>;
export type Flow = z.output<typeof flowSchema>;
export type Share = z.output<typeof shareSchema>;

/** The job is over, and its record says how. */
export const END = { next: 'end' } as const;
export type End = typeof END;
