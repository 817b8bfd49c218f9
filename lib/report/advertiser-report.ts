/**
 * `report.json` for an advertiser under the provider's terms. Nothing in it may give away a fee, a cost or the
 * profit, so it has no bound, no count of seeds and no text from the full report. Later versions may add
 * fields; they remove or change none under this `formatVersion`.
 */
import { z } from 'zod';
import type { Report } from './schema.ts';
import { spreadOf } from './spread.ts';

const figureSchema = z.object({
  expected: z.number(),
  range: z
    .object({ low: z.number(), high: z.number() })
    .optional()
    .describe('Holds nine in ten simulated campaigns. Absent if there was no memory to simulate any'),
});

const choicesSchema = z.object({
  budget: z.number().optional(),
  audienceColumn: z.string().optional(),
  audienceValues: z.array(z.union([z.string(), z.number(), z.boolean()])).optional(),
});

export const advertiserReportSchema = z
  .object({
    format: z.literal('advertiser-report'),
    formatVersion: z.literal(1),
    graph: z.object({ name: z.string() }),
    choices: choicesSchema.describe("The advertiser's own settings"),
    currency: z.string().optional(),
    within: z.string().optional().describe('Adoptions count only if they come within this time'),
    adoptions: figureSchema.describe('The users of the audience who are reached, and paid for'),
    spend: figureSchema.describe('The commission on those adoptions'),
    costPerAdoption: figureSchema.describe('Absent with no adoptions').optional(),
    basis: z
      .enum(['learnt', 'doubtful', 'given', 'guessed'])
      .describe("Where the arcs' probabilities came from. `doubtful` is learnt, by a fit that is not good"),
    createdAt: z.iso.datetime(),
    seconds: z.number(),
  })
  .meta({ title: "seedwise advertiser's report" });

export type AdvertiserReport = z.output<typeof advertiserReportSchema>;
export type Figure = z.output<typeof figureSchema>;

/** The adoptions and the commission of each simulated campaign, or else only their means. */
export interface Delivery {
  adoptions: number[];
  spend: number[];
  areRuns: boolean;
}

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A simulation is good to about three digits. */
export const rounded = (value: number): number => (value < 1e-9 ? 0 : Number(value.toPrecision(3)));

export function basisOf({
  graph,
  probabilities: { source } = { source: 'given' },
}: Pick<Report, 'graph'> & {
  probabilities?: { source: 'learnt' | 'given' | 'guessed' };
}): AdvertiserReport['basis'] {
  return source === 'learnt' && graph.reading.learnt?.trust !== 'good' ? 'doubtful' : source;
}

/** The advertiser's view of a full report. */
export function advertiserReportOf(
  { graph, campaign, profit, probabilities, createdAt, seconds }: Report,
  { adoptions, spend, areRuns }: Delivery,
  choices: AdvertiserReport['choices'],
): AdvertiserReport {
  const figureOf = (expected: number, runs: number[]): Figure => {
    const { percentile5, percentile95 } = spreadOf(Float64Array.from(runs));
    const range = areRuns ? { low: rounded(percentile5), high: rounded(percentile95) } : undefined;
    return { expected: rounded(expected), range };
  };
  // The spend is the provider's own figure, from a far larger sample. The simulation gives only the price.
  const price = meanOf(adoptions) > 0 ? meanOf(spend) / meanOf(adoptions) : undefined;
  const prices = adoptions.flatMap((count, run) => (count > 0 ? spend[run] / count : []));
  return advertiserReportSchema.parse({
    format: 'advertiser-report',
    formatVersion: 1,
    graph: { name: graph.name },
    choices,
    currency: campaign.currency,
    within: campaign.within,
    adoptions: figureOf(price ? profit.benefit / price : 0, adoptions),
    spend: figureOf(price ? profit.benefit : 0, spend),
    costPerAdoption: price ? figureOf(price, prices) : undefined,
    basis: basisOf({ graph, probabilities }),
    createdAt,
    seconds,
  });
}
