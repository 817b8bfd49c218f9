/** Inputs for the cloud's tests, and what they need besides a cloud. */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import pMap from 'p-map';
import { readGraph } from '../../lib/formats/read-graph.ts';
import { memorySource } from '../../lib/formats/source.ts';
import { encodeGraph } from '../../lib/graph/csr-file.ts';
import { optimize } from '../../lib/optimize/optimize.ts';
import { ACCOUNT, BUCKET, REGION, ROOT } from '../../local-cloud/template.ts';

/** One round, which the small shards of these tests still spread over several samplers. */
export const QUICK = { samples: 6000 };

/** Every id starts with `member`, so that a leak is easy to find. */
export function edgeList(variant = 1, nodes = 150) {
  let state = variant;
  const below = (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
  const rows = Array.from(
    { length: 4 * nodes },
    () => `member${below(1 + below(nodes))},member${below(nodes)}\n`,
  );
  return `source,target\n${rows.join('')}`;
}

const sourceOf = (text) => [memorySource('edges.csv', Buffer.from(text))];
export const csrOf = async (text) => Buffer.concat(encodeGraph(await readGraph(sourceOf(text))));
export const localSeeds = async (text, campaign = QUICK) =>
  (await optimize(sourceOf(text), campaign, { threads: 1 })).seeds;
export const sampleEvent = (name) => JSON.parse(readFileSync(join(ROOT, 'events', `${name}.json`), 'utf8'));

export const stored = (name) => JSON.parse(readFileSync(join(ROOT, 'test/fixtures/stored', name), 'utf8'));

export function advertiserPolicy(advertiser) {
  const values = { BUCKET, REGION, ACCOUNT, API_ID: 'a1b2c3d4e5', ADVERTISER: advertiser };
  const text = readFileSync(join(ROOT, 'docs/advertiser-policy.json'), 'utf8');
  return JSON.parse(text.replace(/BUCKET|REGION|ACCOUNT|API_ID|ADVERTISER/g, (name) => values[name]));
}

export async function until(probe) {
  for (const giveUpAt = Date.now() + 150_000; Date.now() < giveUpAt; await setTimeout(25)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${probe}`);
}

/** Small objects, put without the SDK, which is slow for so many. */
export async function putMany(endpoint, count, keyOf, bodyOf = (_index) => 'x') {
  await pMap(
    Array(count).keys(),
    (index) => fetch(`${endpoint}/${BUCKET}/${keyOf(index)}`, { method: 'PUT', body: bodyOf(index) }),
    { concurrency: 8 },
  );
}

export function runCommand(args, env, cwd) {
  return new Promise((resolve) => {
    execFile(process.execPath, [join(ROOT, 'dist/cli.js'), ...args], { env, cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}
