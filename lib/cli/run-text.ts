/** A run on a deployment, in words. */

import { noticeText } from '../base/errors.ts';
import { amount, counted, percentAtLeast, whole } from '../base/numbers.ts';
import type { RunView } from '../cloud/runs/run-schema.ts';
import { progressLine } from './progress.ts';
import { printable } from './terminal.ts';

export function lines(texts: string[]): string {
  return texts.map((text) => `${printable(text)}\n`).join('');
}

/** What matters most about the run as it stands. */
function gistOf({ status, waiting, progress, reason, result }: RunView): string {
  if (reason) return noticeText(reason);
  if (result) {
    const { seeds, profit, guarantee } = result;
    const proof =
      guarantee === null ? 'no guarantee' : `at least ${percentAtLeast(guarantee)} of the best possible`;
    return `${counted(seeds, 'seed')}, expected profit ${amount(profit)}, ${proof}.`;
  }
  if (status === 'running' && progress) return `round ${progress.round}, ${progressLine(progress).trim()}`;
  return waiting ?? 'Waiting for its turn.';
}

export function runLine(view: RunView): string {
  return `${view.campaign}, run ${view.run}: ${view.status}. ${gistOf(view)}`;
}

export function runText(view: RunView): string {
  const { changes, cost } = view.result ?? {};
  return lines([
    runLine(view),
    ...(changes
      ? [`Since the result before: ${whole(changes.added)} added, ${whole(changes.removed)} removed.`]
      : []),
    ...(cost
      ? [`The run used ${cost.gbSeconds} GB-seconds, and cost about $${cost.dollars.toFixed(4)}.`]
      : []),
  ]);
}
