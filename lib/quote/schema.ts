/** `quote.json`. Later versions may add fields; they remove or change none under this `formatVersion`. */
import { z } from 'zod';
import { graphSummarySchema } from '../graph/summary-schema.ts';

const count = z.int().nonnegative();

const pointSchema = z.object({
  budget: z.number(),
  profit: z
    .object({ estimate: z.number(), lower: z.number(), upper: z.number() })
    .describe(
      'Of the best seeds found within the budget. `lower` is proved. Neither it nor `estimate` ever falls',
    ),
  optimum: z
    .object({ upper: z.number() })
    .describe('Proved: no seeds within the budget can expect more. It never falls'),
  guarantee: z.number().nullable().describe('Proved: profit.lower / optimum.upper, if that is positive'),
  reach: z.number().describe('Estimated: the users reached, with the seeds'),
  audience: z.number().describe('Estimated: those of them who bring benefit'),
  seeds: count,
  spend: z.number().describe('What the seeds claim of the budget'),
  benefit: z.number().describe('Estimated'),
  breakEven: z
    .object({
      commission: z.number().describe('The mean benefit from each of the audience reached'),
      share: z.number().describe('The same, as a share of the present one'),
    })
    .nullable()
    .describe(
      'Estimated: where these seeds would just cover their costs and incentives. Null with no benefit',
    ),
  termination: z.string().describe("Why this budget's run stopped, as in a report"),
  explanation: z.string().optional().describe('Why the guarantee is short of the target'),
});

const nextUnitSchema = z
  .object({ profit: z.number(), reach: z.number().optional() })
  .nullable()
  .describe(
    "Estimated: what one more unit of budget brings, on average up to the next point. At the last point it is the solver's price for the budget, or null if it has none",
  );

export const quoteSchema = z
  .object({
    format: z.literal('quote'),
    formatVersion: z.literal(1),
    points: z.array(pointSchema.extend({ nextUnit: nextUnitSchema })).describe('By rising budget'),
    plateau: z
      .object({
        budget: z
          .number()
          .describe('Estimated: the least of the points that earns within 1% of any larger one'),
        mostMore: z
          .number()
          .describe('Proved: no budget up to `upTo` can expect more than this beyond its seeds'),
        upTo: z.number().nullable().describe('Null is any budget at all'),
      })
      .nullable()
      .describe('Where more stops paying. Null if the budgets quoted do not show it'),
    target: z
      .object({
        reach: z.number().describe('As asked. It counts the audience'),
        point: pointSchema
          .nullable()
          .describe('Estimated: the least budget found to reach it, or null if none does'),
        short: z
          .object({ budget: z.number(), audience: z.number() })
          .optional()
          .describe('The largest budget below that, which was found to fall short'),
      })
      .optional(),
    confidence: z.number().describe('The probability that all that is marked as proved holds at once'),
    samples: z
      .object({ runs: count, used: count, drawn: count })
      .describe('The training sets that the runs used between them, and those that had to be drawn'),
    probabilities: z.object({ source: z.enum(['learnt', 'given', 'guessed']) }),
    graph: graphSummarySchema.extend({ name: z.string() }),
    warnings: z.array(z.string()),
    campaign: z.record(z.string(), z.unknown()).describe('The settings, with every default filled in'),
    createdAt: z.iso.datetime(),
    seconds: z.number(),
  })
  .meta({ title: 'seedwise quote' });

export type Quote = z.output<typeof quoteSchema>;
export type Point = z.output<typeof pointSchema>;
export type ListedPoint = Quote['points'][number];
