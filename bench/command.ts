/** The whole command, from file to report, with a rival's time and a judge's score if they are given. */
import { join } from 'node:path';
import { Command } from 'commander';
import { median, show, type Timed, temporaryFolder, timeOptimize, timeProcess } from './harness.ts';

const command = new Command('command')
  .argument('<graph>')
  .argument('[flags...]', 'For seedwise optimize, after --')
  .option('--paper <binary>', 'Run as BINARY GRAPH UNDIRECTED THETA; it prints JSON with a "guarantee"')
  .option('--theta <sets>', "The rival's sets in each group", '1000000')
  .option('--judge <binary>', 'Run as BINARY GRAPH UNDIRECTED SEEDS RUNS; what it prints is shown')
  .option('--runs <count>', "The judge's simulations", '2000')
  .option('--beside <checkout>', 'Another build of seedwise, to take turns with')
  .option('--repeats <count>', 'Turns for each rival', Number, 1)
  .parse();
const { paper, theta, judge, runs, beside, repeats } = command.opts<{
  paper?: string;
  theta: string;
  judge?: string;
  runs: string;
  beside?: string;
  repeats: number;
}>();
const [graph, ...flags] = command.args;
const undirected = flags.includes('--undirected') ? '1' : '0';
const out = join(temporaryFolder(), 'out');

const ours: Awaited<ReturnType<typeof timeOptimize>>[] = [];
const theirs: Timed[] = [];
const others: typeof ours = [];
for (let turn = 0; turn < repeats; turn++) {
  ours.push(await timeOptimize(graph, flags, out));
  if (beside) others.push(await timeOptimize(graph, flags, `${out}-beside`, beside));
  // One closing simulation, so that the rival is not charged for scoring itself.
  if (paper) theirs.push(await timeProcess(paper, [graph, undirected, theta], { RUNS: '1' }));
}
const usageOf = (turns: typeof ours): Record<string, number> => ({
  seconds: median(turns.map(({ seconds }) => seconds)),
  megabytes: Math.round(Math.max(...turns.map(({ megabytes }) => megabytes))),
  // The last round's time is taken as the solver ends.
  reportShare: median(turns.map(({ report }) => 1 - (report.rounds.at(-1)?.seconds ?? 0) / report.seconds)),
});
const { termination, guarantee, profit, optimum, samples, pruning } = ours[0].report;
show({
  graph,
  flags: flags.join(' '),
  termination,
  guarantee,
  profit: profit.estimate,
  lower: profit.lower,
  upper: optimum.upper,
  sets: samples.sets,
  pruning,
  ...usageOf(ours),
  beside: beside && {
    guarantee: others[0].report.guarantee,
    profit: others[0].report.profit.estimate,
    ...usageOf(others),
    timeRatio: median(ours.map(({ seconds }, turn) => seconds / others[turn].seconds)),
  },
  rival: paper && {
    ...JSON.parse(theirs[0].stdout),
    seconds: median(theirs.map(({ seconds }) => seconds)),
    megabytes: Math.round(theirs[0].megabytes),
    timeRatio: median(ours.map(({ seconds }, turn) => seconds / theirs[turn].seconds)),
  },
  judged:
    judge && (await timeProcess(judge, [graph, undirected, join(out, 'seeds.txt'), runs])).stdout.trim(),
});
