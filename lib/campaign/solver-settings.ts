import { z } from 'zod';
import type { PaperSearch } from '../solve/search/searches.ts';

export const PAPER_SEARCHES = ['greedy', 'modmod-1', 'modmod-2'] as const satisfies readonly PaperSearch[];

/** The part of a campaign that says how hard to look, as opposed to what to look for. */
export const solverShape = {
  method: z
    .enum(['tight', 'paper'])
    .default('tight')
    .describe('Our method, or that of Tang, Tang and Yuan as published'),
  search: z
    .enum(['best', ...PAPER_SEARCHES])
    .default('best')
    .describe("The method's own choice of searches, or just one of the paper's"),
  prune: z.boolean().default(true).describe('settle users by pruning before the search'),
  normalize: z.boolean().default(true).describe("net each user's benefit against their cost before sampling"),
  target: z.number().gt(0).lt(1).default(0.95).meta({
    description: 'Stop once this share of the best possible profit is proved',
    placeholder: 'share',
  }),
  delta: z.number().min(1e-100).lt(0.5).default(1e-6).meta({
    description: 'The probability that each of the two bounds is wrong',
    placeholder: 'probability',
  }),
  samples: z
    .int()
    .min(2)
    .max(1e12)
    .optional()
    .meta({ description: 'Run one round of this many samples, whatever the target', placeholder: 'count' }),
  timeLimit: z
    .number()
    .positive()
    .max(1e7)
    .default(600)
    .meta({ description: 'Stop by then, with the best seeds so far', placeholder: 'seconds' }),
  memory: z
    .number()
    .min(64)
    .default(2800)
    .meta({ description: 'The memory to stay within; samples beyond it go to disk', placeholder: 'MB' }),
  disk: z
    .number()
    .min(0)
    .default(20_000)
    .meta({ description: 'The most scratch space to use for samples', placeholder: 'MB' }),
  randomSeed: z
    .int()
    .min(0)
    .default(1)
    .meta({ description: 'The same number gives the same result', placeholder: 'number' }),
};

export type SolverSettings = z.output<z.ZodObject<typeof solverShape>>;
