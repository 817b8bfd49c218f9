import pMap from 'p-map';
import { InputError } from '../../base/errors.ts';
import { parseSettings } from '../../campaign/parse-settings.ts';
import { graphAt, keys } from '../keys.ts';
import { isGranted } from '../tenancy.ts';
import { readTerms } from '../terms/read-terms.ts';
import type { Call, Reply } from './call.ts';
import { type GraphEntry, pageQuerySchema } from './schemas.ts';

export async function listGraphs(call: Call): Promise<Reply> {
  const { limit, next = '' } = parseSettings(pageQuerySchema.shape, call.query);
  const after = Buffer.from(next, 'base64url').toString();
  // The page is cut after the grant is applied, so that no token names a graph that is not the advertiser's.
  const granted = (await call.api.bucket.list(keys.allGraphs))
    .flatMap(({ key, modified }) => {
      const graph = graphAt(key);
      return graph && graph > after && isGranted(call.grant, graph) ? { graph, updatedAt: modified } : [];
    })
    .sort((a, b) => (a.graph < b.graph ? -1 : 1));
  const graphs = await pMap(
    granted.slice(0, limit),
    async (entry) => ({ ...entry, terms: await openTerms(call, entry.graph) }),
    { concurrency: 16 },
  );
  const last = granted.length > limit ? graphs[limit - 1].graph : undefined;
  return { status: 200, body: { graphs, next: last && Buffer.from(last).toString('base64url') } };
}

/** Only what a refusal or a report would tell the advertiser anyway. */
async function openTerms({ api, grant }: Call, graph: string): Promise<GraphEntry['terms']> {
  try {
    const terms = await readTerms(api.bucket, graph, grant);
    if (!terms) return undefined;
    const { audienceColumns, budgetStep, campaign } = terms;
    const maxBudget = campaign.budget ?? campaign.expectedBudget;
    return { usable: true, audienceColumns, maxBudget, budgetStep, currency: campaign.currency };
  } catch (error) {
    if (error instanceof InputError) return { usable: false };
    throw error;
  }
}
