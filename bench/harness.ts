/** One way to time things for all the benchmarks. Rivals take turns, so that a busy machine slows both. */
import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Report } from '../lib/report/schema.ts';

export interface Timed {
  seconds: number;
  /** Peak resident memory, on Linux. */
  megabytes: number;
  stdout: string;
}

export function timeProcess(
  program: string,
  args: string[],
  env: Record<string, string> = {},
): Promise<Timed> {
  const start = performance.now();
  const child = spawn(program, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let stdout = '';
  let megabytes = 0;
  child.stdout.on('data', (text) => {
    stdout += text;
  });
  const watch = setInterval(() => {
    megabytes = Math.max(megabytes, peakMegabytes(child.pid));
  }, 50);
  return new Promise<Timed>((resolve, reject) => {
    child.on('error', reject).on('close', (status) => {
      if (status === 0) resolve({ seconds: (performance.now() - start) / 1000, megabytes, stdout });
      else reject(new Error(`${program} ended with status ${status}.`));
    });
  }).finally(() => clearInterval(watch));
}

function peakMegabytes(pid: number | undefined): number {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** Runs the built command of this checkout or another, as a user would. */
export function timeSeedwise(
  args: string[],
  checkout: string = join(import.meta.dirname, '..'),
): Promise<Timed> {
  return timeProcess(process.execPath, [join(checkout, 'dist/cli.js'), ...args]);
}

export async function timeOptimize(
  graph: string,
  flags: string[],
  out: string,
  checkout?: string,
): Promise<Timed & { report: Report }> {
  rmSync(out, { recursive: true, force: true });
  const timed = await timeSeedwise(
    ['optimize', graph, ...flags, '--out', out, '--json', '--quiet'],
    checkout,
  );
  return { ...timed, report: JSON.parse(timed.stdout) };
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'seedwise-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function show(figures: Record<string, unknown>): void {
  const rounded = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isInteger(value)
      ? Number(value.toPrecision(Math.abs(value) < 1e4 ? 4 : 7))
      : value;
  console.log(JSON.stringify(figures, rounded));
}
