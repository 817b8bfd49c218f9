/** One execution of the state machine: a run of a campaign, a quote, the conversion of an upload, or a graph's refit or allocation. */
import { z } from 'zod';
import { isName } from '../keys.ts';

const name = z.string().refine(isName);
const execution = z.string().regex(/^[\w-]{1,80}$/);

export const campaignRefSchema = z.object({ advertiser: name, campaign: name });
export const runRefSchema = campaignRefSchema.extend({ run: z.int().positive() });
export const runJobSchema = runRefSchema.extend({ kind: z.literal('run'), execution });
export const quoteRefSchema = z.object({ advertiser: name, quote: name });
export const quoteJobSchema = quoteRefSchema.extend({ kind: z.literal('quote'), execution });
export const conversionJobSchema = z.object({ kind: z.literal('conversion'), execution, graph: name });
export const refitJobSchema = z.object({ kind: z.literal('refit'), execution, graph: name });
export const allocationJobSchema = z.object({ kind: z.literal('allocation'), execution, graph: name });
export const jobSchema = z.discriminatedUnion('kind', [
  runJobSchema,
  conversionJobSchema,
  refitJobSchema,
  allocationJobSchema,
  quoteJobSchema,
]);

export type RunJob = z.output<typeof runJobSchema>;
/** A run's job, or its record. */
export type RunId = Omit<RunJob, 'kind'>;
export type ConversionJob = z.output<typeof conversionJobSchema>;
export type RefitJob = z.output<typeof refitJobSchema>;
export type AllocationJob = z.output<typeof allocationJobSchema>;
export type QuoteJob = z.output<typeof quoteJobSchema>;
export type Job = z.output<typeof jobSchema>;

export const FIRST_STEPS = {
  run: 'plan',
  conversion: 'convert',
  refit: 'refit',
  allocation: 'allocate',
  quote: 'quote',
};

export function jobOf({ advertiser, campaign, run, execution }: RunId): RunJob {
  return { kind: 'run', advertiser, campaign, run, execution };
}
