import { setTimeout } from 'node:timers/promises';
import { isOver } from '../cloud/jobs/status.ts';
import { lines } from './terminal.ts';

const POLL_MILLISECONDS = { first: 250, longest: 5000 };

/** Follows a job on a deployment until it is over, with a line on standard error whenever that changes. */
export async function watch<View extends { status: string }>(
  first: View,
  refresh: (view: View) => Promise<View>,
  lineOf: (view: View) => string,
): Promise<View> {
  let view = first;
  let shown = '';
  for (
    let pause = POLL_MILLISECONDS.first;
    !isOver(view);
    pause = Math.min(1.2 * pause, POLL_MILLISECONDS.longest)
  ) {
    const line = lineOf(view);
    if (line !== shown) process.stderr.write(lines(line));
    shown = line;
    await setTimeout(pause);
    view = await refresh(view);
  }
  return view;
}
