import { access, mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorCode } from '../base/errors.ts';
import { temporaryName, writePieces } from './atomic-files.ts';
import type { Store } from './store.ts';

/** One file an object, under `root`. */
export class FolderStore implements Store {
  readonly #root: string;

  constructor(root: string) {
    this.#root = root;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const file = await open(this.locate(key)).catch(absent);
    if (!file) return undefined;
    try {
      // One read call, where `readFile` would return to the event loop every 512 KiB.
      const bytes = Buffer.allocUnsafeSlow((await file.stat()).size);
      let done = 0;
      while (done < bytes.length) {
        const { bytesRead } = await file.read(bytes, done, Math.min(bytes.length - done, 1 << 30));
        if (bytesRead === 0) break;
        done += bytesRead;
      }
      return bytes.subarray(0, done);
    } finally {
      await file.close();
    }
  }

  async put(key: string, pieces: readonly Uint8Array[]): Promise<void> {
    const path = this.locate(key);
    const temporary = temporaryName(path);
    await mkdir(dirname(path), { recursive: true });
    try {
      await writePieces(temporary, pieces);
      await rename(temporary, path);
    } catch (error) {
      await rm(temporary, { force: true });
      throw error;
    }
  }

  async has(key: string): Promise<boolean> {
    return (await access(this.locate(key)).then(() => true, absent)) ?? false;
  }

  async remove(key: string): Promise<void> {
    await rm(this.locate(key), { recursive: true, force: true });
  }

  locate(key: string): string {
    return join(this.#root, key);
  }
}

function absent(error: unknown): undefined {
  if (errorCode(error) === 'ENOENT') return undefined;
  throw error;
}
