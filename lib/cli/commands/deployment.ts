/** The commands that talk to a deployment. Their work, and the AWS SDK, load only when one runs. */
import { Command, Option } from 'commander';
import { reportShape } from '../../campaign/schema.ts';
import { scheduleShape } from '../../cloud/campaign-schema.ts';
import { addCampaignOptions } from '../flags/campaign.ts';
import { addSchemaOptions } from '../flags/schema-options.ts';

const WATCH = 'Follow the run until it ends. The exit status then says how it went';

const apiOption = (): Option => new Option('--api <url>', "The deployment's API").env('SEEDWISE_API');

const bucketOption = (): Option =>
  new Option('--bucket <name>', "The deployment's bucket").env('SEEDWISE_BUCKET');

const jsonOption = (): Option =>
  new Option('--json', 'Print the answer as JSON, and nothing else, on standard output');

const advertiserOption = (): Option =>
  new Option('--advertiser <name>', 'Whose campaigns these are').env('SEEDWISE_ADVERTISER');

/** For a command that can also run on this machine. */
export function addRemoteOptions(command: Command): Command {
  const heading = 'In a deployment:';
  for (const option of [
    new Option('--remote', "Ask a deployment. The graph is then the name of one of the provider's"),
    new Option('--name <campaign>', 'Start from the settings of this saved campaign'),
    apiOption(),
    advertiserOption(),
    bucketOption(),
  ])
    command.addOption(option.helpGroup(heading));
  const { paused: _, ...dates } = scheduleShape;
  return addSchemaOptions(command, dates, heading);
}

function deploymentCommand(name: string, summary: string): Command {
  return new Command(name)
    .summary(summary)
    .addOption(apiOption())
    .addOption(advertiserOption())
    .addOption(jsonOption());
}

const SUBMIT_EXAMPLES = `
The files that the campaign names are uploaded with it, except s3:// URLs.

Examples:
  seedwise submit network --name spring --max-seeds 500 --watch
  seedwise submit --campaign spring.yaml
  seedwise submit follows.csv --upload --reverse --name spring  as the provider`;

function submitCommand(): Command {
  const command = deploymentCommand('submit', 'send a campaign to a deployment, and start a run')
    .description(
      'Sends a campaign to a deployment, where it replaces any of the same name, and starts a run.',
    )
    .argument('[graph]', 'The name of one of the provider\'s graphs (default: the campaign file\'s "graph")')
    .addOption(bucketOption())
    .option('--name <name>', "The campaign's name (default: that of its file, or else of the graph)")
    .option('--upload', 'The graph is a file or a folder: upload it first. Only the provider may')
    .option('--watch', WATCH);
  return addCampaignOptions(addSchemaOptions(command, { ...scheduleShape, ...reportShape }))
    .addHelpText('after', SUBMIT_EXAMPLES)
    .action(async (graph, flags) => (await import('./submit/run.ts')).runSubmit(graph, flags));
}

export const deploymentCommands = (): Command[] => [
  deploymentCommand('graphs', 'list the graphs that you may use in a deployment')
    .description("Lists the graphs that you may use, with what the provider's terms leave you to choose.")
    .addHelpText('after', '\nExamples:\n  seedwise graphs')
    .action(async (flags) => (await import('./graphs/run.ts')).runGraphs(flags)),
  submitCommand(),
  deploymentCommand('status', "show a deployment's campaigns, or how a run is going")
    .description('Shows a run. With no campaign, it lists every campaign with its last run.')
    .argument('[campaign]')
    .argument('[run]', 'Its number', 'last')
    .option('--all', "List all of the campaign's runs")
    .addOption(new Option('--watch', WATCH).conflicts('all'))
    .addOption(
      new Option(
        '--fit <graph>',
        "Show the state of this graph's fit instead. Only the provider may",
      ).conflicts(['all', 'watch']),
    )
    .addHelpText('after', '\nExamples:\n  seedwise status\n  seedwise status spring --watch')
    .action(async (campaign, run, flags) =>
      (await import('./status/run.ts')).runStatus(campaign, run, flags),
    ),
  deploymentCommand('results', "download a run's seeds and reports")
    .description("Downloads a run's seeds and reports. By default, those of the newest run that succeeded.")
    .argument('<campaign>')
    .argument('[run]', 'Its number', 'latest')
    .option('--out <folder>', 'Where to write them', 'seedwise-out')
    .option('--links', 'Print short-lived links to them instead')
    .addHelpText('after', '\nExamples:\n  seedwise results spring\n  seedwise results spring 3 --links')
    .action(async (campaign, run, flags) =>
      (await import('./results/run.ts')).runResults(campaign, run, flags),
    ),
  deploymentCommand('cancel', 'stop a run that is queued or running')
    .description('Stops a run that is queued or running. The campaign stays active.')
    .argument('<campaign>')
    .argument('[run]', 'Its number', 'last')
    .addHelpText('after', '\nExamples:\n  seedwise cancel spring')
    .action(async (campaign, run, flags) =>
      (await import('./cancel/run.ts')).runCancel(campaign, run, flags),
    ),
  new Command('doctor')
    .summary('check a deployment from end to end, with a tiny campaign')
    .description(
      "Takes a tiny campaign through upload, run, API and download, and cleans up. It names the first part that fails, and the likely cause. It needs the provider's credentials.",
    )
    .addOption(apiOption())
    .addOption(bucketOption())
    .option('--wait <seconds>', 'How long to wait for each part', '45')
    .addOption(jsonOption())
    .addHelpText('after', '\nExamples:\n  seedwise doctor --wait 120')
    .action(async (flags) => (await import('./doctor/run.ts')).runDoctor(flags)),
  new Command('usage')
    .summary("show each advertiser's runs and spend in a month")
    .description("Shows each advertiser's runs and spend in a month, at list prices. Only the provider may.")
    .argument('[month]', 'As in 2027-03 (default: this month, in UTC)')
    .addOption(bucketOption())
    .addOption(jsonOption())
    .addHelpText('after', '\nExamples:\n  seedwise usage 2027-03 --json')
    .action(async (month, flags) => (await import('./usage/run.ts')).runUsage(month, flags)),
];
