/** What the commands that talk to a deployment share. Their work, and the AWS SDK, load only when one runs. */
import { Command, Option } from 'commander';

export const WATCH = 'Follow the run until it ends. The exit status then says how it went';

export function deploymentCommand(name: string, summary: string): Command {
  return new Command(name)
    .summary(summary)
    .addOption(new Option('--api <url>', "The deployment's API").env('SEEDWISE_API'))
    .addOption(new Option('--advertiser <name>', 'Whose campaigns these are').env('SEEDWISE_ADVERTISER'))
    .option('--json', 'Print the answer as JSON, and nothing else, on standard output');
}
