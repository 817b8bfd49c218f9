/**
 * Friends like the same things, so an adoption makes a follower's more likely even if nothing is passed on.
 * The timing tells the two apart. Influence comes a certain delay after the neighbour. Likeness only says who
 * will find the item, at the item's own pace: as in Pólya's urn, each such adopter takes after one of the
 * earlier ones, at random.
 */

/**
 * Adopters whom no neighbour could have caused. With fewer, an item's pace is mostly that of its own cascade,
 * and likeness could pass for any influence.
 */
const FEWEST_STRANGERS = 12;

/**
 * Fills in an item's clock, from `first` to `last`. Its advance at an adoption, times the pace, is the rate at
 * which any one earlier adopter is taken after. The clock stands at 0 at the item's first adoption.
 */
export function fillLikenessClock(
  clock: Float32Array,
  candidateStarts: Uint32Array,
  first: number,
  last: number,
): void {
  let strangers = 0;
  for (let at = first + 1; at < last; at++) if (candidateStarts[at] === candidateStarts[at + 1]) strangers++;
  if (strangers < FEWEST_STRANGERS) return;
  for (let at = first + 1; at < last; at++) clock[at] = clock[at - 1] + 1 / (at - first);
}

export const likenessRate = (clock: Float32Array, adoption: number, pace: number): number =>
  clock[adoption] > 0 ? pace * (clock[adoption] - clock[adoption - 1]) : 0;
