/** The state of a graph's fit, in words. */
import { counted, percent } from '../../../base/numbers.ts';
import type { FitSummary, RefitView } from '../../../cloud/refits/refit-schema.ts';
import { lines } from '../../run-text.ts';

function fitLine({ createdAt, trust, adoptions, influenceShare }: FitSummary): string {
  const credited = `${percent(influenceShare)} of ${counted(adoptions, 'adoption')} credited to neighbours`;
  return `the fit of ${createdAt.slice(0, 16).replace('T', ' ')} UTC (${trust}), with ${credited}.`;
}

export function fitText({ graph, status, progress, reason, fit, inUse }: RefitView): string {
  const fitted = progress && `It has fitted ${progress.modelsFitted} of ${progress.models} models.`;
  const carried = inUse?.carriedOver ? ' It was learnt on an earlier version of the graph.' : '';
  return lines([
    `${graph}, newest refit: ${status}. ${reason?.text ?? fitted ?? ''}`.trimEnd(),
    ...(inUse ? [`In use: ${fitLine(inUse)}${carried}`, `  ${inUse.folder}fit.html`] : ['In use: no fit.']),
    ...(fit && fit.folder !== inUse?.folder
      ? [`Not in use: ${fitLine(fit)}`, `  ${fit.folder}fit.html`]
      : []),
  ]);
}
