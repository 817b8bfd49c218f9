import { Command } from 'commander';
import { quoteShape } from '../../../quote/settings.ts';
import { addCampaignOptions } from '../../flags/campaign.ts';
import { addRunOptions } from '../../flags/run.ts';
import { addSchemaOptions } from '../../flags/schema-options.ts';

const EXAMPLES = `
The campaign's own --budget is the most that the quote picks by itself.
--time-limit is for all the budgets together.

Examples:
  seedwise quote graph.csr --seed-cost 5 --budgets 100,500,2000
  seedwise quote graph.csr --campaign spring.yaml --reach 20000`;

export function quoteCommand(): Command {
  const command = new Command('quote')
    .summary('show what each of several budgets buys')
    .description('Prints the profit and reach at each budget, and writes quote.html and quote.json.')
    .argument('<graph>', 'A file or a folder in any supported format, an s3:// URL, or - for standard input')
    .option('--out <folder>', 'Where to write the results', 'seedwise-out');
  addRunOptions(addSchemaOptions(command, quoteShape));
  return addCampaignOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (graph, flags) => (await import('./run.ts')).runQuote(graph, flags));
}
