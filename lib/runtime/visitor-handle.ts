/** Calls to a visitor, alike whether it is on this thread or on a worker. They run in the order they are made. */
import { setImmediate } from 'node:timers/promises';
import { CorruptFileError } from '../base/errors.ts';
import type { Section } from '../base/section-file.ts';
import { copyBytes, isShared } from '../base/shared-memory.ts';
import type { PackedSets } from '../sampling/sets.ts';
import type { Helper } from './sampler-pool.ts';
import {
  arraysOf,
  type FileArgument,
  mapArrays,
  roomFor,
  VISITORS,
  VisitorHost,
  type VisitorKind,
  type VisitorRequest,
} from './visitors.ts';

type Method = (...args: never[]) => unknown;
type OrFiles<Args> = {
  [At in keyof Args]: Args[At] | (Args[At] extends PackedSets | Uint8Array ? FileArgument : never);
};

export interface Visitor<T> {
  /** Arrays in shared memory are passed as they are. The others must not change until the call ends. */
  call<Name extends keyof T & string>(
    method: Name,
    ...args: T[Name] extends Method ? OrFiles<Parameters<T[Name]>> : never
  ): Promise<T[Name] extends Method ? ReturnType<T[Name]> : never>;
  close(): void;
}

/** A visitor on the calling thread. */
export function ownVisitor<T extends object>(visitor: T): Visitor<T> {
  const host = new VisitorHost(visitor);
  let last: Promise<unknown> = Promise.resolve();
  const call = (method: string, ...args: unknown[]): Promise<unknown> => {
    // Between calls, the workers' results, files and signals get their turn.
    const result = last.then(() => setImmediate()).then(() => host.call(method, args));
    last = result.catch(() => undefined);
    return result;
  };
  return { call, close: () => undefined } as Visitor<T>;
}

let lastId = 0;

/** Makes a visitor on `helper`, or with none, on the calling thread. */
export function openVisitor<Kind extends VisitorKind>(
  helper: Helper | undefined,
  kind: Kind,
  ...args: ConstructorParameters<(typeof VISITORS)[Kind]>
): Visitor<InstanceType<(typeof VISITORS)[Kind]>> {
  if (!helper) return ownVisitor(Reflect.construct(VISITORS[kind], args));
  return visitorOn(helper, { kind, args });
}

/** Makes one from a module that `helper` loads now, so that its code costs nothing in a run that has no use for it. */
export function openLoadedVisitor<T>(helper: Helper, module: URL): Visitor<T> {
  return visitorOn(helper, { module: module.href, args: [] });
}

function visitorOn<T>(helper: Helper, making: Omit<VisitorRequest, 'id'>): Visitor<T> {
  const id = ++lastId;
  const spare: SharedArrayBuffer[] = [];
  const ask = async (request: VisitorRequest): Promise<unknown> => {
    const reply = await helper.ask(request);
    if ('result' in reply) return reply.result;
    throw 'error' in reply ? reply.error : new CorruptFileError(reply.file, reply.problem);
  };
  const opened = ask({ id, ...making });
  // A failure is met by the first call.
  opened.catch(() => undefined);
  const call = async (method: string, ...given: unknown[]): Promise<unknown> => {
    const { args, buffer } = inSharedMemory(given, spare.pop());
    const [, result] = await Promise.all([opened, ask({ id, method, args })]);
    spare.push(buffer);
    return result;
  };
  const close = (): void => void ask({ id, args: [] }).catch(() => undefined);
  return { call, close } as Visitor<T>;
}

/** Copies the arrays into one buffer, `spare` if they fit. A message would copy them twice, to fresh memory. */
function inSharedMemory(
  given: unknown[],
  spare: SharedArrayBuffer | undefined,
): { args: unknown[]; buffer: SharedArrayBuffer } {
  const padded = ({ byteLength }: Section): number => 8 * Math.ceil(byteLength / 8);
  const bytes = given
    .flatMap(arraysOf)
    .reduce((sum, array) => sum + (isShared(array) ? 0 : padded(array)), 0);
  const buffer = spare && spare.byteLength >= bytes ? spare : new SharedArrayBuffer(roomFor(bytes));
  let at = 0;
  const share = (array: Section): Section => {
    if (isShared(array)) return array;
    const type = array instanceof Uint8Array ? Uint8Array : array.constructor;
    const copy: Section = Reflect.construct(type, [buffer, at, array.length]);
    copyBytes(copy, array);
    at += padded(array);
    return copy;
  };
  const args = given.map((arg) => mapArrays(arg, share));
  return { args, buffer };
}
