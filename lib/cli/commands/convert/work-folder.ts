import { mkdtemp, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { LostWorkError, type WorkSpace } from '../../../graph/external/work-space.ts';
import { writePieces } from '../../../store/atomic-files.ts';

/** A hidden folder for a conversion's work files, which is made only if there are any. */
export class WorkFolder implements WorkSpace {
  private readonly parent: string;
  private folder?: string;
  private count = 0;

  constructor(parent: string) {
    this.parent = parent;
  }

  async put(pieces: readonly Uint8Array[]): Promise<string> {
    this.folder ??= await mkdtemp(join(this.parent, '.seedwise-convert-'));
    const path = join(this.folder, String(this.count++));
    await writePieces(path, pieces);
    return path;
  }

  async read(path: string, offset: number, target: Uint8Array): Promise<void> {
    const file = await open(path);
    try {
      for (let filled = 0; filled < target.length; ) {
        const { bytesRead } = await file.read(target, filled, target.length - filled, offset + filled);
        if (bytesRead === 0) throw new LostWorkError(path);
        filled += bytesRead;
      }
    } finally {
      await file.close();
    }
  }

  async remove(): Promise<void> {
    if (this.folder) await rm(this.folder, { recursive: true, force: true });
  }
}
