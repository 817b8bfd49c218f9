/** A rate as a smooth function of a user's two degrees, by Poisson regression with a ridge. */
import type { Network } from './network.ts';

/** The precision of each coefficient's prior. The level is free, the slopes nearly, and bends need evidence. */
const RIDGE = [1e-4, 2, 2, 200, 200, 200, 2, 2];
export const COEFFICIENTS = RIDGE.length;
const NEWTON_STEPS = 3;
/** The logarithm of a middling degree. */
const CENTRE = 2;

function featuresOf([logIn, logOut]: [number, number]): number[] {
  const [x, y] = [Math.max(0, logIn) - CENTRE, Math.max(0, logOut) - CENTRE];
  return [1, x, y, x * x, y * y, x * y, Number(logIn < 0), Number(logOut < 0)];
}

/** Improves `coefficients` in place, given each class's count and exposure. Returns each class's rate. */
export function fitDegreeCurve(
  { classDegrees }: Network,
  coefficients: Float64Array,
  counts: Float64Array,
  exposures: Float64Array,
): Float64Array {
  const features = classDegrees.map(featuresOf);
  const rates = (): Float64Array =>
    Float64Array.from(features, (row) => Math.exp(row.reduce((sum, x, i) => sum + x * coefficients[i], 0)));
  const count = counts.reduce((sum, value) => sum + value, 0);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const expected = rates().map((rate, at) => rate * exposures[at]);
    const total = expected.reduce((sum, value) => sum + value, 0);
    if (!(total > 0)) break;
    // The level has a closed form, and getting it right first keeps Newton's step short.
    const level = Math.max(count, 1e-9) / total;
    coefficients[0] += Math.log(level);
    const system = RIDGE.map((ridge, i) => [
      ...RIDGE.map((_, j) => (i === j ? ridge : 0)),
      i === 0 ? 0 : -ridge * coefficients[i],
    ]);
    for (const [at, row] of features.entries()) {
      const mean = expected[at] * level;
      for (let i = 0; i < COEFFICIENTS; i++) {
        const equation = system[i];
        for (let j = 0; j < COEFFICIENTS; j++) equation[j] += mean * row[i] * row[j];
        equation[COEFFICIENTS] += (counts[at] - mean) * row[i];
      }
    }
    const change = solved(system);
    const damping = Math.max(1, ...change.map(Math.abs));
    for (let i = 0; i < COEFFICIENTS; i++) coefficients[i] += change[i] / damping;
  }
  return rates();
}

/** Gauss–Jordan elimination. The matrix is positive definite, so it needs no pivoting. */
function solved(system: number[][]): number[] {
  for (const [i, pivot] of system.entries()) {
    for (const row of system) {
      const factor = row === pivot ? 0 : row[i] / pivot[i];
      for (let j = i; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  return system.map((row, i) => row[system.length] / row[i]);
}
