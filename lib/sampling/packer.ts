import { Kernel } from '../base/kernel.ts';
import { binary } from './pack.wasm.ts';
import { grown, memberWidth, type PackedSets, type Sets, type Side } from './sets.ts';

interface PackKernel {
  pack(words: number, count: number, width: number, out: number): void;
}

/** Collects sets in their stored form. It is cleared and used again, so it soon stops growing. */
export class Packer {
  readonly #kernel: Kernel<PackKernel> = new Kernel(binary);
  readonly #start: number = this.#kernel.top;
  readonly #width: number;
  #offsets: Uint32Array = new Uint32Array(1024);
  #count = 0;
  #cutRoots: number[] = [];

  constructor(nodeCount: number) {
    this.#width = memberWidth(nodeCount);
  }

  get size(): number {
    return this.#offsets[this.#count];
  }

  clear(): void {
    this.#count = 0;
    this.#cutRoots = [];
  }

  /** Of a set with `cutAt` members or more, only the root is kept. That overwrites `sets`. */
  append(sets: Sets, cutAt?: number): void {
    const { offsets, members } = cutAt === undefined ? sets : this.#withoutCut(sets, cutAt);
    const kernel = this.#kernel;
    const size = this.size;
    kernel.top = this.#start;
    kernel.allocate((size + members.length) * this.#width);
    kernel.run.pack(kernel.push(members), members.length, this.#width, this.#start + size * this.#width);
    const needed = this.#count + offsets.length;
    if (needed > this.#offsets.length) this.#offsets = grown(this.#offsets, needed);
    const all = this.#offsets;
    for (let set = 1, first = this.#count; set < offsets.length; set++)
      all[first + set] = size + offsets[set];
    this.#count = needed - 1;
  }

  /** Views, good until the next `append`. */
  view(side: Side): PackedSets {
    return {
      side,
      width: this.#width,
      offsets: this.#offsets.subarray(0, this.#count + 1),
      members: this.#kernel.view(Uint8Array, this.#start, this.size * this.#width),
      cutRoots: Uint32Array.from(this.#cutRoots),
    };
  }

  #withoutCut({ offsets, members }: Sets, cutAt: number): Sets {
    let kept = 0;
    for (let set = 1, start = 0, size = 0; set < offsets.length; set++) {
      const end = offsets[set];
      if (end - start >= cutAt) this.#cutRoots.push(members[start]);
      else {
        for (let at = start; at < end; at++) members[size++] = members[at];
        offsets[++kept] = size;
      }
      start = end;
    }
    return { offsets: offsets.subarray(0, kept + 1), members: members.subarray(0, offsets[kept]) };
  }
}
