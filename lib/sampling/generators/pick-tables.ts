/**
 * Where all arcs into a node share one probability, its live arcs are a random number of uniform picks.
 * Under IC that number is Poisson, with the arcs' total hazard as its mean: each arc is then picked at
 * least once with exactly its probability, independently of the others, and a repeat is harmless. Under LT
 * it is 0 or 1.
 */
import { hazard } from '../live-arcs.ts';

/** Draws are 30-bit numbers, so that a threshold that no draw reaches is still a positive 32-bit integer. */
const DRAW_RANGE = 2 ** 30;

/** Every table has at least this many thresholds, which the kernel compares at once. */
const UNROLLED = 4;

/** Rising thresholds: the number of picks is the number of thresholds at or below a uniform draw. */
export function pickThresholds(model: 'ic' | 'lt', degree: number, probability: number): number[] {
  const thresholds: number[] = [];
  if (degree > 0 && (model === 'lt' || degree === 1)) {
    thresholds.push(Math.round(Math.max(0, 1 - degree * probability) * DRAW_RANGE));
  } else if (degree > 0 && probability > 0) {
    const mean = degree * hazard(probability);
    // In logarithms, since exp(−mean) underflows at a hub.
    let logTerm = -mean;
    let total = 0;
    for (let picks = 1; picks <= mean + 8 * Math.sqrt(mean) + 12; picks++) {
      total += Math.exp(logTerm);
      thresholds.push(Math.min(DRAW_RANGE, Math.round(total * DRAW_RANGE)));
      logTerm += Math.log(mean / picks);
    }
  }
  do thresholds.push(DRAW_RANGE);
  while (thresholds.length < UNROLLED);
  return thresholds;
}
