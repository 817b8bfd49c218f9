import { z } from 'zod';

/** What `evaluate` takes beside the campaign, as flags or as options. */
export const evaluateShape = {
  forward: z.int().min(2).max(1e7).optional().meta({
    description: 'Also simulate this many whole campaigns, for a second and independent estimate',
    placeholder: 'runs',
  }),
  guarantee: z
    .boolean()
    .default(true)
    .describe('bound the best possible profit, which takes as long as optimize'),
};

export type EvaluateSettings = z.output<z.ZodObject<typeof evaluateShape>>;
