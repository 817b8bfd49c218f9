/** A run or a fit on a deployment, in words. */

import { noticeText } from '../base/errors.ts';
import { amount, counted, money, percent, percentAtLeast, whole } from '../base/numbers.ts';
import type { FitSummary, RefitView } from '../cloud/refits/refit-schema.ts';
import { productOf, type RunView } from '../cloud/runs/run-schema.ts';
import { progressLine } from './progress.ts';
import { lines } from './terminal.ts';

/** What matters most about the run as it stands. */
function gistOf({ status, waiting, progress, reason, result, forecast }: RunView): string {
  if (reason) return noticeText(reason);
  if (result) {
    const { seeds, profit, guarantee } = result;
    const proof =
      guarantee === null ? 'no guarantee' : `at least ${percentAtLeast(guarantee)} of the best possible`;
    return `${counted(seeds, 'seed')}, expected profit ${amount(profit)}, ${proof}.`;
  }
  if (forecast) {
    const { adoptions, spend, currency } = forecast;
    return `About ${counted(adoptions.expected, 'adoption')}, for a spend of ${money(spend.expected, currency)}.`;
  }
  if (status === 'running' && progress) return `round ${progress.round}, ${progressLine(progress).trim()}`;
  return waiting ?? 'Waiting for its turn.';
}

export function runLine(view: RunView): string {
  return `${view.campaign}, run ${view.run}: ${view.status}. ${gistOf(view)}`;
}

function soFarLine({ soFar, forecast }: RunView): string | undefined {
  if (!soFar) return undefined;
  const { asOf, offers = 0, accepted = 0, reach = 0, profit, adoptions = 0, spend = 0 } = soFar;
  const results =
    profit === undefined
      ? `${counted(adoptions, 'adoption')}, for a spend of ${money(spend, forecast?.currency)}`
      : `${whole(accepted)} of ${counted(offers, 'offer')} taken up, a reach of ${whole(reach)} and a profit of ${amount(profit)}`;
  return `This run is a top-up. Up to ${asOf}, the log shows ${results}.`;
}

export function runText(view: RunView): string {
  const { changes, suggestion } = view.result ?? {};
  const cost = productOf(view)?.cost;
  return lines([
    runLine(view),
    soFarLine(view),
    view.outdated && "The provider's terms have changed since this run.",
    view.withdrawn && 'Its seeds are withdrawn, since the users have been allocated again.',
    changes && `Since the result before: ${whole(changes.added)} added, ${whole(changes.removed)} removed.`,
    cost && `The run used ${cost.gbSeconds} GB-seconds, and cost about $${cost.dollars.toFixed(4)}.`,
    suggestion,
  ]);
}

function fitLine({ createdAt, trust, adoptions, influenceShare }: FitSummary): string {
  const credited = `${percent(influenceShare)} of ${counted(adoptions, 'adoption')} credited to neighbours`;
  return `the fit of ${createdAt.slice(0, 16).replace('T', ' ')} UTC (${trust}), with ${credited}.`;
}

function refitProgressText({ modelsFitted, models, rowsRead }: NonNullable<RefitView['progress']>): string {
  return rowsRead === undefined
    ? `It has fitted ${modelsFitted} of ${models} models.`
    : `It has read ${counted(rowsRead, 'row')} of the logs.`;
}

export function fitText({ graph, status, progress, reason, fit, inUse }: RefitView): string {
  const fitted = progress && refitProgressText(progress);
  const carried = inUse?.carriedOver ? ' It was learnt on an earlier version of the graph.' : '';
  return lines([
    `${graph}, newest refit: ${status}. ${reason?.text ?? fitted ?? ''}`.trimEnd(),
    inUse ? [`In use: ${fitLine(inUse)}${carried}`, `  ${inUse.folder}fit.html`] : 'In use: no fit.',
    fit && fit.folder !== inUse?.folder && [`Not in use: ${fitLine(fit)}`, `  ${fit.folder}fit.html`],
  ]);
}
