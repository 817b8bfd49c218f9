/** The API's bodies. The handlers, the command and the OpenAPI file all take them from here. */
import { z } from 'zod';
import { quoteShape } from '../../quote/settings.ts';
import { deploymentShape } from '../campaign-schema.ts';
import { runViewSchema } from '../runs/run-schema.ts';

export const MAX_PAGE = 100;

export const pageQuerySchema = z.strictObject({
  limit: z.coerce.number().int().min(1).max(MAX_PAGE).default(25),
  next: z.string().min(1).max(1000).optional().describe('From the page before'),
});

export const startSchema = z.strictObject({
  ifChanged: z.boolean().default(false).describe('Answer with the last run, if its inputs are unchanged'),
});

const next = z.string().optional().describe('Pass it back for the next page. Absent on the last one');

export const campaignPageSchema = z.object({
  campaigns: z.array(
    z.object({ campaign: z.string(), updatedAt: z.iso.datetime(), lastRun: runViewSchema.optional() }),
  ),
  next,
});

export const runPageSchema = z.object({ runs: z.array(runViewSchema), next });

export const linksSchema = z.object({
  run: z.int(),
  expiresAt: z.iso.datetime(),
  files: z.array(z.object({ name: z.string(), url: z.url() })),
});

export const quoteLinksSchema = linksSchema.omit({ run: true }).extend({ quote: z.string() });

export const graphPageSchema = z.object({
  graphs: z.array(
    z.object({
      graph: z.string(),
      updatedAt: z.iso.datetime(),
      terms: z
        .object({
          usable: z.boolean().describe('If not, the provider has to mend them'),
          audienceColumns: z.array(z.string()).optional(),
          maxBudget: z.number().optional(),
          budgetStep: z.number().optional(),
          currency: z.string().optional(),
        })
        .optional()
        .describe('What a campaign may choose, if the provider sets the terms'),
    }),
  ),
  next,
});

export const askSchema = z
  .looseObject({
    graph: deploymentShape.graph.optional(),
    campaign: deploymentShape.graph.optional().describe('A saved campaign to take the other settings from'),
    ...quoteShape,
  })
  .describe(
    "Beside these, any of a campaign file's settings. Its dates, and whether it is paused, play no part",
  );

export const problemSchema = z.object({ message: z.string() });

export type Links = z.output<typeof linksSchema>;
export type GraphEntry = z.output<typeof graphPageSchema>['graphs'][number];
