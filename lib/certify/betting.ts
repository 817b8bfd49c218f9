/**
 * Bounds on the mean of simulated profits, by betting (Waudby-Smith and Ramdas 2024). Their width follows the
 * variance, and the range enters only over the number of runs. The proof is in docs/method.md.
 */

/** Everything here is fixed before the runs are drawn. */
export interface Bet {
  /** A guess at the mean. */
  centre: number;
  /** The stakes for the lower and the upper bound. */
  stakes: [lower: number, upper: number];
}

export interface Outlook {
  mean: number;
  variance: number;
  /** No run earns less, or more. */
  least: number;
  most: number;
}

/** The largest share of its capital that a bet may lose in one run. */
const BOLDEST = 0.8;

export function betOn({ mean, variance, least, most }: Outlook, runs: number, delta: number): Bet {
  const centre = Math.max(least, Math.min(most, mean));
  const wanted = Math.sqrt((-2 * Math.log(delta)) / (runs * variance));
  // A floor under each distance keeps the stake finite where the guess is at an end of the range.
  const stake = (distance: number): number =>
    Math.min(wanted, BOLDEST / Math.max(distance, 1e-6 * (most - least)));
  return { centre, stakes: [stake(centre - least), stake(most - centre)] };
}

/** How many runs bring the lower bound within about `error` of the mean. */
export function runsForError({ mean, variance, least }: Outlook, error: number, delta: number): number {
  return (-Math.log(delta) * ((mean - least) / BOLDEST + (2 * variance) / error)) / error;
}

/** The logarithm of the capital after these runs: of the bet against the centre from below, or from above. */
export function logCapital({ centre, stakes }: Bet, end: 0 | 1, profits: Float64Array): number {
  const stake = end === 0 ? stakes[0] : -stakes[1];
  let total = 0;
  for (let run = 0; run < profits.length; run++) total += Math.log1p(stake * (profits[run] - centre));
  return total;
}

/** Each end is wrong with a probability of at most δ. */
export function bettingInterval(
  { centre, stakes }: Bet,
  logCapitals: readonly number[],
  runs: number,
  delta: number,
): { lower: number; upper: number } {
  const proved = (end: 0 | 1): number => (logCapitals[end] + Math.log(delta)) / (runs * stakes[end]);
  return { lower: centre + proved(0), upper: centre - proved(1) };
}
