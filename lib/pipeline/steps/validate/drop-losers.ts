/**
 * Potentials, cut sets and message passing all see the profit askew, and may pick seeds that lose. A small sample on
 * the true weights finds those. No bound rests on it.
 */
import { netDistributions, ReportingSamples, signedSamples } from '../../../measure/reporting-samples.ts';
import { setsInWork } from '../../../runtime/batches.ts';
import type { DrawnSets } from '../../../sampling/sets.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import { bonusOf, feeOf, type Instance, ownProfit } from '../../../solve/instance.ts';
import { isSeedOf, nodesOf } from '../../../solve/limits.ts';
import { FIXED_IN } from '../../../solve/problem.ts';
import type { StepContext } from '../../context.ts';
import type { RunPlan } from '../../run-state.ts';

/** In members drawn, and in visits to the seeds among them. */
const WORK = { drawing: 2 ** 21, dropping: 2 ** 25 };
const STANDARD_ERRORS = 3;

/** The seeds who accept in one RR set, by their places in the list of seeds. */
interface MetSet {
  weight: number;
  root?: number;
  others: number[];
}

/** Drops, one at a time, each seed whose removal plainly gains. Undefined if there is none. */
export async function withoutLosers(
  isSeed: Uint8Array,
  plan: RunPlan,
  context: StepContext,
): Promise<Uint8Array | undefined> {
  const { instance } = context;
  const seeds = nodesOf(isSeed);
  if (seeds.length === 0 || cannotLose(instance, seeds)) return undefined;
  const sets = await metSets(seeds, plan, context);
  const own = Float64Array.from(seeds, (seed) =>
    instance.limits.status[seed] === FIXED_IN ? Number.POSITIVE_INFINITY : ownProfit(instance, seed),
  );
  const isKept = new Uint8Array(seeds.length).fill(1);
  const passWork = sets.reduce((work, { others }) => work + 1 + others.length, seeds.length);
  for (let work = 0; work < WORK.dropping; work += passWork) {
    const loser = worstLoser(sets, own, isKept);
    if (loser === undefined) break;
    isKept[loser] = 0;
  }
  const kept = seeds.filter((_, place) => isKept[place]);
  return kept.length < seeds.length ? isSeedOf(kept, isSeed.length) : undefined;
}

/** Where nobody costs more than they bring, and an offer takes nothing off that, a seed adds 0 at worst. */
function cannotLose(instance: Instance, seeds: Uint32Array): boolean {
  const { benefit, cost } = instance;
  return (
    seeds.every((seed) => feeOf(instance, seed) <= bonusOf(instance, seed)) &&
    cost.every((amount, node) => amount <= benefit[node])
  );
}

function worstLoser(sets: MetSet[], own: Float64Array, isKept: Uint8Array): number | undefined {
  const gains = own.slice();
  const [variances, rooted, redundant, squares] = [0, 1, 2, 3].map(() => new Float64Array(own.length));
  let largest = 0;
  for (const { weight, root, others } of sets) {
    largest = Math.max(largest, weight ** 2);
    const first = others.findIndex((place) => isKept[place]);
    if (root !== undefined && isKept[root]) {
      rooted[root]++;
      if (first < 0) continue;
      redundant[root]++;
      gains[root] -= weight;
      squares[root] += weight ** 2;
    } else if (first >= 0 && first === others.findLastIndex((place) => isKept[place])) {
      gains[others[first]] += weight;
      variances[others[first]] += weight ** 2;
    }
  }
  let worst: number | undefined;
  for (let place = 0; place < gains.length; place++) {
    // Roots are stratified, so a seed's own sets vary only in whether another seed meets them.
    const variance =
      largest + variances[place] + squares[place] * (1 - redundant[place] / (rooted[place] || 1));
    const loses = isKept[place] && gains[place] < -STANDARD_ERRORS * Math.sqrt(variance);
    if (loses && gains[place] < (worst === undefined ? 0 : gains[worst])) worst = place;
  }
  return worst;
}

async function metSets(
  seeds: Uint32Array,
  plan: RunPlan,
  { instance, pool, signal }: StepContext,
): Promise<MetSet[]> {
  const meanSetSize = Math.max(...plan.wholeShape.meanSize);
  const samples = new ReportingSamples(instance.diffusion, {
    randomSeed: plan.settings.randomSeed,
    pool,
    signal,
    meanSetSize,
  });
  const isSeed = isSeedOf(seeds, instance.benefit.length);
  const places = new Map(Array.from(seeds, (seed, place) => [seed, place]));
  const metIn = ({ offsets, members, accepts }: DrawnSets, weight: number): MetSet[] => {
    const met: MetSet[] = [];
    for (let set = 0; set + 1 < offsets.length; set++) {
      let found: MetSet | undefined;
      for (let at = offsets[set]; at < offsets[set + 1]; at++) {
        if (!isSeed[members[at]] || accepts?.[at] === 0) continue;
        found ??= { weight, others: [] };
        const place = places.get(members[at]) as number;
        if (at === offsets[set]) found.root = place;
        else found.others.push(place);
      }
      if (found) met.push(found);
    }
    return met;
  };
  const bySide: MetSet[][][] = [[], []];
  const sides = signedSamples(netDistributions(instance), setsInWork(WORK.drawing, meanSetSize));
  for (const [side, sample] of sides.entries()) {
    await samples.draw(
      { ...sample, stream: [PURPOSE.losers, side] },
      (spec) => ({ kind: 'sets', acceptance: instance.acceptance, ...spec }),
      (blocks, job) => {
        bySide[side][job] = blocks.flatMap((block) => metIn(block, sample.perSet));
      },
    );
  }
  return bySide.flat(2);
}
