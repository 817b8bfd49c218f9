/** Several guesses at a user's next adoptions in a period, for the forecast to blend. */
import * as F from '../model/user-factor.ts';
import type { Histories } from './periods.ts';
import { Stay, type Turnover } from './stay.ts';

/** As shares of the log. */
const HALF_LIVES = [1 / 32, 1 / 8];
/**
 * Times the chance of being here: the usual rate, that of users who are active as often, and from `RECENT` on a
 * rate for each half-life. The other two are for users who seem to have left, and for those never seen.
 */
export const [USUAL, REGULAR, RETURNING, UNSEEN, RECENT] = [0, 1, 2, 3, 4];
export const TERMS = RECENT + HALF_LIVES.length;

export interface Habits {
  classOf: Uint16Array;
  histories: Histories;
  turnover: Turnover;
  usual: F.UserFactor;
  /** The mean adoptions in an active period. */
  burst: number;
}

export class Terms {
  /** These describe the user of the last `fill`. `steady` is as if they went on as they did over their stay. */
  readonly values: Float64Array = new Float64Array(TERMS);
  readonly steady: Float64Array = new Float64Array(TERMS);
  readonly stay: Stay;
  readonly burst: number;
  readonly #decays: Float64Array[];
  readonly #classOf: Uint16Array;
  readonly #histories: Histories;
  readonly #turnover: Turnover;
  readonly #usual: F.UserFactor;

  constructor({ classOf, histories, turnover, usual, burst }: Habits) {
    const { periods } = turnover;
    this.stay = new Stay(histories, classOf);
    this.burst = burst;
    this.#classOf = classOf;
    this.#histories = histories;
    this.#turnover = turnover;
    this.#usual = usual;
    this.#decays = HALF_LIVES.map((share) => {
      const kept = 0.5 ** (1 / (share * periods));
      return Float64Array.from({ length: periods }, (_, age) => (1 - kept) * kept ** age);
    });
  }

  /** From the user's periods before `cut`. */
  fill(user: number, cut: number): void {
    const { starts, periods, counts } = this.#histories;
    const { stay, values, steady, burst } = this;
    stay.weigh(user, this.#turnover, cut);
    const { presence, active } = stay;
    values.fill(0);
    let count = 0;
    for (let entry = starts[user]; entry < starts[user] + active; entry++) {
      count += counts[entry];
      for (let at = 0; at < HALF_LIVES.length; at++)
        values[RECENT + at] += presence * counts[entry] * this.#decays[at][cut - 1 - periods[entry]];
    }
    const shape = 1 / F.varianceOf(this.#usual);
    const mean = this.#usual.means[this.#classOf[user]];
    const { shape: alpha, means } = this.#turnover;
    const usual = (length: number): number => (shape + count) / (shape / mean + length);
    const regular = (length: number): number =>
      (burst * (alpha + active)) / (alpha / means[this.#classOf[user]] + length);
    // If they are still here, their stay is longer than expected, and so their rate is lower.
    values[USUAL] = presence * usual(stay.lengthIfHere);
    values[REGULAR] = presence * regular(stay.lengthIfHere);
    values[RETURNING] = (1 - presence) * usual(cut);
    steady.fill(count / stay.length, RECENT);
    steady[USUAL] = usual(stay.length);
    steady[REGULAR] = regular(stay.length);
    steady[UNSEEN] = values[UNSEEN] = active === 0 ? mean : 0;
  }
}
