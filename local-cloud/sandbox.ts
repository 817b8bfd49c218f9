import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { type FunctionSpec, type Json, REGION } from './template.ts';

const MEMORY_CHECK_MILLISECONDS = 50;
const SIGNALS: Record<string, string> = {
  SIGABRT: 'aborted',
  SIGKILL: 'killed',
  SIGSEGV: 'segmentation fault',
};

/** An error as Step Functions sees it: its name is what a retrier matches. */
export function lambdaError(name: string, message: string): Error {
  return Object.assign(new Error(message), { name });
}

export interface SandboxOptions {
  spec: FunctionSpec;
  /** The unpacked zip. */
  code: string;
  endpoint: string;
  log(line: string): void;
}

/** One instance of a function: a plain `node` process, held to the function's memory and time. */
export class Sandbox {
  readonly spec: FunctionSpec;
  readonly exited: Promise<unknown>;
  readonly #process: ChildProcess;
  peakMb = 0;
  #killedFor: Error | undefined;

  constructor({ spec, code, endpoint, log }: SandboxOptions) {
    const tmp = mkdtempSync(`${code}-tmp-`);
    this.spec = spec;
    this.#process = fork(join(import.meta.dirname, 'runtime.mjs'), {
      cwd: code,
      execArgv: [`--max-old-space-size=${spec.heapMb ?? Math.floor(0.9 * spec.memoryMb)}`],
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      // Nothing is inherited, so that no real credentials or profile can reach a function.
      env: {
        ...spec.environment,
        _HANDLER: spec.handler,
        HOME: tmp,
        TMPDIR: tmp,
        AWS_LAMBDA_FUNCTION_NAME: spec.name,
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(spec.memoryMb),
        AWS_REGION: REGION,
        AWS_ENDPOINT_URL: endpoint,
        AWS_EC2_METADATA_DISABLED: 'true',
        // The gateway tells callers apart by it.
        AWS_ACCESS_KEY_ID: spec.name,
        AWS_SECRET_ACCESS_KEY: 'local',
      },
    });
    for (const input of [this.#process.stdout, this.#process.stderr])
      createInterface({ input: input as Readable }).on('line', log);
    this.#process.on('error', (error) => this.kill(error));
    this.exited = once(this.#process, 'exit')
      .catch(() => undefined)
      .then(() => rmSync(tmp, { recursive: true, force: true }));
  }

  get isAlive(): boolean {
    return this.#process.connected && !this.#killedFor;
  }

  /** `noticeMs` is the time that the handler is told it has. */
  async invoke(event: Json, noticeMs: number): Promise<Json> {
    const { timeoutSeconds } = this.spec;
    const timeout = setTimeout(
      () => this.kill(lambdaError('Sandbox.Timedout', `Task timed out after ${timeoutSeconds} seconds`)),
      1000 * timeoutSeconds,
    );
    const watch = setInterval(() => this.#holdToMemory(this.#peakSoFar() ?? 0), MEMORY_CHECK_MILLISECONDS);
    try {
      this.#process.send({ event, deadline: Date.now() + noticeMs });
      const answer: Json = await Promise.race([
        new Promise((resolve) => this.#process.once('message', resolve)),
        this.exited,
      ]);
      this.#holdToMemory(this.#peakSoFar() ?? answer?.peakMb ?? 0);
      if (this.#killedFor || !answer) throw this.#killedFor ?? this.#exitError();
      if (answer.error) throw lambdaError(answer.error.errorType, JSON.stringify(answer.error));
      return answer.result ?? null;
    } finally {
      clearTimeout(timeout);
      clearInterval(watch);
    }
  }

  kill(reason: Error = lambdaError('Lambda.Unknown', 'The instance was lost')): void {
    this.#killedFor ??= reason;
    this.#process.kill('SIGKILL');
  }

  /** In Lambda's words, which do not say that it was the heap that made V8 abort. */
  #exitError(): Error {
    const { signalCode, exitCode } = this.#process;
    const how = signalCode ? `signal: ${SIGNALS[signalCode] ?? signalCode}` : `exit status ${exitCode}`;
    return lambdaError('Runtime.ExitError', `Runtime exited with error: ${how}`);
  }

  #holdToMemory(usedMb: number): void {
    this.peakMb = Math.max(this.peakMb, usedMb);
    if (usedMb > this.spec.memoryMb)
      this.kill(lambdaError('Runtime.OutOfMemory', 'Runtime exited with error: signal: killed'));
  }

  /**
   * The process's own figure comes only when a call ends, and on Linux counts the parent's memory at the
   * fork, which holds the whole bucket. So it serves only where there is no /proc.
   */
  #peakSoFar(): number | undefined {
    try {
      const status = readFileSync(`/proc/${this.#process.pid}/status`, 'utf8');
      return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0) / 1024;
    } catch {
      return undefined;
    }
  }
}
