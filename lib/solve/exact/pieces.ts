/** The exact optimum of a problem that falls into small pieces: a table for each, and then the limits across them. */
import type { RemainingLimits } from '../remaining-limits.ts';
import type { ExactSolution, WeightedProblem } from './weighted-problem.ts';

const LARGEST_PIECE = 22;
/** In table entries, and in pairs of options merged. */
const MOST_TABLE_WORK = 2 ** 23;
const MOST_MERGE_WORK = 2 ** 21;

/** A choice of seeds in one piece or, through `rest`, in several. */
interface Option {
  count: number;
  spend: number;
  value: number;
  nodes: number[];
  rest?: Option;
}

/** Undefined if a piece is too large. */
export function solvePieces(problem: WeightedProblem, remaining: RemainingLimits): ExactSolution | undefined {
  const pieces = piecesOf(problem);
  if (pieces.some(({ nodes }) => nodes.length > LARGEST_PIECE)) return undefined;
  if (pieces.reduce((work, { nodes }) => work + 2 ** nodes.length, 0) > MOST_TABLE_WORK) return undefined;
  const options = pieces.map((piece) => optionsIn(piece, problem, remaining));
  const merged = mergeAll(options, remaining);
  const chosen = merged ? [merged] : undefined;
  const { upper, choices } = chosen
    ? { upper: chosen[0].value, choices: chosen }
    : priceAll(options, remaining);
  const isSeed = new Uint8Array(problem.linear.length);
  for (const choice of choices) {
    for (let link: Option | undefined = choice; link; link = link.rest)
      for (const node of link.nodes) isSeed[node] = 1;
  }
  return { upper, isSeed };
}

interface Piece {
  nodes: number[];
  sets: number[];
}

/** Nodes that share a set are in one piece. */
function piecesOf({ linear, offsets, members }: WeightedProblem): Piece[] {
  const parents = Uint32Array.from(linear.keys());
  const find = (start: number): number => {
    let node = start;
    while (parents[node] !== node) {
      parents[node] = parents[parents[node]];
      node = parents[node];
    }
    return node;
  };
  for (let set = 0; set + 1 < offsets.length; set++) {
    const first = find(members[offsets[set]]);
    for (let at = offsets[set] + 1; at < offsets[set + 1]; at++) parents[find(members[at])] = first;
  }
  const pieces = new Map<number, Piece>();
  for (let node = 0; node < parents.length; node++) {
    const piece = pieces.get(find(node)) ?? { nodes: [], sets: [] };
    pieces.set(find(node), piece);
    if (piece.nodes.push(node) > LARGEST_PIECE) return [piece];
  }
  for (let set = 0; set + 1 < offsets.length; set++) pieces.get(find(members[offsets[set]]))?.sets.push(set);
  return [...pieces.values()];
}

/** Every seed set's value, from the weight of the sets inside each subset: those are the sets that its complement misses. */
function optionsIn({ nodes, sets }: Piece, problem: WeightedProblem, remaining: RemainingLimits): Option[] {
  const { linear, offsets, members, weights } = problem;
  const all = 2 ** nodes.length - 1;
  const inside = new Float64Array(all + 1);
  for (const set of sets) {
    let mask = 0;
    for (let at = offsets[set]; at < offsets[set + 1]; at++) mask |= 1 << nodes.indexOf(members[at]);
    inside[mask] += weights[set];
  }
  for (let bit = 1; bit <= all; bit *= 2) {
    for (let mask = bit; mask <= all; mask = (mask + 1) | bit) inside[mask] += inside[mask ^ bit];
  }
  const frontier = new Frontier(remaining);
  const chosen: number[] = [];
  const visit = (from: number, mask: number, own: number, spend: number): void => {
    const value = own + (inside[all] - inside[all ^ mask]);
    if (frontier.wants(chosen.length, spend, value))
      frontier.add({ count: chosen.length, spend, value, nodes: [...chosen] });
    for (let bit = from; bit < nodes.length && chosen.length + 1 <= remaining.seeds; bit++) {
      const node = nodes[bit];
      chosen.push(node);
      visit(bit + 1, mask | (1 << bit), own + linear[node], spend + remaining.seedCost[node]);
      chosen.pop();
    }
  };
  visit(0, 0, 0, 0);
  return frontier.options();
}

/** The options that fit, less those that another of as many seeds beats at no more spend. */
class Frontier {
  readonly #limits: RemainingLimits;
  /** By count, or all together if there is no cap. Spend and value both rise along each list. */
  readonly #lists: Option[][] = [];

