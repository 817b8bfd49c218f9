/** The commands. Each loads its heavy code only when it runs, so that help answers at once. */

import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { allocateCommand } from './commands/allocate/command.ts';
import { compareCommand } from './commands/compare/command.ts';
import { convertCommand } from './commands/convert/command.ts';
import { deploymentCommands } from './commands/deployment.ts';
import { evaluateCommand } from './commands/evaluate/command.ts';
import { inspectCommand } from './commands/inspect/command.ts';
import { learnCommand } from './commands/learn/command.ts';
import { optimizeCommand } from './commands/optimize/command.ts';
import { quoteCommand } from './commands/quote/command.ts';
import { watchRepeats } from './flags/repeats.ts';
import { helpWidth, shortenHelp, WIDEST } from './help.ts';
import { printable } from './terminal.ts';

const LOCAL_COMMANDS = [
  optimizeCommand,
  quoteCommand,
  allocateCommand,
  learnCommand,
  inspectCommand,
  convertCommand,
  evaluateCommand,
  compareCommand,
];

const EXAMPLES = `
Examples:
  seedwise inspect follows.csv --reverse      see how a file is read
  seedwise optimize follows.csv --reverse     pick seeds; each row means "A follows B"
  seedwise optimize friends.txt --undirected --max-seeds 50 --cost-ratio 0.2
  seedwise learn follows.csv shares.csv --reverse
  seedwise help optimize                      all of a command's options`;

const oneLine = (error: string): string => error.replace(/^error: |\n$/g, '').replace('\n(', ' (');

export function program(): Command {
  const seedwise = new Command('seedwise')
    .description(
      'Picks the users to seed so that a viral campaign earns the most, and proves how near to the best possible they are.',
    )
    .version(manifest.version)
    .addHelpText('after', EXAMPLES)
    .configureHelp({
      helpWidth: helpWidth(WIDEST),
      minWidthToWrap: 24,
      subcommandDescription: (command) =>
        (command.summary() || command.description()).replace(/^./, (first) => first.toLowerCase()),
    })
    // `help COMMAND` does not pass through this hook.
    .hook('preSubcommand', (_, command) => shortenHelp(command))
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(`seedwise: ${printable(oneLine(text))}\n`) });
  for (const command of [...LOCAL_COMMANDS.map((make) => make()), ...deploymentCommands()])
    seedwise.addCommand(watchRepeats(command).copyInheritedSettings(seedwise));
  return seedwise;
}
