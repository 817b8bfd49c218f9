/** The flags of every command that runs a campaign on this machine. */
import { accessSync, constants, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { z } from 'zod';
import { errorCode, InputError } from '../../base/errors.ts';
import type { SessionOptions } from '../../pipeline/session.ts';
import { openInput } from '../open-input.ts';
import { addSchemaOptions, parseOptions } from './schema-options.ts';

const runShape = {
  json: z.boolean().default(false).describe('Print the report as JSON, and nothing else, on standard output'),
  quiet: z.boolean().default(false).describe('Show no progress'),
  threads: z
    .int()
    .min(1)
    .max(256)
    .optional()
    .meta({ description: 'The result does not depend on it (default: one a core)', placeholder: 'count' }),
  scratch: z.string().min(1).optional().meta({
    description: "For samples that do not fit in memory (default: the system's temporary folder)",
    placeholder: 'folder',
  }),
};

export const threadsShape = { threads: runShape.threads };

export function addRunOptions(command: Command): Command {
  return addSchemaOptions(command, runShape);
}

export function runOptionsOf(
  flags: Record<string, unknown>,
): Pick<SessionOptions, 'threads' | 'scratch' | 'open'> & { json: boolean; quiet: boolean } {
  const options = parseOptions(runShape, flags);
  if (options.scratch !== undefined) checkOutFolder(options.scratch, '--scratch');
  return { ...options, open: openInput };
}

/** Finds out before the run, not after it, that a folder cannot be written. It need not exist yet. */
export function checkOutFolder(folder: string, flag = '--out'): void {
  if (folder === '') throw new InputError(`${flag} must name a folder.`);
  for (let path = resolve(folder); ; path = dirname(path)) {
    try {
      if (!statSync(path).isDirectory())
        throw new InputError(`${flag} ${folder}: ${path} is a file, not a folder.`);
      accessSync(path, constants.W_OK);
      return;
    } catch (error) {
      if (error instanceof InputError) throw error;
      const code = errorCode(error);
      if (code === 'ENOENT' || code === 'ENOTDIR') continue;
      throw new InputError(`${flag} ${folder}: the folder cannot be written (${code}).`);
    }
  }
}
