/** `fits/<graph>/status.json`. Later versions may add fields; they remove or change none under this `formatVersion`. */
import { z } from 'zod';
import { trustSchema } from '../../graph/summary-schema.ts';
import { reasonSchema, statusSchema } from '../jobs/status.ts';

const fitSummarySchema = z.object({
  folder: z.string().describe('Where its fit.html and fit.json are in the bucket'),
  createdAt: z.iso.datetime(),
  trust: trustSchema,
  influenceShare: z.number().describe('The fraction of adoptions credited to neighbours'),
  items: z.int(),
  adoptions: z.int(),
  until: z.string().describe("The time of the log's last row"),
});

const fitInUseSchema = fitSummarySchema.extend({
  carriedOver: z.boolean().describe('Whether it was learnt on an earlier version of the graph'),
});

/** With all that decides whether a campaign can use it, since those who decide may not read a graph. */
const goodFitSchema = fitInUseSchema.extend({
  /** The ETag of the provider's graph file, whose arcs `object` has. */
  graphFile: z.string(),
  object: z.object({ key: z.string(), etag: z.string(), size: z.number(), modified: z.string() }),
  topics: z.array(z.string()),
  undirected: z.boolean(),
  reversed: z.boolean(),
});

const refitShape = {
  graph: z.string(),
  status: z
    .enum([...statusSchema.options, 'worse', 'unusable', 'withdrawn'])
    .describe('Of the newest refit. Only one that has `succeeded` replaces the fit in use'),
  trigger: z.enum(['graph', 'nightly']),
  createdAt: z.iso.datetime(),
  startedAt: z.iso.datetime().optional(),
  finishedAt: z.iso.datetime().optional(),
  progress: z
    .object({
      modelsFitted: z.int(),
      models: z.int(),
      rowsRead: z.int().optional().describe('Only while the logs are being read, when `models` is 0'),
    })
    .optional()
    .describe('How far a running refit was when it last paused'),
  fit: fitSummarySchema.optional().describe('What the newest refit found, whether or not it is in use'),
};

/** What the API and the finishing event say of a graph's fit. It quotes no log. */
export const refitViewSchema = z.object({
  ...refitShape,
  reason: reasonSchema.omit({ detail: true }).optional().describe('Why the newest refit is not in use'),
  inUse: fitInUseSchema.optional().describe('Absent if campaigns use no fit'),
});

export const refitRecordSchema = z.looseObject({
  formatVersion: z.literal(1),
  ...refitShape,
  reason: reasonSchema.optional(),
  /** It is in use only while its `graphFile` is the graph's. */
  lastGood: goodFitSchema.optional(),
  execution: z.string(),
  /** Of the logs and the graph file. */
  fingerprint: z.string(),
  /** The ETag of the graph file that the newest refit is for. */
  graphFile: z.string().optional(),
  /** How often the reading has started again, because the logs changed under it. */
  restarts: z.int().optional(),
  /** These three are as in a run's record. */
  announced: z.boolean().optional(),
  repeats: z.int().optional(),
  deployment: z.string().optional(),
});

export type FitSummary = z.output<typeof fitSummarySchema>;
export type GoodFit = z.output<typeof goodFitSchema>;
export type RefitView = z.output<typeof refitViewSchema>;
export type RefitRecord = z.output<typeof refitRecordSchema>;

/** The fit that holds for the graph file with this ETag. */
export function fitFor({ lastGood }: RefitRecord, graphFile: string | undefined): GoodFit | undefined {
  return lastGood?.graphFile === graphFile ? lastGood : undefined;
}

export function refitViewOf(record: RefitRecord, graphFile: string | undefined): RefitView {
  return refitViewSchema.parse({ ...record, inUse: fitFor(record, graphFile) });
}
