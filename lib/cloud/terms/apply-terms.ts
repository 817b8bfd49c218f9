/** Joins an advertiser's choices to the provider's terms. Every error here is fit for the advertiser to read. */
import { InputError } from '../../base/errors.ts';
import { parseCampaign } from '../../campaign/parse-campaign.ts';
import { asKey, parseSettings } from '../../campaign/parse-settings.ts';
import { type Campaign, campaignShape } from '../../campaign/schema.ts';
import type { Deployment } from '../deployment.ts';
import { findNamedFiles, type NamedFiles } from '../named-files.ts';
import { checkGranted, type Grant, ownFileKey, withinCaps } from '../tenancy.ts';
import { readTerms, type Terms } from './read-terms.ts';
import { termsFault } from './terms-fault.ts';
import { CHOICES, type Choices, isChoice } from './terms-schema.ts';

export interface AppliedTerms {
  fingerprint: string;
  /** As the advertiser gave them, so that they can be shown back. */
  choices: Choices;
  budgetStep?: number;
}

export interface EffectiveCampaign {
  campaign: Campaign;
  files: NamedFiles;
  /** If present, the campaign and its files are the provider's secret. */
  terms?: AppliedTerms;
}

export interface Asker {
  advertiser: string;
  grant: Grant;
  graph: string;
}

/**
 * What runs when an advertiser asks for these settings on a graph, under its terms if it has any. `stated` is
 * a campaign file without its graph and dates, which play no part here. A quote's `budgets` must each be one
 * that the campaign could have.
 */
export async function effectiveCampaign(
  deployment: Deployment,
  { advertiser, grant, graph }: Asker,
  stated: Record<string, unknown>,
  budgets: readonly number[] = [],
): Promise<EffectiveCampaign> {
  const { bucket, settings } = deployment;
  checkGranted(grant, graph);
  const terms = await cappedTerms(deployment, graph, grant).catch((error) => {
    throw error instanceof InputError ? termsFault(deployment, { advertiser, graph }, error) : error;
  });
  if (terms) {
    const choices = choicesIn(stated, terms);
    for (const budget of budgets) checkBudget(budget, terms, 'Each of "budgets"');
    const applied = { fingerprint: terms.fingerprint, choices, budgetStep: terms.budgetStep };
    return { campaign: withChoices(terms.campaign, choices), files: terms.files, terms: applied };
  }
  const campaign = withinCaps(parseCampaign(stated), stated, settings);
  const keyOf = (setting: string, name: string): string => ownFileKey(bucket.name, advertiser, setting, name);
  return { campaign, files: await findNamedFiles(bucket, campaign, keyOf, settings) };
}

async function cappedTerms(
  { bucket, settings }: Deployment,
  graph: string,
  grant: Grant,
): Promise<Terms | undefined> {
  const terms = await readTerms(bucket, graph, grant);
  return terms && { ...terms, campaign: withinCaps(terms.campaign, terms.stated, settings) };
}

/** A refusal does not depend on the value, nor on whether the terms have that setting, so it tells nothing. */
function choicesIn(stated: Record<string, unknown>, terms: Terms): Choices {
  const refused = Object.keys(stated).filter((key) => stated[key] != null && !isChoice(key));
  if (refused.length > 0) {
    throw new InputError(
      `The provider sets the terms on this graph, so leave out ${refused.map(asKey).join(', ')}. ` +
        `A campaign may set only its dates and ${CHOICES.map(asKey).join(', ')}.`,
    );
  }
  const { budget, audienceColumn, audienceValues } = parseSettings(campaignShape, stated);
  if (audienceValues && audienceColumn === undefined)
    throw new InputError('"audienceValues" needs "audienceColumn".');
  if (audienceColumn !== undefined && !terms.audienceColumns.includes(audienceColumn)) {
    const open = terms.audienceColumns.map(asKey).join(', ') || 'none';
    throw new InputError(`"audienceColumn" must be a column that the provider has opened to you: ${open}.`);
  }
  if (budget !== undefined) checkBudget(budget, terms);
  return { budget, audienceColumn, audienceValues };
}

function checkBudget(budget: number, { campaign, budgetStep }: Terms, name = '"budget"'): void {
  const most = campaign.budget ?? campaign.expectedBudget;
  if (most !== undefined && budget > most)
    throw new InputError(`${name} must be at most ${most} on this graph, not ${budget}.`);
  const steps = budgetStep ? budget / budgetStep : 0;
  if (Math.abs(steps - Math.round(steps)) > 1e-9)
    throw new InputError(`${name} must be a multiple of ${budgetStep} on this graph, not ${budget}.`);
}

function withChoices(campaign: Campaign, { budget, audienceColumn, audienceValues }: Choices): Campaign {
  // With no fees any budget is kept, and to refuse it would tell that there are none.
  const limitsFees = budget !== undefined && (campaign.seedCost || campaign.seedCostColumn);
  return {
    ...campaign,
    ...(limitsFees && { budget, expectedBudget: undefined }),
    ...(audienceColumn && { audienceColumn, audienceValues }),
  };
}
