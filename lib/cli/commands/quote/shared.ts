/** What a quote on this machine and one from a deployment have in common. */
import { join } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { type QuoteSettings, quoteShape } from '../../../quote/settings.ts';
import type { Wording } from '../../../quote/text.ts';
import { commaList } from '../../flags/campaign.ts';
import { parseOptions } from '../../flags/schema-options.ts';
import { aligned, lines } from '../../terminal.ts';

export type QuoteFlags = Record<string, unknown> & { out: string };

export function quoteSettingsOf({ budgets, reach }: QuoteFlags): QuoteSettings {
  const listed = budgets === undefined ? undefined : commaList(String(budgets));
  if (listed?.some((budget) => /^0\d/.test(budget))) {
    throw new InputError(
      `Commas part the amounts of --budgets, so write thousands without them, as in 1000,2500, not "${budgets}".`,
    );
  }
  return parseOptions(quoteShape, { budgets: listed, reach });
}

export function quoteText({ head, rows, answers, notes }: Wording, folder: string): string {
  return lines([
    aligned([head, ...rows]),
    '',
    answers,
    '',
    notes,
    `The curve is in ${join(folder, 'quote.html')}.`,
  ]);
}
