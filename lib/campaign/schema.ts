/** The one definition of a campaign, for flags, campaign files, the library and the cloud. */

import { z } from 'zod';
import { secondsIn } from '../base/time-span.ts';
import { type CampaignGraphOptions, type ReadOptions, readOptionsShape } from '../formats/options.ts';
import { asKey, type SettingName } from './parse-settings.ts';
import { periodShape, wavesShape } from './running/settings.ts';
import { solverShape } from './solver-settings.ts';
import { people } from './user-lists.ts';

/** Far above any price, and low enough that sums over a graph, and their squares, stay finite. */
export const MAX_MONEY = 1e18;

const PROBABILITY_RULES = ['weighted-cascade', 'trivalency', 'column', 'weight'] as const;

const money = (description: string): z.ZodOptional<z.ZodNumber> =>
  z.number().min(0).max(MAX_MONEY).optional().meta({ description, placeholder: 'amount' });

const factor = (description: string): z.ZodOptional<z.ZodNumber> =>
  z.number().min(0).max(MAX_MONEY).optional().meta({ description, placeholder: 'factor' });

const column = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).optional().meta({ description, placeholder: 'name' });

const NEEDS_UNIT = {
  error: 'must be a length of time above 0, with its unit, such as 90m, 4h, 14d, 6w or 3mo',
};

export const modelShape = {
  model: z
    .enum(['ic', 'lt', 'continuous'])
    .default('ic')
    .describe('Independent cascade, linear threshold, or a cascade in continuous time'),
  probability: z
    .union([z.enum(PROBABILITY_RULES), z.number().min(0).max(1)], {
      error: `must be one of ${PROBABILITY_RULES.join(', ')}, or a number from 0 to 1`,
    })
    .optional()
    .meta({
      description:
        `Each arc's probability of passing the ad on: ${PROBABILITY_RULES.join(', ')}, or a number such as 0.01 ` +
        "(default: the graph's probability column, or else weighted-cascade, which is 1 / in-degree)",
      placeholder: 'rule',
    }),
  topics: z.record(z.string().min(1), z.number().min(0).max(1)).optional().meta({
    description: "Mix the graph's probability columns for these topics, as in sport=70%,music=30%",
    placeholder: 'shares',
  }),
  within: z
    .string(NEEDS_UNIT)
    .refine((span) => secondsIn(span) !== undefined, NEEDS_UNIT)
    .optional()
    .meta({
      description: "On a learnt graph, the campaign's length, such as 14d",
      placeholder: 'length',
    }),
  hops: z
    .int()
    .min(1)
    .optional()
    .meta({ description: 'Count only users within this many hops of a seed', placeholder: 'count' }),
  horizon: z.number().positive().optional().meta({
    description: 'In continuous time: count only users who are reached by this time',
    placeholder: 'time',
  }),
  delay: z.number().positive().optional().meta({
    description: "In continuous time: the mean time that a hop takes, in the horizon's unit (default: 1)",
    placeholder: 'time',
  }),
};

export const moneyShape = {
  users: z.string().min(1).optional().meta({
    description: 'A table with a row for each user. Its benefit and cost columns are used by default',
    placeholder: 'file',
  }),
  benefit: money('Earned for each user reached (default: 1, if no other benefit is given)'),
  benefitColumn: column("The users file's column with each user's benefit"),
  benefitFactor: factor('Multiplies the benefit column (default: 1)'),
  benefitPerArc: money('Earned for each outgoing arc of a user reached'),
  missingBenefit: money("The benefit column's value for users who have none (default: 0)"),
  audience: people('Only these users bring benefit'),
  audienceColumn: column('Only users with a yes in this column bring benefit'),
  audienceValues: z
    .array(z.union([z.string().min(1), z.number(), z.boolean()], { error: 'must be a list of values' }))
    .min(1)
    .optional()
    .meta({ description: 'The values of the audience column that count as a yes', placeholder: 'list' }),
  costRatio: z
    .number()
    .min(0)
    .max(1e9)
    .optional()
    .meta({
      description:
        'Cost in proportion to out-degree, adding up to this many times the benefit of all users ' +
        '(default: 1, if no other cost is given)',
      placeholder: 'r',
    }),
  cost: money('Paid for each user reached'),
  costColumn: column("The users file's column with each user's cost"),
  costFactor: factor('Multiplies the cost column (default: 1)'),
  costPerArc: money('Paid for each outgoing arc of a user reached'),
  missingCost: money("The cost column's value for users who have none (default: 0)"),
  currency: z
    .string()
    .min(1)
    .max(16)
    .optional()
    .meta({ description: 'Labels the amounts in the report, as in EUR', placeholder: 'code' }),
};

