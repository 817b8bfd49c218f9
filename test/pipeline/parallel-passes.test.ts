/** The passes that threads share, on samples large enough to be shared. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { allShards } from '../../lib/pipeline/shards.ts';
import { drawShare, plan, proceed } from '../../lib/pipeline/steps/index.ts';
import { stagesOf } from '../../lib/pipeline/steps/search/stages.ts';
import { withBatch } from '../../lib/pipeline/training-sample.ts';
import { SamplerPool } from '../../lib/runtime/sampler-pool.ts';
import { SpillingStore } from '../../lib/store/spilling-store.ts';
import { numberedGraph, prepared, skewedArcs } from '../helpers/campaigns.ts';
import { folderWith } from '../helpers/command.ts';
import { contextFor, settingsOf } from '../helpers/solver.ts';

const NODES = 3001;
const arcs = skewedArcs(NODES, 4).flatMap(([source, target]) => [
  [source, target],
  [target, source],
]);
const { instance } = await prepared(numberedGraph(NODES, arcs), {});
const pools = { 1: new SamplerPool(1), 2: new SamplerPool(2), 3: new SamplerPool(3) };
afterAll(() => Promise.all(Object.values(pools).map((pool) => pool.close())));

const onDisk = () => new SpillingStore(0, folderWith());

/** Draws two batches of different sizes. */
async function sampled(context, shardMembers = undefined) {
  const first = await plan(settingsOf({ samples: 40_000, target: 0.5 }), context, { shardMembers });
  const second = withBatch(first, 160_000);
  for (const state of [first, second]) await drawShare(state, { index: 0, of: 1 }, context);
  return second;
}

async function solved({ shardMembers, ...more }) {
  const context = contextFor(instance, more);
  let state = await sampled({ ...context, pauseAt: undefined }, shardMembers);
  const checkpoints = new Set();
  let lattice: string;
  do {
    state = JSON.parse(JSON.stringify(await proceed(state, context)));
    lattice = state.activity.pruned ?? lattice;
    if (state.activity.checkpoint) checkpoints.add(state.activity.checkpoint.split('/')[0]);
  } while (state.activity.name !== 'validating');
  // Keys are hashes of the content, so they stand for every count, reduced cost and seed.
  const { dualSolution, found, members } = state.sample;
  const { upper, pruning } = state.results;
  return { state, checkpoints, result: { lattice, dualSolution, found, upper, members, pruning } };
}

const { state: reference, result: expected } = await solved({ pool: pools[1] });

describe('the stages of a sweep', () => {
  const stages = stagesOf(reference);

  it('hold every shard once, and mostly have two parts', () => {
    const keys = (shards) => shards.map(({ key }) => key).sort();
    expect(keys(stages.flatMap(({ own, beside }) => [...own, ...beside]))).toEqual(
      keys(allShards(reference)),
    );
    expect(stages.filter(({ beside }) => beside.length > 0).length).toBeGreaterThan(12);
  });

  it('give a bound just above the seeds', () => {
    const { relaxationGap, value } = expected.found;
    expect(relaxationGap).toBeGreaterThan(0);
    expect(relaxationGap).toBeLessThan(0.05 * value);
  });
});

describe('the counts, the bound and the seeds', () => {
  it.each([2, 3])('are the same on %i threads', async (threads) => {
    expect((await solved({ pool: pools[threads] })).result).toEqual(expected);
  });

  it('are the same with smaller shards', async () => {
    const { state, result } = await solved({ pool: pools[2], shardMembers: 30_000 });
    expect(allShards(state).length).toBeGreaterThan(1.5 * allShards(reference).length);
    expect(result).toEqual(expected);
  });

  it.each([1, 3])('are the same from disk, on %i threads', async (threads) => {
    const { result } = await solved({ pool: pools[threads], store: onDisk(), scratch: onDisk() });
    expect(result).toEqual(expected);
  });

  it('are the same with a pause at every chance', async () => {
    const { checkpoints, result } = await solved({ pool: pools[2], pauseAt: 0 });
    expect([...checkpoints]).toEqual(['pruning', 'sweeps', 'reduced']);
    expect(result).toEqual(expected);
  });
});

it('gives the same bounds and seeds under a cap on any number of threads, with pauses or none', async () => {
  const campaign = { maxSeeds: 20, costRatio: 0.2, mustSeed: ['u2000'] };
  const { instance: capped } = await prepared(numberedGraph(NODES, arcs), campaign);
  const found = async (more) => {
    const context = contextFor(capped, more);
    let state = await plan(settingsOf({ samples: 400_000 }), context);
    await drawShare(state, { index: 0, of: 1 }, { ...context, pauseAt: undefined });
    let pruned: string;
    do {
      state = await proceed(state, context);
      pruned = state.activity.pruned ?? pruned;
    } while (state.activity.name !== 'validating');
    expect(state.sample.members).toBeGreaterThan(2 ** 22);
    return [pruned, state.sample.found, state.sample.tilt];
  };
  const alone = await found({ pool: pools[1] });
  expect(await found({ pool: pools[3] })).toEqual(alone);
  expect(await found({ pool: pools[2], pauseAt: 0 })).toEqual(alone);
});

describe('a shard on disk', () => {
  const DAMAGE = {
    corrupt: (path) => writeFileSync(path, readFileSync(path).fill(7, 2000, 2010)),
    missing: (path) => rmSync(path),
  };

  it.each(Object.entries(DAMAGE))('is named by the thread that finds it %s', async (problem, damage) => {
    const context = contextFor(instance, { pool: pools[2], store: onDisk() });
    const state = await proceed(await sampled(context), context);
    const [{ key }] = stagesOf(state)[3].beside;
    damage(await context.store.fileOf(key));
    await expect(proceed(state, context)).rejects.toMatchObject({
      name: 'CorruptFileError',
      message: expect.stringMatching(new RegExp(`${key}: .*${problem}`)),
    });
    const mended = await proceed(state, { ...context, redrawDamagedShards: true });
    expect(mended.sample.found).toEqual(expected.found);
  });
});

it('stops a pass whose threads are closed', async () => {
  const pool = new SamplerPool(2);
  const context = contextFor(instance, { pool });
  const state = await proceed(await sampled(context), context);
  const searching = expect(proceed(state, context)).rejects.toThrow('stopped');
  await new Promise((resolve) => setTimeout(resolve, 0));
  await pool.close();
  await searching;
});
