import { Command } from 'commander';
import { periodShape, wavesShape } from '../../../campaign/running/settings.ts';
import { reportShape } from '../../../campaign/schema.ts';
import { logShape } from '../../../learn/settings.ts';
import { addCampaignOptions, RUNNING_HEADING } from '../../flags/campaign.ts';
import { addLogOptions } from '../../flags/log.ts';
import { addRunOptions } from '../../flags/run.ts';
import { addSchemaOptions } from '../../flags/schema-options.ts';

const EXAMPLES = `
An arc from A to B means that A influences B. With no settings, every user
reached earns 1, and costs in proportion to the users they pass the ad on to.

Examples:
  seedwise optimize follows.csv --reverse
  seedwise optimize follows.csv --reverse --log shares.csv --max-seeds 50
  seedwise optimize friends.txt.gz --undirected --cost-ratio 0.2 --out results
  seedwise optimize graph.csr --users users.csv --seed-cost 5 --budget 10000
  seedwise optimize graph.csr --campaign spring.yaml --previous results --json

Exit status: 0 for a result, 2 for bad input, 1 for any other failure.`;

export function optimizeCommand(): Command {
  const command = new Command('optimize')
    .summary('pick the users to seed, and prove how good they are')
    .description('Picks the users to seed, and writes seeds.txt, seeds.csv, report.html and report.json.')
    .argument('<graph>', 'A file or a folder in any supported format, an s3:// URL, or - for standard input')
    .option('--out <folder>', 'Where to write the results', 'seedwise-out')
    .option('--dry-run', 'Only estimate memory, disk, time, and the cost on AWS')
    .option(
      '--previous <path>',
      "An earlier run's folder, or a list of seeds. They are kept if they still meet the target",
    );
  addLogOptions(
    addRunOptions(addSchemaOptions(command, reportShape)),
    'A log of adoptions. Learn the probabilities from it first, as learn does',
    logShape,
  );
  return addSchemaOptions(addCampaignOptions(command), { ...wavesShape, ...periodShape }, RUNNING_HEADING)
    .addHelpText('after', EXAMPLES)
    .action(async (graph, flags) => (await import('./run.ts')).runOptimize(graph, flags));
}