export const limitsShape = {
  maxSeeds: z
    .int()
    .min(0)
    .optional()
    .meta({ description: 'Seed, or make offers to, no more than this many users', placeholder: 'count' }),
  seedCost: money('The incentive paid to each seed who accepts (default: 0)'),
  seedCostColumn: column("The users file's column with each user's incentive"),
  missingSeedCost: money("The incentive column's value for users who have none (default: never seed them)"),
  budget: money('Spend no more than this on incentives, even if every offer is taken up'),
  expectedBudget: money('Spend no more than this on incentives on average, where offers may be declined'),
  mustSeed: people('Users who must be seeded'),
  neverSeed: people('Users who may not be seeded, though they still pass the ad on'),
  eligibleColumn: column('Only users with a yes in this column may be seeded'),
  ineligibleColumn: column('Users with a yes in this column may not be seeded'),
};

export const offersShape = {
  acceptance: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .meta({
      description:
        'The chance that a seed takes the offer up, as in 20%. On a learnt graph it is that of a typical recent ' +
        "adopter, and is scaled by each user's activity",
      placeholder: 'rate',
    }),
  acceptanceColumn: column("The users file's column with each user's chance of taking the offer up"),
  presence: z
    .boolean()
    .default(true)
    .describe('allow for who has left, and how active the rest are, by the log'),
  seedBenefit: z.boolean().default(true).describe('count the benefit of the seeds who accept'),
};

export const reportShape = {
  brief: z
    .boolean()
    .optional()
    .describe(
      'Give the same seeds and bounds sooner, with no baselines, curve, scenarios or simulated campaigns',
    ),
};

export const campaignShape = {
  ...modelShape,
  ...moneyShape,
  ...offersShape,
  ...limitsShape,
  ...periodShape,
  ...wavesShape,
  ...solverShape,
  ...reportShape,
  ...readOptionsShape,
};

export type Campaign = z.output<z.ZodObject<typeof campaignShape>>;

type OrTyped<T> = T extends number ? T | string : T;
type Given = z.input<z.ZodObject<typeof campaignShape>>;

/** A number may also be text as people type it, such as "5%" or "$1,000.50". */
export type CampaignInput = { [Key in keyof Given]: OrTyped<Given[Key]> };

/** The settings that may name files, which `filesIn` finds. */
export const FILE_SETTINGS = [
  'users',
  'audience',
  'mustSeed',
  'neverSeed',
  'soFar',
  'offered',
  'heldOut',
] as const;

/** A symbol survives a copy of the campaign, and stays out of its JSON. */
export const SPELLING = Symbol('spelling');

/** How the user spelt the settings that `parseCampaign` made this campaign from. */
export function spellingOf(campaign: unknown): SettingName {
  return (campaign as { [SPELLING]?: SettingName } | undefined)?.[SPELLING] ?? asKey;
}

/** What there is to say of how the settings were given, such as that one flag replaced another. */
export const REMARKS = Symbol('remarks');

export function remarksOn(campaign: unknown): string[] {
  return (campaign as { [REMARKS]?: string[] } | undefined)?.[REMARKS] ?? [];
}

export function readOptionsOf(campaign: Campaign): ReadOptions {
  return Object.fromEntries(Object.entries(campaign).filter(([key]) => key in readOptionsShape));
}

/** The probability rule that the settings state or imply. With none, the graph decides. */
export function statedProbability(campaign: Campaign): Campaign['probability'] {
  if (campaign.probability !== undefined) return campaign.probability;
  if (campaign.weightColumn !== undefined) return 'weight';
  return campaign.probabilityColumn === undefined ? undefined : 'column';
}

export function graphOptionsOf(campaign: Campaign): CampaignGraphOptions {
  const { topics } = campaign;
  return {
    ...readOptionsOf(campaign),
    probability: topics ? 'topics' : statedProbability(campaign),
    topics: topics && Object.keys(topics),
    forCampaign: true,
  };
}
