import type { Kernel } from '../base/kernel.ts';
import type { PackedSets } from '../sampling/sets.ts';

/** A shard in a kernel's memory, as the first arguments of the kernel's functions. */
export type KernelSets = [offsets: number, sets: number, members: number, width: number];

export function pushSets(kernel: Kernel<unknown>, { offsets, members, width }: PackedSets): KernelSets {
  return [kernel.push(offsets), offsets.length - 1, kernel.push(members), width];
}
