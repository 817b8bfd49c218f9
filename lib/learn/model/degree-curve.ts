/** A rate as a smooth function of a user's two degrees. */
import type { Classes } from './network.ts';
import { fitRates } from './poisson-regression.ts';

/** The precision of each coefficient's prior. The level is free, the slopes nearly, and bends need evidence. */
const RIDGE = [1e-4, 2, 2, 200, 200, 200, 2, 2];
export const COEFFICIENTS = RIDGE.length;
/** The logarithm of a middling degree. */
const CENTRE = 2;

function featuresOf([logIn, logOut]: number[]): number[] {
  const [x, y] = [Math.max(0, logIn) - CENTRE, Math.max(0, logOut) - CENTRE];
  return [1, x, y, x * x, y * y, x * y, Number(logIn < 0), Number(logOut < 0)];
}

/** The least and the greatest of each degree's logarithm, among the classes that the log says anything of. */
export function rangesSeen({ classDegrees }: Classes, exposures: Float64Array): [number, number][] {
  const seen = classDegrees.filter((_, at) => exposures[at] > 0);
  return [0, 1].map((side) => {
    const logs = (seen.length > 0 ? seen : classDegrees).map((degrees) => degrees[side]);
    return [Math.min(...logs), Math.max(...logs)];
  });
}

/**
 * Improves `coefficients` in place, given each class's count and exposure. Returns each class's rate. The curve
 * is level beyond the degrees that it was fitted to.
 */
export function fitDegreeCurve(
  network: Classes,
  coefficients: Float64Array,
  counts: Float64Array,
  exposures: Float64Array,
): Float64Array {
  const ranges = rangesSeen(network, exposures);
  const features = network.classDegrees.map((degrees) =>
    featuresOf(ranges.map(([least, most], side) => Math.min(most, Math.max(least, degrees[side])))),
  );
  return fitRates({ features, ridges: RIDGE }, coefficients, counts, exposures);
}
