/**
 * Where causes are hard to tell apart, EM creeps: a long delay looks much like likeness, and both like finding the item
 * alone. So the weight of each bin of delay, and that of likeness, take most of Newton's step instead.
 */
import { BINS } from './delays.ts';

/** Influence after each bin's delay, and then likeness. */
export const CAUSES = BINS + 1;

/** How far a step may shrink a cause, or grow it, as a share of what it was. */
const [LEAST_STEP, MOST_STEP] = [-0.85, 0.6];
/** This share of the information that EM assumes is kept, and this many measured adoptions' worth is added. */
const [DAMPING, RIDGE] = [0.003, 1];
const CAUTION = 1.4;
const SWEEPS = 200;

/** The information about the causes' weights, once each run's share found alone has followed them. */
export class Information {
  /** A row for each cause. Only the sum of two opposite entries has a meaning. */
  readonly matrix: Float64Array = new Float64Array(CAUSES * CAUSES);
  /** The run's credits to each cause, each times the chance that its adoption was made alone. */
  readonly #withAlone = new Float64Array(CAUSES);
  readonly #causes = new Uint8Array(CAUSES);
  readonly #credits = new Float64Array(CAUSES);
  #count = 0;
  /** It is given one run in this many. */
  readonly stride: number;

  constructor(stride: number) {
    this.stride = stride;
  }

  /** Credits some of the present adoption to a cause. */
  add(cause: number, credit: number): void {
    if (!(credit > 0)) return;
    if (this.#credits[cause] === 0) this.#causes[this.#count++] = cause;
    this.#credits[cause] += credit;
  }

  endAdoption(alone: number): void {
    for (let at = 0; at < this.#count; at++)
      this.#withAlone[this.#causes[at]] += alone * this.#credits[this.#causes[at]];
    this.#addSquare(1);
  }

  /** `ofShare` is the information about the run's share. */
  endRun(ofShare: number): void {
    for (let cause = 0; cause < CAUSES; cause++) this.add(cause, this.#withAlone[cause]);
    this.#withAlone.fill(0);
    this.#addSquare(-1 / ofShare);
  }

  #addSquare(factor: number): void {
    const { matrix } = this;
    const causes = this.#causes;
    const credits = this.#credits;
    for (let at = this.#count - 1; at >= 0; at--) {
      const row = CAUSES * causes[at];
      const credit = this.stride * factor * credits[causes[at]];
      matrix[row + causes[at]] += credit * credits[causes[at]];
      for (let other = 0; other < at; other++)
        matrix[row + causes[other]] += 2 * credit * credits[causes[other]];
      credits[causes[at]] = 0;
    }
    this.#count = 0;
  }
}

/**
 * The factor by which each cause should go beyond EM's step, which is from what was `expected` of it to what was
 * `credited`. The step has limits, so it is found one cause at a time.
 */
export function boostsOf(
  credited: Float64Array,
  expected: Float64Array,
  information: Float64Array,
  stride: number,
): Float64Array {
  const curvature = information.map((entry, at) => {
    const [row, column] = [Math.floor(at / CAUSES), at % CAUSES];
    return (
      (CAUTION * (entry + information[CAUSES * column + row])) / 2 +
      (row === column ? DAMPING * credited[row] + RIDGE * stride : 0)
    );
  });
  const steps = new Float64Array(CAUSES);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let cause = 0; cause < CAUSES; cause++) {
      if (credited[cause] === 0) continue;
      let slope = credited[cause] - expected[cause];
      for (let other = 0; other < CAUSES; other++) slope -= curvature[CAUSES * cause + other] * steps[other];
      steps[cause] = Math.min(
        MOST_STEP,
        Math.max(LEAST_STEP, steps[cause] + slope / curvature[(CAUSES + 1) * cause]),
      );
    }
  }
  return steps.map((step, cause) => {
    const ofEm = credited[cause] / expected[cause] - 1;
    // Where EM goes further than that, it needs no help.
    return Number.isFinite(ofEm) && !(Math.abs(ofEm) > Math.abs(step)) ? (1 + step) / (1 + ofEm) : 1;
  });
}
