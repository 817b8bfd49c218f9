/** What the commands that talk to a deployment share. Their work, and the AWS SDK, load only when one runs. */
import { Command, Option } from 'commander';

export const WATCH = 'Follow the run until it ends. The exit status then says how it went';

export const apiOption = (): Option => new Option('--api <url>', "The deployment's API").env('SEEDWISE_API');

export const bucketOption = (): Option =>
  new Option('--bucket <name>', "The deployment's bucket").env('SEEDWISE_BUCKET');

export const jsonOption = (): Option =>
  new Option('--json', 'Print the answer as JSON, and nothing else, on standard output');

export function deploymentCommand(name: string, summary: string): Command {
  return new Command(name)
    .summary(summary)
    .addOption(apiOption())
    .addOption(new Option('--advertiser <name>', 'Whose campaigns these are').env('SEEDWISE_ADVERTISER'))
    .addOption(jsonOption());
}
