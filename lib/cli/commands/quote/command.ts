import { Command } from 'commander';
import { InputError } from '../../../base/errors.ts';
import { asFlag } from '../../../campaign/parse-settings.ts';
import { solverShape } from '../../../campaign/solver-settings.ts';
import { QUOTE_TARGET, quoteShape } from '../../../quote/settings.ts';
import { addCampaignOptions } from '../../flags/campaign.ts';
import { addRunOptions } from '../../flags/run.ts';
import { addSchemaOptions } from '../../flags/schema-options.ts';
import { addRemoteOptions } from '../deployment.ts';

const EXAMPLES = `
The campaign's own --budget is the most that the quote picks by itself.
--time-limit is for all the budgets together.

Examples:
  seedwise quote graph.csr --seed-cost 5 --budgets 100,500,2000
  seedwise quote graph.csr --campaign spring.yaml --reach 20000
  seedwise quote network --remote --budgets 100,500,2000`;

const REMOTE_FLAGS = ['name', 'api', 'advertiser', 'bucket', 'startDate', 'endDate'];

export function quoteCommand(): Command {
  const command = new Command('quote')
    .summary('show what each of several budgets buys')
    .description('Prints the profit and reach at each budget, and writes quote.html and quote.json.')
    .argument('[graph]', 'A file or a folder in any supported format, an s3:// URL, or - for standard input')
    .option('--out <folder>', 'Where to write the results', 'seedwise-out');
  const { description, placeholder } = solverShape.target.meta() ?? {};
  const target = solverShape.target.unwrap().default(QUOTE_TARGET).meta({ description, placeholder });
  addRunOptions(addSchemaOptions(command, { ...quoteShape, target }));
  return addRemoteOptions(addCampaignOptions(command, ['target', 'method', 'search']))
    .addHelpText('after', EXAMPLES)
    .action(async (graph, flags) => {
      if (flags.remote) return (await import('./remote.ts')).runRemoteQuote(graph, flags);
      const stray = REMOTE_FLAGS.find((key) => command.getOptionValueSource(key) === 'cli');
      if (stray) throw new InputError(`${asFlag(stray)} needs --remote.`);
      if (graph === undefined)
        throw new InputError('Name the file of a graph, or ask a deployment with --remote.');
      return (await import('./run.ts')).runQuote(graph, flags);
    });
}
