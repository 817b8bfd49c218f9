import { CommanderError } from 'commander';
import { z } from 'zod';
import { errorCode } from '../base/errors.ts';
import { describeFailure } from './failures.ts';
import { program } from './program.ts';
import { printable } from './terminal.ts';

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

// Node would end with status 0, as if the results had been written.
const stalled = (): void => fail(new Error('The command was left waiting for work that never ended.'));
process.once('beforeExit', stalled);

program()
  .parseAsync()
  .finally(() => process.off('beforeExit', stalled))
  .catch((error) => {
    // Commander has already printed its message.
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else fail(error);
  });
