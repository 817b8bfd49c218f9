/** Lambda: instances that start on demand and stay warm, within the account's concurrency. */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { lambdaError, Sandbox } from './sandbox.ts';
import type { FunctionSpec, Json } from './template.ts';

/** A new account's. */
const CONCURRENCY = 10;

export interface Invocation {
  name: string;
  event: Json;
  /** The time that the handler is told it has. */
  noticeMs: number;
}

export interface InvocationRecord extends Invocation {
  seconds: number;
  peakMb: number;
  result?: Json;
  error?: string;
}

type Run = (invocation: Invocation) => Promise<Json>;

export class Functions {
  readonly specs: FunctionSpec[];
  /** Stands between the caller and the function, to bring about faults. */
  intercept: (invocation: Invocation, run: Run) => Promise<Json> = (invocation, run) => run(invocation);
  onInvoked: (record: InvocationRecord) => void = () => undefined;
  onLog: (name: string, line: string) => void = () => undefined;
  readonly busy: Set<Sandbox> = new Set();
  readonly #folder: string = mkdtempSync(join(tmpdir(), 'seedwise-cloud-'));
  readonly #endpoint: string;
  #idle: Sandbox[] = [];
  #stopped = false;

  constructor(specs: FunctionSpec[], endpoint: string) {
    this.specs = specs;
    this.#endpoint = endpoint;
    for (const { name, zip } of specs) this.deploy(name, unzipSync(readFileSync(zip)));
  }

  /** Puts files into a function's code. Its next call starts a new instance, as after any update. */
  deploy(name: string, files: Record<string, Uint8Array> = {}): void {
    mkdirSync(join(this.#folder, name), { recursive: true });
    for (const [file, bytes] of Object.entries(files)) writeFileSync(join(this.#folder, name, file), bytes);
    for (const sandbox of this.#idle) if (sandbox.spec.name === name) sandbox.kill();
  }

  async invoke(nameOrArn: string, event: Json): Promise<Json> {
    const spec = this.specs.find(({ name, arn }) => name === nameOrArn || arn === nameOrArn);
    if (!spec) throw lambdaError('Lambda.ResourceNotFoundException', `Function not found: ${nameOrArn}`);
    const invocation = { name: spec.name, event, noticeMs: 1000 * spec.timeoutSeconds };
    return this.intercept(invocation, (changed) => this.#run(spec, changed));
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    const all = [...this.#idle, ...this.busy];
    for (const sandbox of all) sandbox.kill();
    await Promise.all(all.map(({ exited }) => exited));
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #run(spec: FunctionSpec, invocation: Invocation): Promise<Json> {
    if (this.#stopped || this.busy.size >= CONCURRENCY)
      throw lambdaError('Lambda.TooManyRequestsException', 'Rate Exceeded.');
    const sandbox =
      this.#idle.find((idle) => idle.spec === spec && idle.isAlive) ??
      new Sandbox({
        spec,
        code: join(this.#folder, spec.name),
        endpoint: this.#endpoint,
        log: (line) => this.onLog(spec.name, line),
      });
    this.#idle = this.#idle.filter((idle) => idle !== sandbox && idle.isAlive);
    this.busy.add(sandbox);
    const startedAt = Date.now();
    const outcome: Pick<InvocationRecord, 'result' | 'error'> = {};
    try {
      outcome.result = await sandbox.invoke(invocation.event, invocation.noticeMs);
      return outcome.result;
    } catch (error) {
      outcome.error = String(error);
      throw error;
    } finally {
      this.busy.delete(sandbox);
      this.#idle.unshift(sandbox);
      this.onInvoked({
        ...invocation,
        ...outcome,
        seconds: (Date.now() - startedAt) / 1000,
        peakMb: sandbox.peakMb,
      });
    }
  }
}
