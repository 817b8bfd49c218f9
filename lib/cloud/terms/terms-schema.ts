/** What the provider fixes for the campaigns on a graph, and what is left to a grant and to an advertiser. */
import { z } from 'zod';
import { InputError } from '../../base/errors.ts';
import { parseCampaign } from '../../campaign/parse-campaign.ts';
import { parseSettings } from '../../campaign/parse-settings.ts';
import {
  type Campaign,
  campaignShape,
  modelShape,
  moneyShape,
  offersShape,
  reportShape,
} from '../../campaign/schema.ts';
import { solverShape } from '../../campaign/solver-settings.ts';
import { isUnstated } from '../../campaign/user-files.ts';
import { readOptionsShape } from '../../formats/options.ts';
import { findColumn } from '../../formats/tables/column-names.ts';

/** All that an advertiser may set under terms, besides the graph and the dates. A new setting is the provider's. */
export const CHOICES = ['budget', 'audienceColumn', 'audienceValues'] as const;

export type Choices = Pick<Campaign, (typeof CHOICES)[number]>;

export const isChoice = (key: string): boolean => (CHOICES as readonly string[]).includes(key);

const ownShape = {
  audienceColumns: z
    .array(z.string().min(1))
    .default([])
    .describe("The users file's columns from which an advertiser may choose an audience"),
  budgetStep: z
    .number()
    .positive()
    .optional()
    .describe('A budget must be a multiple of this, so that trying many tells little of any one fee'),
};

export const termsShape = { ...campaignShape, ...ownShape };

/** A grant may add any other setting, but not change it, so that no opt-out on the graph is lost to a grant. */
const REPLACEABLE = new Set([
  ...Object.keys({
    ...modelShape,
    ...moneyShape,
    ...offersShape,
    ...solverShape,
    ...reportShape,
    ...ownShape,
  }).filter((key) => key !== 'users'),
  ...['maxSeeds', 'seedCost', 'seedCostColumn', 'missingSeedCost', 'budget', 'expectedBudget'],
]);

export interface TermsSettings extends z.output<z.ZodObject<typeof ownShape>> {
  /** What runs if the advertiser chooses nothing. */
  campaign: Campaign;
}

type Stated = Record<string, unknown>;

/** A null in the grant takes a setting away. */
export function withOverrides(stated: Stated, overrides: Stated): Stated {
  // Another way to read a list is another list.
  const isSettled = (key: string): boolean => stated[key] != null || key in readOptionsShape;
  const fixed = Object.keys(overrides).find((key) => isSettled(key) && !REPLACEABLE.has(key));
  if (fixed) throw new InputError(`A grant may not replace "${fixed}", which holds for every advertiser.`);
  return { ...stated, ...overrides };
}

export function parseTerms(stated: Stated): TermsSettings {
  const { audienceColumns, budgetStep, ...rest } = parseSettings(termsShape, stated);
  const campaign = parseCampaign(rest);
  if (campaign.method === 'paper' || campaign.search !== 'best')
    throw new InputError(`The paper's "method" and "search" take no budget, so terms cannot use them.`);
  if (audienceColumns.length > 0) checkAudiences(campaign, audienceColumns);
  return { campaign, audienceColumns, budgetStep };
}

/** No choice of audience may read a private column, or change a price. */
function checkAudiences(campaign: Campaign, columns: string[]): void {
  if (campaign.users === undefined) throw new InputError('"audienceColumns" needs "users".');
  if ((campaign.audience ?? campaign.audienceColumn) !== undefined)
    throw new InputError(
      '"audienceColumns" lets advertisers choose the audience, so the terms cannot fix one.',
    );
  if (campaign.costRatio || isUnstated(campaign, 'cost')) {
    throw new InputError(
      '"audienceColumns" needs "cost", "costColumn" or "costPerArc". With "costRatio", which is the default, ' +
        'a narrower audience would lower the costs.',
    );
  }
  const named = Object.entries(campaign).flatMap(([key, name]) => (key.endsWith('Column') ? [name] : []));
  const used = ['benefit', 'cost', ...named].map(String);
  const secret = columns.find((column) => used.some((name) => findColumn([name], column, '') !== undefined));
  if (secret)
    throw new InputError(
      `"audienceColumns" would let advertisers read "${secret}", which the terms rest on.`,
    );
}
