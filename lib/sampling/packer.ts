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

  constructor(nodeCount: number) {
    this.#width = memberWidth(nodeCount);
  }

  get size(): number {
    return this.#offsets[this.#count];
  }

  clear(): void {
    this.#count = 0;
  }

  append({ offsets, members }: Sets): void {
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
    };
  }
}
