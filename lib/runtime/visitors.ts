/** The objects that a pass over the shards keeps on a thread, and how that thread calls them. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { CorruptFileError, errorCode } from '../base/errors.ts';
import type { Section } from '../base/section-file.ts';
import { isShared } from '../base/shared-memory.ts';
import { decodeShard } from '../sampling/shard-file.ts';
import { CampaignPasses } from '../solve/allocation/campaign-passes.ts';
import { Scorer } from '../solve/dual/scorer.ts';
import { Sweeper } from '../solve/dual/sweeper.ts';
import { Reducer } from '../solve/reducer.ts';
import { GainCounter, Shortlist } from '../solve/shortlist.ts';
import { Stripper } from '../solve/stripper.ts';

export const VISITORS = { CampaignPasses, GainCounter, Reducer, Scorer, Shortlist, Stripper, Sweeper };
export type VisitorKind = keyof typeof VISITORS;

/** An argument that the visitor's thread reads for itself: a file's bytes, or with `shard`, its sets. */
export interface FileArgument {
  path: string;
  shard?: { key: string; name: string };
}

/** Makes the visitor `id`, calls it, or with no `kind`, `module` or `method`, lets go of it. */
export interface VisitorRequest {
  id: number;
  kind?: VisitorKind;
  /** The URL of a module whose default export is the visitor's class. */
  module?: string;
  method?: string;
  args: unknown[];
}

/** Errors lose their class between threads, so a damaged file is reported in words. */
export type VisitorReply = { result: unknown } | { error: unknown } | { file: string; problem: string };

/** The typed array that `value` is, or those that are its properties. */
export function arraysOf(value: unknown): Section[] {
  const parts = ArrayBuffer.isView(value) ? [value] : Object.values(value ?? {});
  return parts.filter((part) => ArrayBuffer.isView(part)) as Section[];
}

/** `value`, with `change` applied to each of those. */
export function mapArrays(value: unknown, change: (array: Section) => Section): unknown {
  if (ArrayBuffer.isView(value)) return change(value as Section);
  if (arraysOf(value).length === 0) return value;
  return Object.fromEntries(
    Object.entries(value as object).map(([name, part]) => [
      name,
      ArrayBuffer.isView(part) ? change(part as Section) : part,
    ]),
  );
}

/** Calls one visitor, on the thread that holds it. */
export class VisitorHost {
  readonly #visitor: Record<string, (...args: unknown[]) => unknown>;
  /** One for each argument. Fresh memory costs more to map than a file does to read. */
  readonly #buffers: Uint8Array[] = [];

  constructor(visitor: object) {
    this.#visitor = visitor as Record<string, () => unknown>;
  }

  /** The result's arrays are copies unless they are shared, since a visitor returns views of its kernel. */
  call(method: string, args: unknown[]): unknown {
    const opened = args.map((arg, place) => (isFile(arg) ? this.#open(arg, place) : arg));
    return mapArrays(this.#visitor[method](...opened), (array) => (isShared(array) ? array : array.slice()));
  }

  #open({ path, shard }: FileArgument, place: number): unknown {
    if (!shard) return this.#read(path, place);
    try {
      return decodeShard(this.#read(path, place), shard.key, shard.name);
    } catch (error) {
      throw errorCode(error) === 'ENOENT'
        ? new CorruptFileError(shard.name, 'this shard is missing.')
        : error;
    }
  }

  #read(path: string, place: number): Uint8Array {
    const file = openSync(path, 'r');
    try {
      const { size } = fstatSync(file);
      if ((this.#buffers[place]?.length ?? -1) < size) this.#buffers[place] = new Uint8Array(roomFor(size));
      const buffer = this.#buffers[place];
      let done = 0;
      for (let read = -1; done < size && read !== 0; done += read)
        read = readSync(file, buffer, done, Math.min(size - done, 1 << 30), done);
      return buffer.subarray(0, done);
    } finally {
      closeSync(file);
    }
  }
}

/** Shards differ a little in size, and pages that are never written take no memory. */
export function roomFor(bytes: number): number {
  return Math.ceil(1.5 * bytes);
}

function isFile(arg: unknown): arg is FileArgument {
  return typeof arg === 'object' && arg !== null && 'path' in arg;
}

const hosts = new Map<number, VisitorHost>();

/** A worker thread's answer to a request. */
export async function answer({ id, kind, module, method, args }: VisitorRequest): Promise<VisitorReply> {
  try {
    if (method) return { result: (hosts.get(id) as VisitorHost).call(method, args) };
    const type = module ? (await import(module)).default : kind && VISITORS[kind];
    if (type) hosts.set(id, new VisitorHost(Reflect.construct(type, args)));
    else hosts.delete(id);
    return { result: undefined };
  } catch (error) {
    if (!(error instanceof CorruptFileError)) return { error };
    return { file: error.file, problem: error.message.slice(`${error.file}: `.length) };
  }
}
