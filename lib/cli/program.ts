/** The commands. Each loads its heavy code only when it runs, so that help answers at once. */

import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { compareCommand } from './commands/compare/command.ts';
import { convertCommand } from './commands/convert/command.ts';
import { deploymentCommands } from './commands/deployment-commands.ts';
import { evaluateCommand } from './commands/evaluate/command.ts';
import { inspectCommand } from './commands/inspect/command.ts';
import { learnCommand } from './commands/learn/command.ts';
import { optimizeCommand } from './commands/optimize/command.ts';
import { printable } from './terminal.ts';

const COMMANDS: Command[] = [
  optimizeCommand(),
  learnCommand(),
  inspectCommand(),
  convertCommand(),
  evaluateCommand(),
  compareCommand(),
  ...deploymentCommands(),
];

const HELP_WIDTH = 120;

const EXAMPLES = `
Examples:
  seedwise inspect follows.csv --reverse      see how a file is read
  seedwise optimize follows.csv --reverse     pick seeds; each row means "A follows B"
  seedwise optimize friends.txt --undirected --max-seeds 50 --cost-ratio 0.2
  seedwise learn follows.csv shares.csv --reverse
  seedwise help optimize                      all of a command's options`;

export function program(): Command {
  const seedwise = new Command('seedwise')
    .description(
      'Picks the users to seed so that a viral campaign earns the most, and proves how near to the best possible they are.',
    )
    .version(manifest.version)
    .addHelpText('after', EXAMPLES)
    .configureHelp({
      helpWidth: Math.min(process.stdout.columns || HELP_WIDTH, HELP_WIDTH),
      minWidthToWrap: 24,
      subcommandDescription: (command) =>
        (command.summary() || command.description()).replace(/^./, (first) => first.toLowerCase()),
    })
    .exitOverride()
    .configureOutput({
      outputError: (text, write) =>
        write(
          `seedwise: ${printable(
            text
              .replace(/^error: /, '')
              .replace(/\n\(/, ' (')
              .trim(),
          )}\n`,
        ),
    });
  for (const command of COMMANDS) seedwise.addCommand(command.copyInheritedSettings(seedwise));
  return seedwise;
}
