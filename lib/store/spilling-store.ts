import { closeSync, openSync, read, rmSync, write } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { errorCode } from '../base/errors.ts';
import { joinPieces } from '../base/section-file.ts';
import type { Store } from './store.ts';

const readBytes = promisify(read);
const writeBytes = promisify(write);
const MOST_AT_ONCE = 1 << 30;

interface Spilled {
  path: string;
  size: number;
}

/**
 * Keeps objects in memory up to a size, and the rest in a temporary folder that is made when needed.
 *
 * Its caller also draws and sweeps, so turns of the event loop are far apart, and the other threads wait for what
 * they bring. Each read or write takes one turn: files are listed in memory, and opened and closed on the spot.
 */
export class SpillingStore implements Store {
  readonly #objects: Map<string, Uint8Array | Spilled> = new Map();
  readonly #parent: string;
  #room: number;
  #folder: Promise<string> | undefined;
  #filesMade = 0;

  constructor(memoryBytes: number, parent: string = tmpdir()) {
    this.#room = memoryBytes;
    this.#parent = parent;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const held = this.#objects.get(key);
    return held && 'path' in held ? readSpilled(held) : held;
  }

  async put(key: string, pieces: readonly Uint8Array[]): Promise<void> {
    const size = pieces.reduce((total, piece) => total + piece.length, 0);
    const earlier = this.#objects.get(key);
    if (size <= this.#room + (earlier instanceof Uint8Array ? earlier.length : 0)) {
      this.#room -= size;
      return this.#replace(key, pieces.length === 1 ? pieces[0] : joinPieces(pieces));
    }
    this.#folder ??= mkdtemp(join(this.#parent, 'seedwise-'));
    const path = join(await this.#folder, String(this.#filesMade++));
    await writeSpilled(path, pieces);
    this.#replace(key, { path, size });
  }

  async has(key: string): Promise<boolean> {
    return this.#objects.has(key);
  }

  async remove(key: string): Promise<void> {
    for (const held of this.#objects.keys())
      if (held === key || held.startsWith(`${key}/`)) this.#replace(held);
  }

  async fileOf(key: string): Promise<string | undefined> {
    const held = this.#objects.get(key);
    return held && 'path' in held ? held.path : undefined;
  }

  locate(key: string): string {
    return join(this.#parent, 'seedwise-*', key);
  }

  /** Removes everything, and the folder. */
  async dispose(): Promise<void> {
    for (const held of this.#objects.values()) if (held instanceof Uint8Array) this.#room += held.length;
    this.#objects.clear();
    const folder = await this.#folder?.catch(() => undefined);
    this.#folder = undefined;
    if (folder) await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #replace(key: string, object?: Uint8Array | Spilled): void {
    const earlier = this.#objects.get(key);
    if (object) this.#objects.set(key, object);
    else this.#objects.delete(key);
    if (earlier instanceof Uint8Array) this.#room += earlier.length;
    else if (earlier) rmSync(earlier.path, { force: true });
  }
}

async function readSpilled({ path, size }: Spilled): Promise<Uint8Array | undefined> {
  let file: number;
  try {
    file = openSync(path, 'r');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
  try {
    const bytes = Buffer.allocUnsafeSlow(size);
    let done = 0;
    while (done < size) {
      const { bytesRead } = await readBytes(file, bytes, done, Math.min(size - done, MOST_AT_ONCE), done);
      if (bytesRead === 0) break;
      done += bytesRead;
    }
    return bytes.subarray(0, done);
  } finally {
    closeSync(file);
  }
}

async function writeSpilled(path: string, pieces: readonly Uint8Array[]): Promise<void> {
  const file = openSync(path, 'wx');
  try {
    for (const piece of pieces) {
      for (let done = 0; done < piece.length; )
        done += (await writeBytes(file, piece, done, Math.min(piece.length - done, MOST_AT_ONCE)))
          .bytesWritten;
    }
  } finally {
    closeSync(file);
  }
}
