// AssemblyScript. The sums over one user's arcs that never passed anything on, four arcs at a time. They are the terms
// of sum-arcs.ts, for an arc with no successes. An arc whose other factor is 0 adds nothing.

function storeSum(at: usize, lanes: v128): void {
  const low = <f64>f32x4.extract_lane(lanes, 0) + <f64>f32x4.extract_lane(lanes, 1);
  store<f64>(at, low + <f64>f32x4.extract_lane(lanes, 2) + <f64>f32x4.extract_lane(lanes, 3));
}

/**
 * Each arc has a pair from the table, and a share of the tries. Those are the `ownTries`, or if that is negative, the
 * second of the pair. It writes the exposure and its squares to `sums`, and with `ownTries` the two sums of the strays.
 */
export function sumFailed(
  pairs: usize,
  shares: usize,
  count: i32,
  ownTries: f32,
  own: f32,
  ownLeverage: f32,
  variance: f32,
  mostFactor: f32,
  mostEachTry: f32,
  sums: usize,
): void {
  const one = f32x4.splat(1);
  let exposures = f32x4.splat(0);
  let squares = exposures;
  let strayed = exposures;
  let possible = exposures;
  for (let at = 0; at < count; at += 4) {
    const isArc = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count - at));
    const low = v128.load(pairs + (at << 3));
    const high = v128.load(pairs + (at << 3), 16);
    const factor = f32x4.pmin(
      v128.and(v128.shuffle<f32>(low, high, 0, 2, 4, 6), isArc),
      f32x4.splat(mostFactor),
    );
    const second = v128.and(v128.shuffle<f32>(low, high, 1, 3, 5, 7), isArc);
    const share = v128.and(v128.load(shares + (at << 2)), isArc);
    const tried = f32x4.mul(share, ownTries < 0 ? second : f32x4.splat(ownTries));
    const mean = f32x4.mul(factor, f32x4.splat(own));
    const eachTry = f32x4.pmin(f32x4.mul(mean, f32x4.splat(variance)), f32x4.splat(mostEachTry));
    const exposure = f32x4.div(f32x4.mul(tried, factor), f32x4.add(one, f32x4.mul(tried, eachTry)));
    exposures = f32x4.add(exposures, exposure);
    squares = f32x4.add(squares, f32x4.mul(exposure, exposure));
    if (ownTries < 0 || variance === 0) continue;

    const due = f32x4.mul(exposure, f32x4.splat(own));
    const left = f32x4.mul(
      f32x4.sub(one, f32x4.mul(due, f32x4.splat(ownLeverage))),
      f32x4.sub(one, f32x4.mul(due, second)),
    );
    const other = f32x4.pmin(f32x4.div(mean, f32x4.pmax(left, f32x4.splat(0.05))), one);
    const doubt = f32x4.mul(f32x4.splat(1 + ownLeverage), f32x4.add(one, second));
    const expected = f32x4.mul(other, tried);
    const twice = v128.and(f32x4.mul(expected, f32x4.sub(expected, other)), f32x4.gt(tried, one));
    const noise = f32x4.add(
      one,
      f32x4.mul(expected, f32x4.sub(f32x4.mul(doubt, f32x4.splat(1 + variance)), one)),
    );
    const weighed = f32x4.div(twice, f32x4.mul(noise, noise));
    strayed = f32x4.add(strayed, f32x4.mul(weighed, f32x4.sub(f32x4.splat(2), doubt)));
    possible = f32x4.add(possible, f32x4.mul(weighed, doubt));
  }
  storeSum(sums, exposures);
  storeSum(sums + 8, squares);
  storeSum(sums + 16, strayed);
  storeSum(sums + 24, possible);
}
