/** Delays fall in bins that double in width. Bin 0 is a tie, bin 1 is one tick, bin 2 is two or three. */
export const BINS = 32;

export const binOf = (ticks: number): number => 32 - Math.clz32(ticks);
export const binStart = (bin: number): number => (bin === 0 ? 0 : 2 ** (bin - 1));
export const binWidth = (bin: number): number => Math.max(1, binStart(bin));

export interface DelayCurves {
  /** The probability of one tick of the bin. */
  density: Float64Array;
  /** The probability of a delay shorter than the bin's middle. */
  elapsed: Float64Array;
}

/** `shares` is the probability of each bin. */
export function curvesOf(shares: Float64Array): DelayCurves {
  const elapsed = new Float64Array(BINS);
  for (let bin = 0, before = 0; bin < BINS; before += shares[bin++]) elapsed[bin] = before + shares[bin] / 2;
  return { density: shares.map((share, bin) => share / binWidth(bin)), elapsed };
}

/** Keeps a bin that the end of the log hides from being blown up out of a few adoptions. */
const LEAST_SEEN = 0.3;
/** Spread over all bins, so that no delay is impossible. */
const PRIOR_ADOPTIONS = 1;

/**
 * The probability of each bin, from the adoptions `credited` to it. `cutShort` is the weight of the tries whose
 * watch ended in each bin, out of `tries`: a longer delay could not have been seen.
 */
export function delayShares(
  credited: Float64Array,
  cutShort: Float64Array,
  tries: number,
  lastBin: number,
): Float64Array {
  const shares = new Float64Array(BINS);
  let total = 0;
  for (let bin = 0, lost = 0; bin <= lastBin; lost += cutShort[bin++]) {
    const seen = tries > 0 ? 1 - (lost + cutShort[bin] / 2) / tries : 1;
    shares[bin] = credited[bin] / Math.max(LEAST_SEEN, seen) + PRIOR_ADOPTIONS / (lastBin + 1);
    total += shares[bin];
  }
  return shares.map((share) => share / total);
}
