/** Finds the seeds that a run is compared with. */
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { idOf } from '../../../graph/ids.ts';
import type { PreviousSeeds } from '../../../optimize/optimize.ts';
import type { Session } from '../../../pipeline/session.ts';
import { idsIn } from '../../../report/seed-files.ts';
import { openInput } from '../../open-input.ts';

/** `path` is an earlier run's folder, or any list of ids. Some of them may have left the graph. */
export async function readPrevious(
  path: string,
  { graph, prepared }: Session,
  signal: AbortSignal,
): Promise<PreviousSeeds> {
  const { readIdList } = await import('../../../formats/read-id-list.ts');
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  const sources = await openInput(isFolder ? join(path, 'seeds.txt') : path);
  const { listColumn, listSheet } = prepared.campaign;
  const options = { listColumn, listSheet, unknown: 'warn', signal } as const;
  const { nodes, unknownIds } = await readIdList(sources, graph.ids, options);
  const seeds = Array.from(nodes, (node) => idOf(graph.ids, node)).concat(unknownIds);
  return { seeds, mayKeep: true, name: path };
}

/** The result that this run will replace, if it is one for the same graph. */
export async function lastRunIn(folder: string, graphName: string): Promise<PreviousSeeds | undefined> {
  try {
    const report = JSON.parse(await readFile(join(folder, 'report.json'), 'utf8'));
    if (report.graph.name !== graphName) return undefined;
    const seeds = idsIn(await readFile(join(folder, 'seeds.txt')));
    // A list that has been edited is no longer that run's.
    const intact = seeds.length === report.seeds.count && seeds.every((id) => /^[^\r]{1,1024}$/.test(id));
    return intact ? { seeds, mayKeep: false } : undefined;
  } catch {
    // Nobody asked for the comparison, so nothing that is in the folder may fail the run.
    return undefined;
  }
}
