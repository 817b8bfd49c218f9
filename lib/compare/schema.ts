/** The result of `compare`. Later versions may add fields; they change none under this `formatVersion`. */
import { z } from 'zod';
import { graphSummarySchema } from '../graph/summary-schema.ts';
import { ALGORITHMS } from './settings.ts';

export type { Algorithm } from './settings.ts';

export const COMPARISON_FORMAT_VERSION = 1;

const count = z.int().nonnegative();

const rowSchema = z.object({
  algorithm: z.enum(ALGORITHMS),
  label: z.string().describe('As in "ModMod-1, no pruning". It is the same at every point of the sweep'),
  prune: z.boolean().optional().describe('Absent for a baseline'),
  normalize: z.boolean().optional().describe('Absent for a baseline'),
  seeds: count,
  profit: z
    .object({ estimate: z.number(), lower: z.number(), upper: z.number() })
    .describe('On fresh samples, by the same estimator for every row'),
  seconds: z.number().describe('All that it took to pick the seeds and, if it does, to certify them'),
  searchSeconds: z.number().describe('Without sampling and validation, as the paper reports time'),
  pruning: z.object({ in: count, out: count, open: count }).optional().describe('Absent without pruning'),
  guarantee: z
    .number()
    .nullable()
    .describe("What the row's own method proves. Null for a baseline, or with no positive lower bound"),
  shareOfBest: z.number().nullable().describe("profit.lower / the point's optimumUpper, if that is positive"),
  cutShort: z.boolean().describe('A limit on time or memory kept it from finishing on all the samples'),
  sizes: z
    .array(z.object({ seeds: count, profit: z.number() }))
    .optional()
    .describe('For a baseline: each number of seeds tried, rising. The row is about the most profitable'),
});

const pointSchema = z.object({
  samples: count.describe('The RR sets that each algorithm was given'),
  costRatio: z.number().optional().describe('Absent if costs are given in another way'),
  optimumUpper: z.number().nullable().describe("tight's bound on the best profit; null if it was left out"),
  rows: z.array(rowSchema),
});

export const comparisonSchema = z
  .object({
    formatVersion: z.literal(COMPARISON_FORMAT_VERSION),
    sweep: z.enum(['samples', 'costRatio']).describe('What differs between the points, if there are several'),
    points: z.array(pointSchema),
    confidence: z.number().describe('The probability that any one interval, guarantee or share holds'),
    graph: graphSummarySchema.extend({ name: z.string() }),
    warnings: z.array(z.string()),
    campaign: z.record(z.string(), z.unknown()).describe('The settings, with every default filled in'),
    createdAt: z.iso.datetime(),
    seconds: z.number(),
  })
  .meta({ title: 'seedwise comparison' });

export type Comparison = z.output<typeof comparisonSchema>;
export type ComparisonPoint = z.output<typeof pointSchema>;
export type ComparisonRow = z.output<typeof rowSchema>;
