/** A capped campaign, as the whole command from a CSR file, against a program that maximises reach. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { readGraph } from '../lib/formats/read-graph.ts';
import { idOf } from '../lib/graph/ids.ts';
import { median, show, temporaryFolder, timeOptimize } from './harness.ts';
import { pacimOn, type Rival, subsimOn } from './rivals.ts';

const command = new Command('peers')
  .argument('<csr>')
  .option('--seeds <count>', 'The cap', Number, 100)
  .option('--cost-ratios <list>', 'Ours, with commas between. The peer has no cost', '0')
  .option('--subsim <binary>', 'Under weighted cascade')
  .option('--pacim <binary>', 'With --probability, on an undirected graph')
  .option('--probability <p>', 'Of every arc', Number)
  .option('--repeats <count>', 'Turns for each rival', Number, 3)
  .option('--lists <folder>', 'Where to leave the seeds, for a judge')
  .parse();
const { seeds, costRatios, subsim, pacim, probability, repeats, lists } = command.opts<{
  seeds: number;
  costRatios: string;
  subsim?: string;
  pacim?: string;
  probability?: number;
  repeats: number;
  lists?: string;
}>();
const [file] = command.args;
const graph = await readGraph(file);
let peer: Rival;
if (subsim && probability === undefined) peer = await subsimOn(subsim, graph);
else if (pacim && probability !== undefined) peer = pacimOn(pacim, graph, probability);
else peer = command.error('Give --subsim, or --pacim with --probability.');

const folder = lists ?? temporaryFolder();
const flags = ['--max-seeds', `${seeds}`, '--probability', `${probability ?? 'weighted-cascade'}`];
const kinds = costRatios.split(',').flatMap((ratio) => [false, true].map((brief) => ({ ratio, brief })));
const ours: Awaited<ReturnType<typeof timeOptimize>>[][] = kinds.map(() => []);
const theirs: Awaited<ReturnType<Rival>>[] = [];
for (let turn = 0; turn < repeats; turn++) {
  for (const [at, { ratio, brief }] of kinds.entries())
    ours[at].push(
      await timeOptimize(
        file,
        [...flags, '--cost-ratio', ratio, brief ? '--brief' : '--no-brief'],
        join(folder, `ratio-${ratio}`),
      ),
    );
  theirs.push(await peer(seeds));
}
writeFileSync(join(folder, 'peer.txt'), theirs[0].seeds.map((node) => `${idOf(graph.ids, node)}\n`).join(''));

show({
  peerSeconds: median(theirs.map(({ seconds }) => seconds)),
  peerMegabytes: Math.round(theirs[0].megabytes),
});
for (const [at, runs] of ours.entries()) {
  show({
    costRatio: Number(kinds[at].ratio),
    brief: kinds[at].brief,
    guarantee: runs[0].report.guarantee,
    profit: runs[0].report.profit.estimate,
    seconds: median(runs.map(({ seconds }) => seconds)),
    megabytes: Math.round(Math.max(...runs.map(({ megabytes }) => megabytes))),
    timeRatio: median(runs.map(({ seconds }, turn) => seconds / theirs[turn].seconds)),
  });
}
