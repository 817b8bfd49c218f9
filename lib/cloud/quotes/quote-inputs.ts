/** What a quote would rest on, as the bucket is now. Every error here is fit for the advertiser to read. */
import { parseSettings } from '../../campaign/parse-settings.ts';
import { checkTakesBudget, QUOTE_TARGET, type QuoteSettings, quoteShape } from '../../quote/settings.ts';
import type { Deployment } from '../deployment.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { findGraph, partsOf, type ReadyInputs } from '../inputs.ts';
import { keys } from '../keys.ts';
import { findSettings } from '../settings-files.ts';
import { type Asker, type EffectiveCampaign, effectiveCampaign } from '../terms/apply-terms.ts';

export interface QuoteInputs extends EffectiveCampaign, Pick<ReadyInputs, 'graph' | 'fitWarning'> {
  /** Absent while the graph, or its first fit, is still to come. */
  graphObject?: ReadyInputs['graphObject'];
  asked: QuoteSettings;
  isShared: boolean;
  /** Changes whenever the quote's figures might. */
  fingerprint: string;
}

export const notReady = (graph: string): string =>
  `The graph "${graph}" has not been uploaded yet, or its probabilities are being learnt. Ask again later.`;

/** `settings` is a campaign file with a quote's own keys. Like a run's, these inputs can be inspected by the API. */
export async function inspectQuote(
  deployment: Deployment,
  who: Omit<Asker, 'graph'>,
  { budgets, reach, ...stated }: Record<string, unknown>,
): Promise<QuoteInputs> {
  const asked = parseSettings(quoteShape, { budgets, reach });
  const { graph, own } = partsOf(stated);
  const effective = await effectiveCampaign(deployment, { ...who, graph }, own, asked.budgets);
  const { terms, files } = effective;
  let { campaign } = effective;
  if (!terms && own.target == null) campaign = { ...campaign, target: QUOTE_TARGET };
  if (terms) {
    // As in a run, an advertiser's budget holds even if every offer is taken up. Terms with no fees are not refused.
    const budget = terms.choices.budget ?? campaign.budget ?? campaign.expectedBudget;
    campaign = { ...campaign, budget, expectedBudget: undefined };
  } else checkTakesBudget(campaign);
  const { graphObject, fitWarning } = await findGraph(deployment, graph, campaign);
  const isShared = (await findSettings(deployment.bucket, keys.sharingStem(graph))).length > 0;
  const contents = [...files.values()].map((parts) => parts.map(({ etag }) => etag));
  const decisive = [graph, graphObject?.etag, campaign, terms?.fingerprint, contents, asked, isShared];
  const fingerprint = fingerprintOf(decisive);
  return { graph, graphObject, fitWarning, campaign, files, terms, asked, isShared, fingerprint };
}
