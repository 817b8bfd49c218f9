/** The time for each member of an RR set under each kind of diffusion, against one probability for each user. */
import { Command } from 'commander';
import { readGraph } from '../lib/formats/read-graph.ts';
import { type Diffusion, MAX_BLOCK } from '../lib/sampling/diffusion.ts';
import { reachableProbabilities } from '../lib/sampling/models.ts';
import { perArcProbabilities } from '../lib/sampling/per-arc.ts';
import { Random } from '../lib/sampling/random.ts';
import { rootDistributionOf } from '../lib/sampling/root-distribution.ts';
import { Sampler } from '../lib/sampling/sampler.ts';
import { median, show } from './harness.ts';

const SETS = 256 * MAX_BLOCK;

const command = new Command('diffusions')
  .argument('<graph>')
  .option('--undirected')
  .option('--repeats <count>', 'Turns for each kind', Number, 3)
  .parse();
const { undirected, repeats } = command.opts<{ undirected?: boolean; repeats: number }>();
const { nodeCount, arcCount, inOffsets, inSources } = await readGraph(command.args[0], { undirected });

// Weighted cascade's own values, so that the sets are the same and only the way to draw them differs.
const values = new Float32Array(arcCount);
for (let node = 0; node < nodeCount; node++)
  values.fill(1 / (inOffsets[node + 1] - inOffsets[node]), inOffsets[node], inOffsets[node + 1]);

// The same sums, shared out unevenly, as a learnt graph's are. The search for an arc then starts further from it.
const random = new Random([1]);
const uneven = values.map(() => -Math.log(random.unit()));
for (let node = 0; node < nodeCount; node++) {
  const own = uneven.subarray(inOffsets[node], inOffsets[node + 1]);
  const sum = own.reduce((total, value) => total + value, 0);
  for (let at = 0; at < own.length; at++) own[at] /= sum;
}

const plain: Diffusion = {
  model: 'ic',
  nodeCount,
  inOffsets,
  inSources,
  probabilities: { kind: 'weighted-cascade' },
};
const kinds: Record<string, Diffusion> = {
  plain,
  perArc: { ...plain, probabilities: perArcProbabilities('ic', inOffsets, values) },
  unevenArcs: { ...plain, probabilities: perArcProbabilities('ic', inOffsets, uneven) },
  threeHops: { ...plain, hops: 3 },
  continuous: { ...plain, horizon: 3 },
};

function timerOf(diffusion: Diffusion): (turn: number) => number {
  const sampler = new Sampler(diffusion);
  const distribution = rootDistributionOf({}, reachableProbabilities(diffusion), true);
  const job = { kind: 'size', distribution, strata: SETS, from: 0, to: SETS, blockSize: MAX_BLOCK } as const;
  return (turn) => {
    const start = performance.now();
    const members = sampler.run({ ...job, stream: [turn], deadline: Number.POSITIVE_INFINITY }) as number;
    return (1e6 * (performance.now() - start)) / members;
  };
}

const timers = Object.values(kinds).map(timerOf);
// The first turn only warms the compiler.
const turns = Array.from({ length: repeats + 1 }, (_, turn) => timers.map((time) => time(turn))).slice(1);
for (const [at, kind] of Object.keys(kinds).entries()) {
  show({
    kind,
    nanoseconds: median(turns.map((times) => times[at])),
    ratio: median(turns.map((times) => times[at] / times[0])),
  });
}
