import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { joinPieces } from '../base/section-file.ts';
import { FolderStore } from './folder-store.ts';
import type { Store } from './store.ts';

/** Keeps objects in memory up to a size, and the rest in a temporary folder that is made when needed. */
export class SpillingStore implements Store {
  readonly #memory: Map<string, Uint8Array> = new Map();
  readonly #parent: string;
  #room: number;
  #folder: Promise<FolderStore> | undefined;

  constructor(memoryBytes: number, parent: string = tmpdir()) {
    this.#room = memoryBytes;
    this.#parent = parent;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return this.#memory.get(key) ?? (await this.#folder)?.get(key);
  }

  async put(key: string, pieces: readonly Uint8Array[]): Promise<void> {
    this.#forget(key);
    const bytes = pieces.reduce((total, piece) => total + piece.length, 0);
    if (bytes <= this.#room) {
      this.#room -= bytes;
      this.#memory.set(key, pieces.length === 1 ? pieces[0] : joinPieces(pieces));
      return;
    }
    this.#folder ??= mkdtemp(join(this.#parent, 'seedwise-')).then((root) => new FolderStore(root));
    await (await this.#folder).put(key, pieces);
  }

  async has(key: string): Promise<boolean> {
    return this.#memory.has(key) || ((await (await this.#folder)?.has(key)) ?? false);
  }

  async remove(key: string): Promise<void> {
    for (const held of this.#memory.keys())
      if (held === key || held.startsWith(`${key}/`)) this.#forget(held);
    await (await this.#folder)?.remove(key);
  }

  async fileOf(key: string): Promise<string | undefined> {
    return this.#memory.has(key) ? undefined : (await this.#folder)?.locate(key);
  }

  locate(key: string): string {
    return join(this.#parent, 'seedwise-*', key);
  }

  /** Removes everything, and the folder. */
  async dispose(): Promise<void> {
    for (const key of this.#memory.keys()) this.#forget(key);
    const folder = await this.#folder?.catch(() => undefined);
    this.#folder = undefined;
    if (folder) await rm(folder.locate(''), { recursive: true, force: true, maxRetries: 3 });
  }

  #forget(key: string): void {
    this.#room += this.#memory.get(key)?.length ?? 0;
    this.#memory.delete(key);
  }
}
