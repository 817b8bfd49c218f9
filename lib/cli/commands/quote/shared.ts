/** What a quote on this machine and one from a deployment have in common. */
import { join } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { type QuoteSettings, quoteShape } from '../../../quote/settings.ts';
import type { Wording } from '../../../quote/text.ts';
import { commaList } from '../../flags/campaign.ts';
import { parseOptions } from '../../flags/schema-options.ts';
import { warningsOf } from '../../summary.ts';
import { aligned, lines } from '../../terminal.ts';

export type QuoteFlags = Record<string, unknown> & { out: string };

export function quoteSettingsOf({ budgets, reach }: QuoteFlags): QuoteSettings {
  const listed = budgets === undefined ? undefined : commaList(String(budgets));
  if (listed?.some((budget) => /^0\d/.test(budget))) {
    throw new InputError(
      `Commas part the amounts of --budgets, so write thousands without them, as in 1000,2500, not "${budgets}".`,
    );
  }
  const asked = parseOptions(quoteShape, { budgets: listed, reach });
  const at = listed?.findIndex(mayBeThousands) ?? -1;
  if (listed && at >= 0) {
    const [head, tail] = listed.slice(at);
    const warning = `--budgets reads "${head},${tail}" as two budgets. For one, write ${head}${tail}.`;
    process.stderr.write(warningsOf([warning]));
  }
  return asked;
}

/** Whether "1" and "500" stand where two budgets seldom would: alone, under one currency sign, or out of order. */
function mayBeThousands(head: string, at: number, listed: string[]): boolean {
  if (!/^\D*[1-9]\d?$/.test(head) || !/^\d{3}\D*$/.test(listed[at + 1] ?? '')) return false;
  return listed.length === 2 || /^\D/.test(head) || Number(listed[at - 1]) > Number(head);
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
