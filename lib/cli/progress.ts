/** Live progress on standard error: one line that is redrawn on a terminal, and plain lines elsewhere. */

import { amount, duration, percentAtLeast, whole } from '../base/numbers.ts';
import type { Phase, Progress } from '../pipeline/context.ts';

const PHASES: Record<Phase, string> = {
  read: 'reading',
  plan: 'planning',
  sample: 'sampling',
  prune: 'pruning',
  search: 'searching',
  validate: 'validating',
  certify: 'certifying',
  publish: 'reporting',
};

const REDRAW_MILLISECONDS = 200;
const CLEAR_LINE = '\r\x1b[K';

interface ProgressDisplay {
  update(progress: Progress): void;
  /** Leaves the terminal on a clean line. */
  end(): void;
}

export function progressLine({ phase, sets, profit, upper, guarantee, seconds }: Progress): string {
  return [
    duration(seconds).padStart(7),
    PHASES[phase].padEnd(10),
    sets > 0 && `samples ${whole(sets)}`,
    profit !== undefined && `profit ${amount(profit)}`,
    upper !== undefined && `bound ${amount(upper)}`,
    guarantee !== undefined && `guarantee ${guarantee === null ? 'none' : percentAtLeast(guarantee)}`,
  ]
    .filter(Boolean)
    .join('  ')
    .trimEnd();
}

/** Shows the progress that `work` reports, unless `quiet`. */
export async function withProgress<T>(
  quiet: boolean,
  work: (onProgress?: (progress: Progress) => void) => Promise<T>,
  stream: NodeJS.WriteStream = process.stderr,
): Promise<T> {
  if (quiet) return work();
  const display = stream.isTTY && process.env.TERM !== 'dumb' ? redrawnLine(stream) : plainLines(stream);
  try {
    return await work(display.update);
  } finally {
    display.end();
  }
}

function redrawnLine(stream: NodeJS.WriteStream): ProgressDisplay {
  let last: Progress | undefined;
  let lastAt = 0;
  const draw = (): void => {
    if (!last) return;
    const line = progressLine({ ...last, seconds: last.seconds + (Date.now() - lastAt) / 1000 });
    // A line that wraps cannot be redrawn.
    stream.write(CLEAR_LINE + line.slice(0, (stream.columns || 80) - 1));
  };
  const timer = setInterval(draw, REDRAW_MILLISECONDS).unref();
  return {
    update(progress) {
      last = progress;
      lastAt = Date.now();
      draw();
    },
    end() {
      clearInterval(timer);
      stream.write(CLEAR_LINE);
    },
  };
}

/** A line when a round begins, and between rounds only where the log would else be silent for long. */
function plainLines(stream: NodeJS.WriteStream): ProgressDisplay {
  let shown: Progress | undefined;
  return {
    update(progress) {
      const { phase, round, seconds } = progress;
      if (phase === shown?.phase && round === shown.round) return;
      if (shown && phase !== 'sample' && phase !== 'publish' && seconds < shown.seconds + 2) return;
      shown = progress;
      stream.write(`${progressLine(progress)}\n`);
    },
    end: () => undefined,
  };
}
