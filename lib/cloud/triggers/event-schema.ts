/** All that reaches the coordinator's queue: EventBridge's events, and our own in the same envelope. */
import { z } from 'zod';
import { campaignRefSchema, quoteRefSchema, refitJobSchema, runRefSchema } from '../jobs/job.ts';

const scopeSchema = z.object({
  onGraph: z.string().optional(),
  /** With `onGraph`: this is the part of the nightly pass that waited for the graph's refit. */
  nightly: z.boolean().optional(),
  /** Only the campaigns whose runs wait on a limit. */
  heldOnly: z.boolean().optional(),
});

const sweepSchema = scopeSchema.extend({
  advertiser: campaignRefSchema.shape.advertiser,
  /** The last key that the sweep has dealt with. */
  after: z.string().optional(),
});

const endingSchema = z.object({
  name: z.string(),
  status: z.string(),
  input: z.string().nullish(),
  error: z.string().nullish(),
  cause: z.string().nullish(),
});

const ownEvents = [
  z.object({ 'detail-type': z.literal('Advertiser Due'), detail: sweepSchema }),
  z.object({ 'detail-type': z.literal('Slots Free') }),
  z.object({ 'detail-type': z.literal('Refit Due'), detail: refitJobSchema.pick({ graph: true }) }),
  z.object({ 'detail-type': z.literal('Run Changed'), detail: runRefSchema }),
  z.object({ 'detail-type': z.literal('Quote Changed'), detail: quoteRefSchema }),
  z.object({
    'detail-type': z.literal('Campaigns Due'),
    detail: scopeSchema.extend({ campaigns: z.array(campaignRefSchema) }),
  }),
] as const;

export const eventSchema = z.discriminatedUnion('detail-type', [
  z.object({
    'detail-type': z.enum(['Object Created', 'Object Deleted']),
    detail: z.object({ bucket: z.object({ name: z.string() }), object: z.object({ key: z.string() }) }),
  }),
  z.object({
    'detail-type': z.literal('Step Functions Execution Status Change'),
    detail: endingSchema,
  }),
  z.object({ 'detail-type': z.enum(['Nightly', 'Reconcile']) }),
  ...ownEvents,
]);

export type Sweep = z.output<typeof sweepSchema>;
export type Ending = z.output<typeof endingSchema>;
export type CoordinatorEvent = z.output<typeof eventSchema>;
export type OwnEvent = z.output<(typeof ownEvents)[number]>;
