/** The searches of a core, as a list of attempts. Each is short, so that a step can pause between them. */
import { Random } from '../../sampling/random.ts';
import { modMod } from '../paper/modmod.ts';
import type { Core } from '../reduced-problem.ts';
import { isCapped, type Room } from '../remaining-limits.ts';
import { anneal } from './anneal.ts';
import { Purse } from './budget-tracker.ts';
import { greedy } from './greedy.ts';
import { Flipper } from './incremental-evaluator.ts';
import { flipSearch, swapSearch } from './local-search.ts';

export type PaperSearch = 'greedy' | 'modmod-1' | 'modmod-2';

/** Returns seeds that fit the room. It depends on no earlier attempt, but through `best`. */
export type Attempt = (best: Uint8Array) => Uint8Array;

/** Leanings above which rounding seeds a node: x over ¼, and x over ¾. */
const GENEROUS = -0.25;
const SPARING = 0.25;

/** Annealing does as much work as this many passes over the core. More was measured to gain next to nothing. */
const ANNEALING_PASSES = 4;

export class Searches {
  readonly #core: Core;
  readonly #room: Room;
  #flipper: Flipper | undefined;

  /** `room.seedCost` is by the graph's numbers. */
  constructor(core: Core, room: Room) {
    this.#core = core;
    this.#room = { ...room, seedCost: Float64Array.from(core.nodes, (node) => room.seedCost[node]) };
  }

  paper(search: PaperSearch, outOfTime: () => boolean): Attempt {
    if (search !== 'greedy') return () => modMod(this.#core, search === 'modmod-1' ? 3 : 4, outOfTime);
    return () => this.#from(undefined, (purse) => greedy(purse));
  }

  /** Cheapest first. `leanings` are by the graph's numbers. */
  tight(leanings: Float32Array, effort: number, temperature: number, stream: readonly number[]): Attempt[] {
    const capped = isCapped(this.#room);
    const rounding =
      (threshold: number): Attempt =>
      () =>
        this.#from(this.#rounded(leanings, threshold), flipSearch);
    const greedily =
      (byRatio: boolean): Attempt =>
      () =>
        this.#from(undefined, (purse) => {
          greedy(purse, byRatio);
          flipSearch(purse);
        });
    const cooling = {
      from: temperature,
      to: temperature / 50,
      work: ANNEALING_PASSES * this.#core.members.length,
    };
    const annealing: Attempt = (best) =>
      this.#from(best, (purse) => {
        anneal(purse, cooling, new Random(stream));
        flipSearch(purse);
      });
    const attempts = [rounding(GENEROUS)];
    if (capped || effort > 0) attempts.push(greedily(false));
    if (Number.isFinite(this.#room.spend)) attempts.push(greedily(true));
    if (effort > 0) attempts.push(rounding(SPARING), annealing);
    if (capped) attempts.push((best) => this.#from(best, swapSearch));
    return attempts;
  }

  /** The nodes that lean in by more than `threshold`, strongest first, as far as they fit. */
  #rounded(leanings: Float32Array, threshold: number): Uint8Array {
    const { nodes } = this.#core;
    const isSeed = new Uint8Array(nodes.length);
    const inclined = Uint32Array.from(nodes.keys()).filter((i) => leanings[nodes[i]] > threshold);
    if (isCapped(this.#room)) inclined.sort((a, b) => leanings[nodes[b]] - leanings[nodes[a]] || a - b);
    let seeds = this.#room.seeds;
    let spend = this.#room.spend * (1 - 1e-10);
    for (const i of inclined) {
      if (seeds < 1 || this.#room.seedCost[i] > spend) continue;
      isSeed[i] = 1;
      seeds--;
      spend -= this.#room.seedCost[i];
    }
    return isSeed;
  }

  #from(start: Uint8Array | undefined, search: (purse: Purse) => void): Uint8Array {
    this.#flipper ??= new Flipper(this.#core);
    this.#flipper.reset(start ?? new Uint8Array(this.#core.nodes.length));
    search(new Purse(this.#flipper, this.#room));
    return this.#flipper.isSeed.slice();
  }
}
