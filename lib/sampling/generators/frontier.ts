/**
 * The fast path on large graphs, and in continuous time. All the sets of a block grow together, a level at a time,
 * so each lookup in the graph is one of a long run whose cache misses overlap. A hash table says who is in which
 * set, so a thread needs no memory for each user, and reads the graph where it lies.
 *
 * It has no alias tables, which would take four more bytes for each arc. In continuous time it needs no priority
 * queue: picks and delays are keyed by the set and the arc, so a member can be expanded again along the same arcs.
 */
import type { Diffusion, PerArc, Roots, SetGenerator, StopRule } from '../diffusion.ts';
import { ArcFinder } from '../per-arc.ts';
import type { Random } from '../random.ts';
import type { Sets } from '../sets.ts';
import { FrontierSpace, SLICE } from './frontier-space.ts';

const SEED = 2 ** 31;
const NO_SOURCE = 2 ** 32 - 1;
const NO_CUT = 2 ** 32 - 1;

export class FrontierGenerator implements SetGenerator {
  readonly #diffusion: Diffusion;
  readonly #space: FrontierSpace;
  readonly #finder: ArcFinder | undefined;
  #rule: StopRule = {};
  /** By node: the probability that an arc into it from a seed is live. Only those that are not 0 take memory. */
  #fromSeeds: Float64Array | undefined;
  #anySeed = 0;
  #looksAhead = false;

  constructor(diffusion: Diffusion) {
    this.#diffusion = diffusion;
    this.#space = new FrontierSpace(diffusion);
    const { model, probabilities } = diffusion;
    this.#finder = probabilities.kind === 'per-arc' ? new ArcFinder(model, probabilities) : undefined;
  }

  stopAt(rule: StopRule): void {
    const { isSeed, firstHop } = rule;
    if (firstHop) this.#fromSeeds ??= new Float64Array(this.#diffusion.nodeCount);
    const fromSeeds = this.#fromSeeds as Float64Array;
    for (const node of this.#rule.firstHop?.nodes ?? []) fromSeeds[node] = 0;
    for (let at = 0; firstHop && at < firstHop.nodes.length; at++)
      fromSeeds[firstHop.nodes[at]] = firstHop.probabilities[at];
    this.#looksAhead = isSeed !== undefined && firstHop !== undefined;
    if (firstHop && isSeed) this.#anySeed = isSeed.indexOf(1);
    this.#rule = rule;
  }

  draw(roots: Roots, random: Random): Sets {
    const space = this.#space;
    const { run } = space;
    const { hops = Number.POSITIVE_INFINITY } = this.#diffusion;
    run.setKey(random.bits(), random.bits());
    this.#writeRoots(roots);
    space.begin(roots.count, Math.min(this.#rule.cutAt ?? NO_CUT, NO_CUT));
    for (let hop = 0; hop < hops && run.expanded() < run.queued(); hop++) {
      for (const levelEnd = run.queued(); run.expanded() < levelEnd; ) {
        const firstNew = run.queued();
        this.#growFrom(run.expanded(), Math.min(SLICE.members, levelEnd - run.expanded()), hop === 0);
        if (this.#looksAhead && hop + 1 < hops) this.#tryArcsFromSeeds(firstNew, run.queued(), random);
      }
    }
    return space.gather(roots.count);
  }

  /** Expands `count` members from the head of the queue, or as many of them as make enough picks. */
  #growFrom(head: number, count: number, areRoots: boolean): void {
    const { probabilities } = this.#diffusion;
    const { isSeed } = this.#rule;
    this.#lookUpRanges(head, count);
    if (probabilities.kind === 'per-arc') this.#lookUpTotals(probabilities, head, count);
    const picks = this.#space.expand(count, areRoots);
    if (this.#finder) this.#resolvePoints(this.#finder, picks);
    else this.#resolveArcs(picks);
    // Only the roots' arcs from seeds have not been tried already.
    if (isSeed) this.#markSeeds(isSeed, picks, this.#looksAhead && !areRoots);
    this.#space.run.admit(picks);
  }

  #writeRoots({ count, nodes, variates }: Roots): void {
    const { members, sets, variates: firstPicks } = this.#space;
    const { isSeed, enough = 1 } = this.#rule;
    const { model, probabilities, inOffsets } = this.#diffusion;
    for (let set = 0; set < count; set++) {
      const root = nodes[set];
      let variate = variates[set];
      members[2 * set] = root;
      members[2 * set + 1] = set;
      sets[4 * set] = 1;
      sets[4 * set + 1] = variate < 0 ? 0 : enough - (isSeed ? isSeed[root] : 0);
      if (probabilities.kind === 'per-arc' && variate >= 0) {
        // The first point, given that there is one. It is exact however small the probabilities are.
        const total = probabilities.totals[root];
        if (model === 'lt') variate *= total;
        else
          variate = inOffsets[root + 1] - inOffsets[root] > 1 ? -Math.log1p(variate * Math.expm1(-total)) : 0;
      }
      firstPicks[2 * set + 1] = variate;
    }
  }

  #lookUpRanges(head: number, count: number): void {
    const { members, queue, ranges } = this.#space;
    const { inOffsets } = this.#diffusion;
    for (let place = 0; place < count; place++) {
      const node = members[2 * queue[head + place]];
      ranges[2 * place] = inOffsets[node];
      ranges[2 * place + 1] = inOffsets[node + 1];
    }
  }

  #lookUpTotals({ totals: byNode }: PerArc, head: number, count: number): void {
    const { members, queue, ranges, totals } = this.#space;
    for (let place = 0; place < count; place++) totals[place] = byNode[members[2 * queue[head + place]]];
    if (this.#diffusion.model === 'lt') return;
    // A lone arc is often certain, and would then be picked forty times.
    for (let place = 0; place < count; place++)
      if (ranges[2 * place + 1] - ranges[2 * place] === 1) totals[place] = -Math.expm1(-totals[place]);
  }

  #resolveArcs(count: number): void {
    const { picks } = this.#space;
    const { inSources } = this.#diffusion;
    for (let at = 0; at < 2 * count; at += 2) picks[at] = inSources[picks[at]];
  }

  #resolvePoints(finder: ArcFinder, count: number): void {
    const { picks } = this.#space;
    const { inSources } = this.#diffusion;
    finder.resolve(this.#space, count);
    // As an unsigned word, `PAST_THE_END` is `NO_SOURCE`.
    for (let at = 0; at < 2 * count; at += 2) if (picks[at] !== NO_SOURCE) picks[at] = inSources[picks[at]];
  }

  #markSeeds(isSeed: Uint8Array, count: number, dropsThem: boolean): void {
    const { picks } = this.#space;
    const mark = (dropsThem ? NO_SOURCE : SEED) | 0;
    for (let at = 0; at < 2 * count; at += 2)
      if (picks[at] !== NO_SOURCE) picks[at] |= mark & -isSeed[picks[at]];
  }

  /** Ends the sets in which a new member has a live arc from a seed, by putting a seed in that member's place. */
  #tryArcsFromSeeds(from: number, to: number, random: Random): void {
    const { members, queue, sets } = this.#space;
    const fromSeeds = this.#fromSeeds as Float64Array;
    for (let place = from; place < to; place++) {
      const member = 2 * queue[place];
      const wanted = 4 * members[member + 1] + 1;
      const probability = fromSeeds[members[member]];
      if (probability === 0 || sets[wanted] <= 0 || random.unit() >= probability) continue;
      members[member] = this.#anySeed;
      sets[wanted] = 0;
    }
  }
}
