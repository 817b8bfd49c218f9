import { Command } from 'commander';
import { readGraph } from '../lib/formats/read-graph.ts';
import { SamplerPool } from '../lib/runtime/sampler-pool.ts';
import { type Diffusion, MAX_BLOCK } from '../lib/sampling/diffusion.ts';
import { reachableProbabilities } from '../lib/sampling/models.ts';
import { rootDistributionOf } from '../lib/sampling/root-distribution.ts';
import { BENEFIT } from '../lib/sampling/sets.ts';
import { decodeShard } from '../lib/sampling/shard-file.ts';
import { median, show } from './harness.ts';
import { subsimOn } from './rivals.ts';

const PARTS = 64;
const PART_SETS = 32 * MAX_BLOCK;

const command = new Command('sampling')
  .argument('<graph>')
  .option('--undirected')
  .option('--independent', "Draw roots as the paper's method and SUBSIM do, not by strata")
  .option('--subsim <binary>')
  .option('--repeats <count>', 'Turns for each rival', Number, 5)
  .parse();
const { undirected, independent, subsim, repeats } = command.opts<{
  undirected?: boolean;
  independent?: boolean;
  subsim?: string;
  repeats: number;
}>();
const graph = await readGraph(command.args[0], { undirected });
const diffusion: Diffusion = {
  model: 'ic',
  nodeCount: graph.nodeCount,
  inOffsets: graph.inOffsets,
  inSources: graph.inSources,
  probabilities: { kind: 'weighted-cascade' },
};
const distribution = rootDistributionOf({}, reachableProbabilities(diffusion), !independent);

/** The time includes packing the sets into checksummed shards. */
async function ours(pool: SamplerPool, turn: number): Promise<{ rate: number; meanSize: number }> {
  const strata = PARTS * PART_SETS;
  const job = {
    kind: 'shard',
    side: BENEFIT,
    label: '',
    distribution,
    strata,
    stream: [turn],
    blockSize: MAX_BLOCK,
  } as const;
  const unlimited = { maxMembers: Number.POSITIVE_INFINITY, deadline: Number.POSITIVE_INFINITY };
  const start = performance.now();
  const shards = await Promise.all(
    Array.from({ length: PARTS }, (_, part) =>
      pool.run(diffusion, { ...job, ...unlimited, from: part * PART_SETS, to: (part + 1) * PART_SETS }),
    ),
  );
  const rate = strata / ((performance.now() - start) / 1000);
  const members = shards.reduce(
    (sum, shard) => sum + decodeShard(shard as Uint8Array, '', 'shard').offsets[PART_SETS],
    0,
  );
  return { rate, meanSize: members / strata };
}

/** SUBSIM's own figure for building its sets, which includes indexing them by node. */
async function subsimRunner(binary: string): Promise<() => Promise<number>> {
  const run = await subsimOn(binary, graph);
  return async () => {
    const { stdout } = await run(50);
    const inEachOfTwoGroups = Number([...stdout.matchAll(/#RR sets: (\d+)/g)].at(-1)?.[1]);
    return (2 * inEachOfTwoGroups) / Number(/Time for RR sets and greedy: ([\d.e-]+)/.exec(stdout)?.[1]);
  };
}

const pools = [new SamplerPool(1), new SamplerPool(2)];
const theirs = subsim === undefined ? undefined : await subsimRunner(subsim);
for (const pool of pools) await ours(pool, 0);
const turns: { one: number; two: number; peer: number; meanSize: number }[] = [];
for (let turn = 1; turn <= repeats; turn++) {
  const { rate: one, meanSize } = await ours(pools[0], turn);
  turns.push({
    one,
    meanSize,
    two: (await ours(pools[1], turn)).rate,
    peer: (await theirs?.()) ?? Number.NaN,
  });
}
show({
  graph: command.args[0],
  meanSetSize: turns[0].meanSize,
  setsASecond: median(turns.map(({ one }) => one)),
  twoThreadsOverOne: median(turns.map(({ one, two }) => two / one)),
  subsimSetsASecond: theirs && median(turns.map(({ peer }) => peer)),
  overSubsim: theirs && median(turns.map(({ one, peer }) => one / peer)),
});
await Promise.all(pools.map((pool) => pool.close()));
