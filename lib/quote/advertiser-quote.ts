/**
 * `quote.json` for an advertiser under the provider's terms. Nothing in it may give away a fee, a cost or the profit,
 * so it has no bound, no count of seeds, no sum of fees and no text from the full quote.
 */
import { z } from 'zod';
import { advertiserReportSchema, basisOf, rounded } from '../report/advertiser-report.ts';
import type { Point, Quote } from './schema.ts';

const pointSchema = z.object({
  budget: z.number(),
  reach: z.number().describe('The users of the audience who are reached, and paid for'),
  spend: z.number().describe('The commission on those adoptions'),
  costPerAdoption: z.number().optional().describe('Absent with no adoptions'),
});

export const advertiserQuoteSchema = z
  .object({
    format: z.literal('advertiser-quote'),
    formatVersion: z.literal(1),
    points: z.array(pointSchema).describe('By rising budget. Every figure is an estimate of a mean'),
    target: z
      .object({
        reach: z.number(),
        point: pointSchema.nullable().describe('The least budget found to reach it, or null if none does'),
      })
      .optional(),
    isShared: z
      .boolean()
      .describe("Campaigns share this graph's users, so this one may get less than is quoted"),
    ...advertiserReportSchema.pick({
      graph: true,
      choices: true,
      currency: true,
      within: true,
      basis: true,
      createdAt: true,
      seconds: true,
    }).shape,
  })
  .meta({ title: "seedwise advertiser's quote" });

export type AdvertiserQuote = z.output<typeof advertiserQuoteSchema>;

export function advertiserQuoteOf(
  quote: Quote,
  { choices, isShared }: Pick<AdvertiserQuote, 'choices' | 'isShared'>,
): AdvertiserQuote {
  const { points, target, graph, campaign, createdAt, seconds } = quote;
  const shown = ({ budget, audience, benefit }: Point): z.output<typeof pointSchema> => ({
    budget,
    reach: rounded(audience),
    spend: rounded(benefit),
    costPerAdoption: audience > 0 ? rounded(benefit / audience) : undefined,
  });
  return advertiserQuoteSchema.parse({
    format: 'advertiser-quote',
    formatVersion: 1,
    points: points.map(shown),
    target: target && { reach: target.reach, point: target.point && shown(target.point) },
    isShared,
    graph: { name: graph.name },
    choices,
    currency: campaign.currency,
    within: campaign.within,
    basis: basisOf(quote),
    createdAt,
    seconds,
  });
}
