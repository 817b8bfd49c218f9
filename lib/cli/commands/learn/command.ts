import { Command } from 'commander';
import { graphShape, learnShape, logShape } from '../../../learn/settings.ts';
import { LOG_HEADING } from '../../flags/log.ts';
import { GRAPH_ARGUMENT } from '../../flags/read.ts';
import { threadsShape } from '../../flags/run.ts';
import { addSchemaOptions } from '../../flags/schema-options.ts';

const EXAMPLES = `
The log has a row for each time that a user shared or bought an item: the user,
the item and the time. Every command takes graph.csr in place of the original.

Examples:
  seedwise learn follows.csv shares.csv --reverse
  seedwise optimize seedwise-out/graph.csr --max-seeds 50 --cost-ratio 0.2
  seedwise learn friends.txt orders/ --undirected --time-column paid_at

Exit status: 0 whatever the verdict, 2 for bad input, 1 for any other failure.`;

export function learnCommand(): Command {
  const command = new Command('learn')
    .summary('learn how ads spread from a log of past adoptions')
    .description("Learns each arc's probability, and writes graph.csr, fit.html and fit.json.")
    .argument('<graph>', GRAPH_ARGUMENT)
    .argument('<log>', 'A table of who adopted what, and when, given in any of the same ways')
    .option('--out <folder>', 'Where to write the results', 'seedwise-out')
    .option('--last-fit <path>', 'Start from this fit.json, or the one in this folder')
    .option('--json', 'Print fit.json, and nothing else, on standard output')
    .option('--quiet', 'Show no progress');
  addSchemaOptions(command, { ...threadsShape, ...learnShape });
  addSchemaOptions(command, logShape, LOG_HEADING);
  return addSchemaOptions(command, graphShape, 'Reading the graph:')
    .addHelpText('after', EXAMPLES)
    .action(async (graph, log, flags) => (await import('./run.ts')).runLearn(graph, log, flags));
}
