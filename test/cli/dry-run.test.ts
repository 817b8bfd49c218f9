import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { SCALES } from '../../lib/cloud/forecast.ts';
import { folderWith, seedwise } from '../helpers/command.ts';

const NETWORK = resolve('examples/network.csv');

it('foresees the samples of a run, and writes nothing', async () => {
  const cwd = folderWith();
  const flags = ['optimize', NETWORK, '--reverse', '--json', '--samples', '50000'];
  const estimate = JSON.parse((await seedwise([...flags, '--dry-run'], { cwd })).stdout);
  expect(existsSync(join(cwd, 'seedwise-out'))).toBe(false);
  const { samples } = JSON.parse((await seedwise(flags, { cwd })).stdout);
  expect(estimate).toMatchObject({ sets: samples.sets, diskMb: 0, warnings: [], aws: { scale: 'starter' } });
  expect(estimate.meanSetSize / samples.meanSetSize).toBeCloseTo(1, 0);
  expect(estimate.aws.dollars).toBeGreaterThan(0);
});

it('foresees the samples that a capped run needs for a high target, within a factor of three', async () => {
  const flags = [
    'optimize',
    NETWORK,
    '--reverse',
    '--json',
    '--max-seeds',
    '20',
    '--cost-ratio',
    '0',
    '--target',
    '0.985',
  ];
  const run = async (more) => JSON.parse((await seedwise([...flags, ...more], { cwd: folderWith() })).stdout);
  const [estimate, { samples, rounds }] = await Promise.all([run(['--dry-run']), run([])]);
  expect(samples.sets).toBeGreaterThan(3 * rounds[0].sets);
  expect(Math.abs(Math.log(estimate.sets / samples.sets))).toBeLessThan(Math.log(3));
});

it('says which setting would end the run early', async () => {
  const { stdout } = await seedwise([
    'optimize',
    NETWORK,
    '--dry-run',
    '--target',
    '0.99999',
    '--disk',
    '1',
    '--time-limit',
    '1',
  ]);
  expect(stdout).toMatch(/Raise --disk[\s\S]*Raise --time-limit to \d+/);
});

it('refuses what a run would refuse', async () => {
  const { status, stderr } = await seedwise(['optimize', NETWORK, '--dry-run', '--samples', '1e11']);
  expect(status).toBe(2);
  expect(stderr).toMatch(/Lower --samples/);
});

it("prices the deployment's own scales", () => {
  const { scales } = parse(readFileSync('serverless.yml', 'utf8'), { logLevel: 'silent' }).custom;
  for (const [name, { memoryMb, maxWidth }] of Object.entries(SCALES)) {
    expect(scales[name]).toMatchObject({ memory: memoryMb, fanOut: maxWidth });
  }
});
