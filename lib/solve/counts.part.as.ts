// AssemblyScript, a part of the kernels in `reduce.as.ts` and `shortlist.as.ts`. Counts by node.

export function add(counts: usize, node: u32, amount: i32): void {
  store<i32>(counts + (node << 2), load<i32>(counts + (node << 2)) + amount);
}

export function countRoots(
  offsets: usize,
  sets: u32,
  members: usize,
  width: u32,
  counts: usize,
  amount: i32,
): void {
  const mask = <u32>-1 >> (32 - 8 * width);
  for (let set: u32 = 0; set < sets; set++)
    add(counts, load<u32>(members + load<u32>(offsets + (set << 2)) * width) & mask, amount);
}
