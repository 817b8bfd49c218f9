import { randomUUID } from 'node:crypto';
import { renameSync } from 'node:fs';
import { mkdir, open, rm, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../base/errors.ts';

type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface FileContent<Content extends Pieces = readonly Uint8Array[]> {
  path: string;
  pieces: Content;
}

function temporaryName(path: string): string {
  return join(dirname(path), `.${basename(path)}.${randomUUID().slice(0, 8)}.tmp`);
}

export async function writePieces(
  path: string,
  pieces: Pieces,
  options: { signal?: AbortSignal; durable?: boolean } = {},
): Promise<void> {
  const file = await open(path, 'wx');
  try {
    for await (const piece of pieces) {
      for (let done = 0; done < piece.length; ) {
        options.signal?.throwIfAborted();
        done += (await file.write(piece, done, Math.min(piece.length - done, 1 << 26))).bytesWritten;
      }
    }
    if (options.durable) await file.sync();
  } finally {
    await file.close();
  }
}

/**
 * Replaces the files together. Each is first written whole under another name, so that a full disk or
 * an interrupt leaves the earlier files as they were, and nothing new behind.
 */
export async function writeFilesAtomically(
  files: readonly FileContent<Pieces>[],
  signal?: AbortSignal,
): Promise<void> {
  const staged = files.map((file) => ({ ...file, temporary: temporaryName(file.path) }));
  const newFolders: string[] = [];
  try {
    for (const { path, temporary, pieces } of staged) {
      if ((await stat(path).catch(() => undefined))?.isDirectory()) {
        throw new InputError(`${path} is a folder, so a file cannot be written there.`);
      }
      newFolders.unshift(...(await makeFolder(dirname(path))));
      await writePieces(temporary, pieces, { signal, durable: true });
    }
    signal?.throwIfAborted();
    // Synchronous, so that no signal handler runs between two renames.
    for (const { path, temporary } of staged) renameSync(temporary, path);
  } catch (error) {
    await Promise.allSettled(staged.map(({ temporary }) => rm(temporary, { force: true })));
    for (const folder of newFolders) await rmdir(folder).catch(() => undefined);
    throw error;
  }
}

/** Returns the folders that had to be made, innermost first. */
async function makeFolder(folder: string): Promise<string[]> {
  const outermost = await mkdir(resolve(folder), { recursive: true });
  const made: string[] = [];
  if (outermost === undefined) return made;
  for (let at = resolve(folder); at.length >= outermost.length; at = dirname(at)) made.push(at);
  return made;
}
