/** Who could still find an item alone, and for how long each could. */
import { type Crew, cutsOf, summed } from '../threads/crew.ts';
import type { Evidence } from './evidence.ts';
import { hereAt, type Stays, SURELY } from './stays.ts';
import { USER } from './user-factor.ts';

/** For each period, the activity of all who are here. */
export async function everybodyOf(crew: Crew, stays: Stays, activities: Float32Array): Promise<Float64Array> {
  return summed(await crew.each(sumEverybody, { stays, activities }, cutsOf(activities.length / USER)));
}

export function sumEverybody(
  { stays: { here, periodStarts }, activities }: { stays: Stays; activities: Float32Array },
  from: number,
  to: number,
): Float64Array {
  const everybody = new Float64Array(periodStarts.length);
  if (here.length === 0) {
    let sum = 0;
    for (let user = from; user < to; user++) sum += activities[USER * user];
    return everybody.fill(sum);
  }
  for (let user = from, at = everybody.length * from; user < to; user++) {
    const value = activities[USER * user] / SURELY;
    for (let period = 0; period < everybody.length; period++) everybody[period] += value * here[at++];
  }
  return everybody;
}

/** The activity of all who could still find an item: those who are here, and have not adopted it. */
export class Waiting {
  readonly #evidence: Evidence;
  readonly #activities: Float32Array;
  readonly #everybody: Float64Array;
  #waiting = 0;

  constructor(evidence: Evidence, activities: Float32Array, everybody: Float64Array) {
    this.#evidence = evidence;
    this.#activities = activities;
    this.#everybody = everybody;
  }

  /** Call it for each adoption in turn, from the item's `first`. */
  before(adoption: number, first: number): number {
    const { cascades, periods, stays } = this.#evidence;
    const { users } = cascades;
    const period = periods[adoption];
    if (adoption === first || period !== periods[adoption - 1]) {
      this.#waiting = this.#everybody[period];
      for (let at = first; at < adoption; at++)
        this.#waiting -= this.#activities[USER * users[at]] * hereAt(stays, users[at], period);
    }
    const value = this.#activities[USER * users[adoption]];
    const waiting = Math.max(this.#waiting, value);
    this.#waiting -= value * hereAt(stays, users[adoption], period);
    return waiting;
  }
}

/** How many items each user would have found alone at an activity of 1. */
export class Exposure {
  /** By period, for a user who is here and never adopts. */
  readonly ofLog: Float64Array;
  readonly #ofItem: Float64Array;
  readonly #evidence: Evidence;
  readonly #alone: Float32Array;

  /** The second of each adoption's two numbers in `alone` gets what it changes for its own user. */
  constructor(evidence: Evidence, alone: Float32Array) {
    this.#evidence = evidence;
    this.#alone = alone;
    this.#ofItem = new Float64Array(evidence.stays.periodStarts.length);
    this.ofLog = this.#ofItem.slice();
  }

  /** `each` is the exposure of everybody who was waiting, since the item's last adoption. */
  add(adoption: number, each: number): void {
    const { cascades, periods, stays } = this.#evidence;
    const period = periods[adoption];
    this.#ofItem[period] += each;
    this.#alone[2 * adoption + 1] = this.#ofItem[period] * hereAt(stays, cascades.users[adoption], period);
  }

  /** Takes off what each adopter was no longer waiting for. */
  endItem(first: number, last: number): void {
    const { cascades, periods, stays } = this.#evidence;
    const end = periods[last - 1] + 1;
    for (let at = first; at < last; at++)
      this.#alone[2 * at + 1] -= whileHere(stays, cascades.users[at], this.#ofItem, periods[at], end);
    for (let period = periods[first]; period < end; period++) {
      this.ofLog[period] += this.#ofItem[period];
      this.#ofItem[period] = 0;
    }
  }
}

/** The part of the periods' `exposures` that a user was here for. */
export function whileHere(
  { here }: Stays,
  user: number,
  exposures: Float64Array,
  from: number,
  to: number,
): number {
  if (here.length === 0) return exposures[0];
  let sum = 0;
  for (let period = from; period < to; period++)
    sum += exposures[period] * here[exposures.length * user + period];
  return sum / SURELY;
}
