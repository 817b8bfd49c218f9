import type { Section } from './section-file.ts';
import { copyBytes, isShared } from './shared-memory.ts';

interface ViewClass<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

const PAGE_BYTES = 65536;
const compiled = new Map<string, WebAssembly.Module>();

/**
 * One instance of a WebAssembly kernel, with its own memory. Kernels allocate nothing: the caller lays
 * out the memory, as a stack, and passes addresses.
 */
export class Kernel<Exports> {
  readonly run: Exports;
  readonly #memory: WebAssembly.Memory = new WebAssembly.Memory({ initial: 1 });
  /** The first free address. Setting it back to an earlier value frees what came after. */
  top = 1024;

  constructor(binary: string, imports: Record<string, (...values: number[]) => void> = {}) {
    const module = compiled.get(binary) ?? new WebAssembly.Module(Buffer.from(binary, 'base64'));
    compiled.set(binary, module);
    const env = { memory: this.#memory };
    const modules = Object.fromEntries(
      WebAssembly.Module.imports(module).map(({ module: name }) => [name, imports]),
    );
    this.run = new WebAssembly.Instance(module, { ...modules, env }).exports as Exports;
  }

  /** An address with room for `bytes`, and for a vector's overrun. It voids every earlier view. */
  allocate(bytes: number): number {
    const address = this.top;
    this.top += Math.ceil((bytes + 16) / 64) * 64;
    const missing = this.top - this.#memory.buffer.byteLength;
    if (missing > 0) this.#memory.grow(Math.ceil(missing / PAGE_BYTES));
    return address;
  }

  /** Allocates a copy of `array`. */
  push(array: Section): number {
    const address = this.allocate(array.byteLength);
    this.write(address, array);
    return address;
  }

  write(address: number, array: Section): void {
    const to = this.view(Uint8Array, address, array.byteLength);
    if (isShared(array)) copyBytes(to, array);
    else to.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  }

  view<T>(type: ViewClass<T>, address: number, length: number): T {
    return new type(this.#memory.buffer, address, length);
  }
}