  constructor(limits: RemainingLimits) {
    this.#limits = limits;
  }

  wants(count: number, spend: number, value: number): boolean {
    if (count > this.#limits.seeds || spend > this.#limits.spend) return false;
    const list = this.#listFor(count);
    const place = this.#placeIn(list, spend);
    return place === 0 || list[place - 1].value < value;
  }

  add(option: Option): void {
    const list = this.#listFor(option.count);
    const place = this.#placeIn(list, option.spend);
    const replaces = place > 0 && (list[place - 1].spend === option.spend || this.#limits.spend === Infinity);
    let end = place;
    while (end < list.length && list[end].value <= option.value) end++;
    const start = replaces ? place - 1 : place;
    list.splice(start, end - start, option);
  }

  options(): Option[] {
    return this.#lists.flat();
  }

  #listFor(count: number): Option[] {
    const at = Number.isFinite(this.#limits.seeds) ? count : 0;
    this.#lists[at] ??= [];
    return this.#lists[at];
  }

  /** How many of the list spend no more. */
  #placeIn(list: Option[], spend: number): number {
    let low = this.#limits.spend === Infinity ? list.length : 0;
    for (let high = list.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (list[middle].spend <= spend) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

const bestOf = (options: Option[], worth: (option: Option) => number): Option =>
  options.reduce((best, option) => (worth(option) > worth(best) ? option : best));

/** The best choice, by dynamic programming over the pieces. Undefined if that would take too long. */
function mergeAll(pieces: Option[][], remaining: RemainingLimits): Option | undefined {
  let soFar: Option[] = [{ count: 0, spend: 0, value: 0, nodes: [] }];
  let work = 0;
  for (const options of pieces) {
    work += soFar.length * options.length;
    if (work > MOST_MERGE_WORK) return undefined;
    const frontier = new Frontier(remaining);
    for (const rest of soFar) {
      for (const option of options) {
        const count = rest.count + option.count;
        const spend = rest.spend + option.spend;
        const value = rest.value + option.value;
        if (frontier.wants(count, spend, value))
          frontier.add({ count, spend, value, nodes: option.nodes, rest });
      }
    }
    soFar = frontier.options();
  }
  return bestOf(soFar, ({ value }) => value);
}

/** With many pieces, prices on the limits lose next to nothing: each piece then takes its best option alone. */
function priceAll(pieces: Option[][], remaining: RemainingLimits): { upper: number; choices: Option[] } {
  const supply = { count: remaining.seeds, spend: remaining.spend };
  const prices = { count: 0, spend: 0 };
  const net = ({ value, count, spend }: Option): number =>
    value - prices.count * count - prices.spend * spend;
  const choose = (): Option[] => pieces.map((options) => bestOf(options, net));
  const limits = (['count', 'spend'] as const).filter((limit) => Number.isFinite(supply[limit]));
  for (const limit of limits.length > 1 ? [...limits, ...limits, ...limits] : limits) {
    let high = pieces
      .flat()
      .reduce((most, option) => Math.max(most, option[limit] && option.value / option[limit]), 0);
    for (let low = 0, step = 0; step < 40; step++) {
      prices[limit] = (low + high) / 2;
      if (choose().reduce((sum, option) => sum + option[limit], 0) > supply[limit]) low = prices[limit];
      else high = prices[limit];
    }
    prices[limit] = high;
  }
  const upper = limits.reduce(
    (sum, limit) => sum + prices[limit] * supply[limit],
    choose().reduce((sum, option) => sum + net(option), 0),
  );
  // Ties leave some of the limits unused, so each piece in turn then takes the best that still fits.
  const choices: Option[] = [];
  const fits = (option: Option): boolean =>
    option.count <= supply.count && option.spend <= Math.max(0, supply.spend);
  const take = (option: Option, times: 1 | -1): Option => {
    supply.count -= times * option.count;
    supply.spend -= times * option.spend;
    return option;
  };
  for (const options of pieces) choices.push(take(bestOf(options.filter(fits), net), 1));
  for (const worth of [
    (option: Option): number => net(option) + 1e-6 * option.value,
    ({ value }: Option): number => value,
  ]) {
    for (const [at, options] of pieces.entries()) {
      take(choices[at], -1);
      choices[at] = take(bestOf(options.filter(fits), worth), 1);
    }
  }
  return { upper, choices };
}
