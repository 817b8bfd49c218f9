import { z } from 'zod';
import { campaignShape } from '../campaign/schema.ts';
import { PAPER_SEARCHES } from '../campaign/solver-settings.ts';

const BASELINES = ['random', 'high-degree', 'benefit-max'] as const;
export const ALGORITHMS = [...BASELINES, ...PAPER_SEARCHES, 'tight'] as const;
export type Baseline = (typeof BASELINES)[number];
export type Algorithm = (typeof ALGORITHMS)[number];

const list = <T extends z.ZodType>(item: T, description: string): z.ZodOptional<z.ZodArray<T>> =>
  z.array(item).min(1).max(50).optional().meta({ description, placeholder: 'list' });

/** What `compare` takes beside the campaign, as flags or as options. */
export const compareShape = {
  sweepSamples: list(campaignShape.samples.unwrap(), 'Repeat it with each of these numbers of samples'),
  sweepCostRatio: list(campaignShape.costRatio.unwrap(), 'Repeat it with each of these cost ratios'),
  algorithms: list(z.enum(ALGORITHMS), `Only these, of ${ALGORITHMS.join(', ')}`),
};

export type CompareSettings = z.output<z.ZodObject<typeof compareShape>>;
