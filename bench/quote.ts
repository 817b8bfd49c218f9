/** A quote's time against that of one `optimize` for each of its budgets. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { idOf } from '../lib/graph/ids.ts';
import { type Quote, readGraph } from '../lib/index.ts';
import { median, show, temporaryFolder, timeOptimize, timeSeedwise } from './harness.ts';

const command = new Command('quote')
  .argument('<graph>')
  .argument('[flags...]', "Both commands' own, after --", ['--cost-ratio', '0.05'])
  .option('--budgets <list>', 'With commas', '100,200,500,1000,2000,5000')
  .option('--fee-per-arc <amount>', 'A fee is 1, and this for each outgoing arc', Number, 0.05)
  .option('--runs <count>', 'How often each is timed', Number, 3)
  .parse();
const { budgets, feePerArc, runs } = command.opts<{ budgets: string; feePerArc: number; runs: number }>();
const [graph, given] = command.processedArgs as [string, string[]];
const folder = temporaryFolder();
const [users, out] = ['users.csv', 'out'].map((name) => join(folder, name));

const { ids, outDegrees } = await readGraph(graph);
const rows = Array.from(
  outDegrees,
  (arcs, node) => `${idOf(ids, node)},${(1 + feePerArc * arcs).toFixed(2)}\n`,
);
writeFileSync(users, `id,fee\n${rows.join('')}`);
const flags = [...given, '--users', users, '--seed-cost-column', 'fee'];

const times: { quote: number; separate: number }[] = [];
let figures: Record<string, number> = {};
for (let run = 0; run < runs; run++) {
  const timed = await timeSeedwise([
    'quote',
    graph,
    ...flags,
    '--budgets',
    budgets,
    '--out',
    out,
    '--json',
    '--quiet',
  ]);
  const { points, samples }: Quote = JSON.parse(timed.stdout);
  const alone: Awaited<ReturnType<typeof timeOptimize>>[] = [];
  for (const { budget } of points)
    alone.push(await timeOptimize(graph, [...flags, '--budget', `${budget}`], out));
  times.push({ quote: timed.seconds, separate: alone.reduce((sum, { seconds }) => sum + seconds, 0) });
  figures = {
    leastGuarantee: Math.min(...points.map(({ guarantee }) => guarantee ?? 0)),
    leastShareOfSeparateProfit: Math.min(
      ...points.map(({ profit }, at) => profit.estimate / alone[at].report.profit.estimate),
    ),
    setsDrawn: samples.drawn,
    separateSets: alone.reduce((sum, { report }) => sum + report.samples.sets, 0),
  };
}
show({
  quoteSeconds: median(times.map(({ quote }) => quote)),
  separateSeconds: median(times.map(({ separate }) => separate)),
  ratio: median(times.map(({ quote, separate }) => quote / separate)),
  ...figures,
});
