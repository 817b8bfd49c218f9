import { parseCampaign } from '../../../campaign/parse-campaign.ts';
import { quoteFiles } from '../../../quote/page.ts';
import { quote } from '../../../quote/quote.ts';
import { withQuoteTarget } from '../../../quote/settings.ts';
import { wordingOf } from '../../../quote/text.ts';
import { writeResult } from '../../../report/files.ts';
import { campaignFromFlags } from '../../flags/campaign.ts';
import { checkOutFolder, runOptionsOf } from '../../flags/run.ts';
import { interruptible } from '../../interrupt.ts';
import { withProgress } from '../../progress.ts';
import { warningsOf } from '../../summary.ts';
import { print } from '../../terminal.ts';
import { type QuoteFlags, quoteSettingsOf, quoteText } from './shared.ts';

export async function runQuote(graph: string, flags: QuoteFlags): Promise<void> {
  const { json, quiet, ...run } = runOptionsOf(flags);
  const options = { ...run, ...quoteSettingsOf(flags) };
  const campaign = await campaignFromFlags(flags, (settings, name) =>
    parseCampaign(withQuoteTarget(settings), name),
  );
  checkOutFolder(flags.out);
  await interruptible(async (signal) => {
    const quoted = await withProgress(quiet, (onProgress) =>
      quote(graph, campaign, { ...options, signal, onProgress }),
    );
    await writeResult({ files: quoteFiles(quoted) }, flags.out, { signal });
    process.stderr.write(warningsOf(quoted.warnings));
    print({ json }, quoted, quoteText(wordingOf(quoted), flags.out));
  });
}
