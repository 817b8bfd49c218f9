/** Other programs that pick seeds. Each gets the graph in its own format first, and that is not timed. */
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Graph } from '../lib/graph/graph.ts';
import { type Timed, temporaryFolder, timeProcess } from './harness.ts';

/** One whole run. The seeds are node numbers. */
export type Rival = (seeds: number) => Promise<Timed & { seeds: number[] }>;

const LINES_A_WRITE = 1e6;

/** SUBSIM (Guo, Wang, Wei and Chen, SIGMOD 2020), under weighted cascade, at ε = 0.01. */
export async function subsimOn(
  binary: string,
  { nodeCount, arcCount, inOffsets, inSources }: Graph,
): Promise<Rival> {
  const folder = temporaryFolder();
  const lines = [`${nodeCount} ${arcCount}\n`];
  for (let node = 0; node < nodeCount; node++) {
    for (let arc = inOffsets[node]; arc < inOffsets[node + 1]; arc++)
      lines.push(`${inSources[arc]} ${node}\n`);
    if (lines.length >= LINES_A_WRITE || node === nodeCount - 1)
      appendFileSync(join(folder, 'graph'), lines.splice(0).join(''));
  }
  const common = [`-dir=${folder}`, '-gname=graph', `-outpath=${folder}`];
  await timeProcess(binary, ['-func=format', '-pdist=wc', ...common]);
  return async (count) => {
    const timed = await timeProcess(binary, ['-func=im', `-seedsize=${count}`, '-eps=0.01', ...common]);
    const [list] = readdirSync(join(folder, 'seed'));
    return {
      ...timed,
      seeds: readFileSync(join(folder, 'seed', list), 'utf8')
        .trim()
        .split('\n')
        .map(Number),
    };
  };
}

/** PaC-IM (Wang, Ding, Gu and Sun, VLDB 2024), with 256 sketches. The graph must be undirected. */
export function pacimOn(
  binary: string,
  { nodeCount, arcCount, inOffsets, inSources }: Graph,
  probability: number,
): Rival {
  // It takes a file for symmetric by its name.
  const file = join(temporaryFolder(), 'graph_sym.bin');
  const head = [nodeCount, arcCount, 8 * (nodeCount + 4) + 4 * arcCount];
  writeFileSync(file, BigUint64Array.from([...head, ...inOffsets], BigInt));
  appendFileSync(file, new Uint8Array(inSources.buffer, inSources.byteOffset, inSources.byteLength));
  return async (count) => {
    // With no repeats, it picks its seeds once.
    const timed = await timeProcess(binary, [
      file,
      '-k',
      `${count}`,
      '-R',
      '256',
      '-UIC',
      `${probability}`,
      '-t',
      '0',
    ]);
    return {
      ...timed,
      seeds: (/^seeds: (.*)$/m.exec(timed.stdout)?.[1] ?? '').trim().split(' ').map(Number),
    };
  };
}
