import { existsSync } from 'node:fs';
import { totalmem } from 'node:os';
import { dirname, resolve } from 'node:path';
import { type Converted, convert } from '../../../formats/conversion/convert.ts';
import { HELD_SHARE, STEP_BYTES } from '../../../formats/conversion/pace.ts';
import type { GraphOptions } from '../../../formats/options.ts';
import type { Outline } from '../../../graph/graph.ts';
import { writeFilesAtomically } from '../../../store/atomic-files.ts';
import { openInput } from '../../open-input.ts';
import { WorkFolder } from './work-folder.ts';

export async function convertToFile(path: string, out: string, options: GraphOptions): Promise<Outline> {
  // Beside the result, since the system's temporary folder may itself be in memory.
  const space = new WorkFolder(nearestFolder(out));
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const pace = { space, stepBytes: STEP_BYTES, heldBytes: HELD_SHARE * memory };
  try {
    // With no `isDue`, it never pauses.
    const { file, outline } = (await convert(await openInput(path), options, pace)) as Converted;
    await writeFilesAtomically([{ path: out, pieces: file.chunks() }], options.signal);
    return outline;
  } finally {
    await space.remove();
  }
}

function nearestFolder(path: string): string {
  const folder = dirname(resolve(path));
  return existsSync(folder) ? folder : nearestFolder(folder);
}
