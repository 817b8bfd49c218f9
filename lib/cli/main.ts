#!/usr/bin/env node
// Node's cached code for its own modules serves only until a V8 flag is set, so those that a run needs come first.
import 'node:crypto';
import 'node:stream';
import 'node:worker_threads';
import { setFlagsFromString } from 'node:v8';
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

// The kernels are small and their calls are long, so a first, unoptimised version only loses time.
setFlagsFromString('--no-liftoff');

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
