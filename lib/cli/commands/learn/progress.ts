import { duration, whole } from '../../../base/numbers.ts';
import type { LearnProgress } from '../../../learn/learn.ts';

const PHASES: Record<LearnProgress['phase'], string> = { read: 'reading', test: 'testing', fit: 'fitting' };
const SECONDS_APART = 3;

/** A line on standard error when a phase begins, and every few seconds within it. */
export function learningProgress(): (progress: LearnProgress) => void {
  let shown: LearnProgress | undefined;
  return (progress) => {
    const { phase, rows, model, models, pass, seconds } = progress;
    if (phase === shown?.phase && seconds < shown.seconds + SECONDS_APART) return;
    shown = progress;
    const detail = model
      ? `model ${model} of ${models}, pass ${pass}`
      : rows > 0
        ? `rows ${whole(rows)}`
        : '';
    process.stderr.write(
      `${`${duration(seconds).padStart(7)}  ${PHASES[phase].padEnd(10)}  ${detail}`.trimEnd()}\n`,
    );
  };
}
