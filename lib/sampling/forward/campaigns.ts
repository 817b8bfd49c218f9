/** Plays whole campaigns out from their seeds, in whichever of two equivalent ways costs less. */

import type { GaveUp } from '../blocks.ts';
import type { Diffusion, LiveArcs } from '../diffusion.ts';
import { maxInDegree } from '../diffusion.ts';
import { liveArcsOf } from '../live-arcs.ts';
import { Random, type RandomSource } from '../random.ts';
import { grown } from '../sets.ts';
import type { ForwardArcs } from './arcs.ts';
import { type Simulator, simulatorFor } from './simulator.ts';

/** The runs from `from` to `to`. All arrays are in shared memory. */
export interface CampaignsJob {
  kind: 'campaigns';
  from: number;
  to: number;
  stream: readonly number[];
  /** The runs that share a random stream. `from` is a multiple of it. */
  blockSize: number;
  deadline: number;
  /** Each user's benefit less their cost. */
  net: Float64Array;
  way: { arcs: ForwardArcs; seeds: Uint32Array } | { isSeed: Uint8Array; others: Uint32Array };
}

export interface Campaigns {
  /** From the users reached who are not seeds. */
  earnings: Float64Array;
  /** In all runs together: what those of them cost whose net is negative. */
  loss: number;
  /** In all, as a number of arcs followed. */
  work: number;
}

/** Drawing a live arc, or that there are no more, takes about as long as following this many arcs. */
export const DRAW_WORK = 4;

const worlds = new WeakMap<Diffusion, LiveWorld>();
const simulators = new WeakMap<Diffusion, { seeds: Uint32Array; simulator: Simulator }>();

/** Setting one up takes a pass over the users, so the jobs of one seed set share it. */
function simulatorOf(diffusion: Diffusion, way: CampaignsJob['way']): Simulator {
  if (!('arcs' in way)) {
    const world = worlds.get(diffusion) ?? new LiveWorld(diffusion);
    worlds.set(diffusion, world);
    return {
      run: (random) => world.run(way.isSeed, way.others, random),
      get work() {
        return DRAW_WORK * world.draws;
      },
    };
  }
  const { seeds, arcs } = way;
  const kept = simulators.get(diffusion);
  if (kept?.seeds.length === seeds.length && kept.seeds.every((seed, at) => seed === seeds[at]))
    return kept.simulator;
  const simulator = simulatorFor(diffusion, arcs, seeds);
  simulators.set(diffusion, { seeds, simulator });
  return simulator;
}

export function simulateCampaigns(job: CampaignsJob, diffusion: Diffusion): Campaigns | GaveUp {
  const { from, to, stream, blockSize, net, deadline } = job;
  const simulator = simulatorOf(diffusion, job.way);
  const workBefore = simulator.work;
  const random = new Random();
  const earnings = new Float64Array(to - from);
  let loss = 0;
  for (let run = from; run < to; run++) {
    if (run % blockSize === 0) {
      if (Date.now() >= deadline) return 'time-limit';
      random.restart(stream, run / blockSize);
    }
    const reached = simulator.run(random);
    for (let at = 0; at < reached.length; at++) {
      earnings[run - from] += net[reached[at]];
      loss -= Math.min(0, net[reached[at]]);
    }
  }
  return { earnings, loss, work: Math.round(simulator.work - workBefore) };
}

export function sumOver(nodes: Uint32Array, values: Float64Array | Uint32Array): number {
  let sum = 0;
  for (let at = 0; at < nodes.length; at++) sum += values[nodes[at]];
  return sum;
}

/**
 * Draws all of a campaign's live arcs first, and then spreads the ad along them (Kempe, Kleinberg and
 * Tardos 2003). It never looks at an arc that is dead or leads to a seed, as nearly all arcs of a large
 * campaign do, and needs no copy of the graph by outgoing arcs. It does not serve continuous time.
 */
class LiveWorld {
  /** In all runs so far. */
  draws = 0;
  readonly #liveArcs: LiveArcs;
  readonly #hops: number;
  readonly #sources: Uint32Array;
  readonly #reached: Uint32Array;
  readonly #isReached: Uint8Array;
  /** Each user's live outgoing arcs are a linked list in `#links`, of pairs: the target, and the next link. */
  readonly #firstLink: Uint32Array;
  #links: Uint32Array = new Uint32Array();

  constructor(diffusion: Diffusion) {
    const { nodeCount } = diffusion;
    this.#liveArcs = liveArcsOf(diffusion);
    this.#hops = diffusion.hops ?? nodeCount;
    this.#sources = new Uint32Array(maxInDegree(diffusion));
    this.#reached = new Uint32Array(nodeCount);
    this.#isReached = new Uint8Array(nodeCount);
    this.#firstLink = new Uint32Array(nodeCount);
  }

  /** Those of `others`, the users who are not seeds, that are reached. Good until the next call. */
  run(isSeed: Uint8Array, others: Uint32Array, random: RandomSource): Uint32Array {
    return this.#reached.subarray(0, this.#spread(this.#drawArcs(isSeed, others, random)));
  }

  /** Returns the number of users whom a seed reaches in one hop. */
  #drawArcs(isSeed: Uint8Array, others: Uint32Array, random: RandomSource): number {
    const sources = this.#sources;
    const firstLink = this.#firstLink.fill(0);
    const isReached = this.#isReached.fill(0);
    let end = 0;
    let used = 2;
    let draws = others.length;
    for (let at = 0; at < others.length; at++) {
      const node = others[at];
      const count = this.#liveArcs.draw(node, random.unit(), random, sources);
      draws += count;
      let fromSeed = 0;
      for (let i = 0; i < count; i++) fromSeed |= isSeed[sources[i]];
      if (fromSeed) {
        isReached[node] = 1;
        this.#reached[end++] = node;
        continue;
      }
      if (used + 2 * count > this.#links.length) this.#links = grown(this.#links, used + 2 * count);
      for (let i = 0, links = this.#links; i < count; i++, used += 2) {
        links[used] = node;
        links[used + 1] = firstLink[sources[i]];
        firstLink[sources[i]] = used;
      }
    }
    this.draws += draws;
    return end;
  }

  #spread(firstHop: number): number {
    const reached = this.#reached;
    const links = this.#links;
    let end = firstHop;
    for (let head = 0, hop = 1; head < end && hop < this.#hops; hop++) {
      for (const hopEnd = end; head < hopEnd; head++) {
        for (let link = this.#firstLink[reached[head]]; link !== 0; link = links[link + 1]) {
          if (this.#isReached[links[link]]) continue;
          this.#isReached[links[link]] = 1;
          reached[end++] = links[link];
        }
      }
    }
    return end;
  }
}
