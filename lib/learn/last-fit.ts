/** Reads the fit that a refit is to start from. */
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, InputError } from '../base/errors.ts';
import { type Fit, fitSchema } from './schema.ts';

/** Undefined if the text is not a fit.json that this version can read. */
export function fitIn(text: string): Fit | undefined {
  try {
    return fitSchema.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}

/** A fit is a few pages long, so a larger file is some other one. */
const MOST_BYTES = 1e7;

export async function openFit(given: Fit | string): Promise<Fit> {
  const fit = typeof given === 'string' ? await readFit(given) : fitSchema.safeParse(given).data;
  if (fit) return fit;
  const name = typeof given === 'string' ? given : '"lastFit"';
  throw new InputError(
    `${name}: this is not a fit that seedwise can read. Give the fit.json that learn wrote.`,
  );
}

async function readFit(path: string): Promise<Fit | undefined> {
  const failed = (error: unknown): never => {
    const problem =
      errorCode(error) === 'ENOENT' ? 'there is no such file' : `it cannot be read (${errorCode(error)})`;
    throw new InputError(`${path}: ${problem}, so there is no last fit to start from.`);
  };
  const file = await stat(path).catch(failed);
  if (file.isDirectory()) return readFit(join(path, 'fit.json'));
  return file.size > MOST_BYTES ? undefined : fitIn(await readFile(path, 'utf8').catch(failed));
}
