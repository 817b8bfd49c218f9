/** Adds in order. Where the error must not grow with the number of terms, use `accurateSum`. */
export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}
