#!/usr/bin/env node
/** The command. Each subcommand loads its heavy code only when it runs, so that help answers at once. */
import { Command, CommanderError } from 'commander';
import { z } from 'zod';
import manifest from '../../package.json' with { type: 'json' };
import { errorCode } from '../base/errors.ts';
import { cancelCommand } from './commands/cancel/command.ts';
import { compareCommand } from './commands/compare/command.ts';
import { convertCommand } from './commands/convert/command.ts';
import { evaluateCommand } from './commands/evaluate/command.ts';
import { inspectCommand } from './commands/inspect/command.ts';
import { optimizeCommand } from './commands/optimize/command.ts';
import { resultsCommand } from './commands/results/command.ts';
import { statusCommand } from './commands/status/command.ts';
import { submitCommand } from './commands/submit/command.ts';
import { describeFailure } from './failures.ts';
import { printable } from './terminal.ts';

const COMMANDS: Command[] = [
  optimizeCommand(),
  inspectCommand(),
  convertCommand(),
  evaluateCommand(),
  compareCommand(),
  submitCommand(),
  statusCommand(),
  resultsCommand(),
  cancelCommand(),
];

const HELP_WIDTH = 120;

const EXAMPLES = `
Examples:
  seedwise inspect follows.csv --reverse      see how a file is read
  seedwise optimize follows.csv --reverse     pick seeds; each row means "A follows B"
  seedwise optimize friends.txt --undirected --max-seeds 50 --cost-ratio 0.2
  seedwise help optimize                      all of a command's options`;

function program(): Command {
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

function fail(error: unknown): void {
  const { message, status } = describeFailure(error);
  process.stderr.write(`seedwise: ${printable(message)}\n`);
  if (process.env.SEEDWISE_DEBUG) console.error(error);
  process.exitCode = status;
}

// Compiling a schema costs more than it saves, where each is used once.
z.config({ jitless: true });

// A reader that has seen enough, such as `head`, is no failure, and the run's files are still wanted.
process.stdout.on('error', (error) => errorCode(error) === 'EPIPE' || fail(error));
process.stderr.on('error', () => undefined);

try {
  await program().parseAsync();
} catch (error) {
  // Commander has already printed its message.
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else fail(error);
}
