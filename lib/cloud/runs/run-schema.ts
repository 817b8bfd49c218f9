/** `status.json`. Later versions may add fields; they remove or change none under this `formatVersion`. */
import { z } from 'zod';
import { advertiserReportSchema } from '../../report/advertiser-report.ts';
import { reasonSchema, statusSchema } from '../jobs/status.ts';

export const progressSchema = z.object({
  phase: z.enum(['read', 'plan', 'sample', 'prune', 'search', 'validate', 'certify', 'publish']),
  round: z.int(),
  sets: z.number(),
  profit: z.number().optional(),
  lower: z.number().optional().describe("The seeds' expected profit is at least this"),
  upper: z.number().optional().describe('No seeds can expect more than this'),
  guarantee: z.number().nullable().optional(),
  seconds: z.number(),
});

export const costSchema = z.object({ gbSeconds: z.number(), dollars: z.number() });

const resultSchema = z.object({
  termination: z.string().describe('Why the search stopped, as in the report'),
  seeds: z.int(),
  profit: z.number(),
  lower: z.number(),
  upper: z.number(),
  guarantee: z.number().nullable(),
  changes: z.object({ added: z.int(), removed: z.int() }).optional().describe('Against the result before'),
  cost: costSchema,
  files: z.array(z.string()),
  showsIds: z.boolean().describe('Whether the files name users'),
  suggestion: z.string().optional().describe('A setting that the campaign lacks, and why to add it'),
});

const forecastSchema = z.object({
  ...advertiserReportSchema.pick({ currency: true, adoptions: true, spend: true, costPerAdoption: true })
    .shape,
  ...resultSchema.pick({ cost: true, files: true, showsIds: true }).shape,
});

const soFarSchema = z.object({
  asOf: z.string().describe("The time up to which the campaign's log goes"),
  offers: z.int().optional().describe('Made before this run'),
  accepted: z.int().optional(),
  reach: z.int().optional().describe('The seeds who took part, and those to whom a chain leads from them'),
  untraced: z.int().optional().describe('The other adopters'),
  profit: z.number().optional().describe('From `reach`. A chain does not prove cause'),
  adoptions: z.int().optional().describe('Under terms, in place of the above: the audience within the reach'),
  spend: z.number().optional().describe('Under terms: the commission on those'),
});

/** What the API and the finishing event say of a run. */
export const runViewSchema = z.object({
  advertiser: z.string(),
  campaign: z.string(),
  run: z.int().positive(),
  status: statusSchema,
  trigger: z.enum(['campaign', 'graph', 'nightly', 'request']),
  graph: z.string().optional(),
  waiting: z.string().optional().describe('What a queued run needs before it can start'),
  limit: z
    .enum(['maxActiveCampaigns', 'maxRunsPerDay', 'maxDollarsPerMonth'])
    .optional()
    .describe("The limit in the advertiser's grant that a queued run waits on"),
  createdAt: z.iso.datetime(),
  startedAt: z.iso.datetime().optional(),
  finishedAt: z.iso.datetime().optional(),
  progress: progressSchema.optional(),
  reason: reasonSchema.optional().describe('Why the run failed or was cancelled'),
  result: resultSchema.optional(),
  forecast: forecastSchema.optional().describe("In place of `result`, for a run under the provider's terms"),
  soFar: soFarSchema.optional().describe("The results by the campaign's log. Such a run is a top-up"),
  outdated: z
    .boolean()
    .optional()
    .describe('The terms changed while this was the latest result, so its seeds may have opted out'),
  withdrawn: z
    .boolean()
    .optional()
    .describe('A later allocation took the place of its seeds, who must get no offers from it'),
});

/** Loose, so that a function from before an upgrade keeps the fields that it does not know. */
export const runRecordSchema = z.looseObject({
  formatVersion: z.literal(1),
  ...runViewSchema.shape,
  execution: z.string(),
  /** Of the inputs. */
  fingerprint: z.string(),
  /** The fingerprint of the terms that it was planned under. Such a record holds none of their amounts. */
  terms: z.string().optional(),
  /** Whether an allocation does its work, and the execution of the one that took it up. */
  allocated: z.boolean().optional(),
  allocation: z.string().optional(),
  /** It failed only for clashing with other campaigns, so the next allocation of all tries it again. */
  crowdedOut: z.boolean().optional(),
  /** Whether the finishing event has gone out. */
  announced: z.boolean().optional(),
  /** What the run had cost `at` its last step's end, and how many `functions` went to work then. */
  meter: costSchema.extend({ at: z.iso.datetime(), functions: z.int() }).optional(),
  /** The runs just before this one that failed on the same inputs and `deployment`. */
  repeats: z.int().optional(),
  /** A digest of the code and the memory that it was asked of. */
  deployment: z.string().optional(),
  /** How often a new version of the code has made it start again. */
  restarts: z.int().optional(),
});

export type RunView = z.output<typeof runViewSchema>;
export type RunRecord = z.output<typeof runRecordSchema>;
export type RunResult = z.output<typeof resultSchema>;
type Progress = z.output<typeof progressSchema>;
export type SoFar = z.output<typeof soFarSchema>;
export type Cost = z.output<typeof costSchema>;
export type Trigger = RunView['trigger'];

/** What any run that succeeded has. */
export function productOf({
  result,
  forecast,
}: RunView): Pick<RunResult, 'cost' | 'files' | 'showsIds'> | undefined {
  return result ?? forecast;
}

/** The profit and its bounds are the provider's margin. In a top-up, they are not yet those of the new offers. */
export function progressFor({ terms, soFar }: RunRecord, progress: Progress): Progress {
  const { phase, round, sets, seconds } = progress;
  return terms === undefined && !soFar ? progress : { phase, round, sets, seconds };
}

export function viewOf(record: RunRecord, seesIds: boolean): RunView {
  const view = runViewSchema.parse(record);
  if (!seesIds) delete view.reason?.detail;
  return view;
}
