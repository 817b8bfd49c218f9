import { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { type Campaign, campaignShape, spellingOf } from '../campaign/schema.ts';
import { isRecord } from '../campaign/typed-values.ts';

const MOST_BUDGETS = 20;

/** What `quote` takes beside the campaign, as flags, as options or in a request to a deployment. */
export const quoteShape = {
  budgets: z
    .array(campaignShape.budget.unwrap())
    .min(1)
    .max(MOST_BUDGETS)
    .optional()
    .meta({
      description: `Up to ${MOST_BUDGETS} budgets to quote (default: round ones, up to where more stops paying)`,
      placeholder: 'list',
    }),
  reach: z.number().positive().optional().meta({
    description: 'Also find the least budget that reaches this many of the audience',
    placeholder: 'users',
  }),
};

export type QuoteSettings = z.output<z.ZodObject<typeof quoteShape>>;

/** Lower than a run's, since the last two points can take a third of the work, and a quote seeds nobody. */
export const QUOTE_TARGET = 0.93;

/** `stated` is the campaign before its defaults are filled in. */
export function withQuoteTarget<Stated>(stated: Stated): Stated {
  return isRecord(stated) ? { ...stated, target: stated.target ?? QUOTE_TARGET } : stated;
}

/** Refuses a campaign that could not be given a budget. */
export function checkTakesBudget(campaign: Campaign): void {
  const name = spellingOf(campaign);
  const { seedCost, seedCostColumn, method, search } = campaign;
  if (!seedCost && seedCostColumn === undefined) {
    throw new InputError(
      'A quote is about budgets for the incentives paid to seeds, and there are none. ' +
        `Give ${name('seedCost')} or ${name('seedCostColumn')}.`,
    );
  }
  if (method === 'paper' || search !== 'best') {
    const choice = method === 'paper' ? `${name('method')} paper` : `${name('search')} ${search}`;
    throw new InputError(`${choice} cannot give a quote: the paper does not cover a budget.`);
  }
}
