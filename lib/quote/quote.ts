/** A quote on one machine. */
import { collectIfLarge } from '../base/garbage.ts';
import { parseCampaign } from '../campaign/parse-campaign.ts';
import { parseSettings } from '../campaign/parse-settings.ts';
import type { CampaignInput } from '../campaign/schema.ts';
import { type GraphInput, type Session, type SessionOptions, withSession } from '../pipeline/session.ts';
import { memoryBudgetOf, sizeOf } from '../runtime/memory-budget.ts';
import { SpillingStore } from '../store/spilling-store.ts';
import { quoteOf } from './result.ts';
import { runFolder, sampleFolder } from './run-store.ts';
import type { Quote } from './schema.ts';
import { checkTakesBudget, type QuoteSettings, quoteShape, withQuoteTarget } from './settings.ts';
import type { QuoteState } from './state.ts';
import { isQuoted, quoteProgress, startQuote, stepQuote } from './steps.ts';

export interface QuoteOptions extends SessionOptions, QuoteSettings {}

/** What each of several budgets would earn and reach, with bounds that hold together. It writes no files. */
export async function quote(
  graph: GraphInput,
  campaign: CampaignInput = {},
  options: QuoteOptions = {},
): Promise<Quote> {
  const asked = parseSettings(quoteShape, { budgets: options.budgets, reach: options.reach });
  checkTakesBudget(parseCampaign(campaign));
  return withSession(graph, withQuoteTarget(campaign), options, async (session) => {
    const { instance, campaign } = session.prepared;
    return quoteOf(session, await driveLocally(startQuote(instance, campaign, asked), session, options));
  });
}

async function driveLocally(
  first: QuoteState,
  { prepared: { instance }, pool, startedAt }: Session,
  { scratch: folder, signal, onProgress }: SessionOptions,
): Promise<QuoteState> {
  const { storeBytes, scratchBytes } = memoryBudgetOf(sizeOf(instance), first.settings);
  const [store, scratch] = [storeBytes, scratchBytes].map((bytes) => new SpillingStore(bytes, folder));
  let state = first;
  try {
    while (!isQuoted(state)) {
      await collectIfLarge(instance.diffusion.nodeCount);
      signal?.throwIfAborted();
      onProgress?.(quoteProgress(state, startedAt));
      const { run, findings } = state;
      state = await stepQuote(state, { instance, store, scratch, pool, signal });
      if (!run || state.run) continue;
      // A run has ended, and only the sets that it hands on are still needed.

      await Promise.all([store.remove(runFolder(findings.length)), scratch.dispose()]);
      for (let owner = 0; owner <= findings.length; owner++)
        if (owner !== state.heirloom?.sample?.stream?.at(-1)) await store.remove(sampleFolder(owner));
    }
    return state;
  } finally {
    await Promise.all([store.dispose(), scratch.dispose()]);
  }
}
