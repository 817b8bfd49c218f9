/** `optimize --dry-run`: what the run would take, here and on AWS. */

import { compact, counted, duration, whole } from '../../../base/numbers.ts';
import { cloudForecastOf, SCALES } from '../../../cloud/forecast.ts';
import { forecastOf, solvingSeconds } from '../../../pipeline/forecast.ts';
import type { Session } from '../../../pipeline/session.ts';
import { workloadOf } from '../../../pipeline/workload.ts';
import { MB } from '../../../runtime/memory-budget.ts';
import { row } from '../../summary.ts';

/** Returns what to print. */
export async function dryRun({ graph, prepared, pool, startedAt }: Session, json: boolean): Promise<string> {
  const { instance, campaign } = prepared;
  const readSeconds = (Date.now() - startedAt) / 1000;
  const workload = await workloadOf(instance, graph.outDegrees, campaign, pool);
  const run = forecastOf(workload, campaign);
  const seconds = readSeconds + run.drawSeconds / pool.threads + solvingSeconds(run, pool.threads);
  const aws = cloudForecastOf(
    workload.graph,
    run,
    run.memoryBytes > SCALES.starter.memoryMb * MB ? 'large' : 'starter',
  );
  const warnings = [
    run.limitedBy && `Too few samples fit for the target. Raise --${run.limitedBy}, or lower --target.`,
    seconds > campaign.timeLimit &&
      `The time limit would end the run first. Raise --time-limit to ${Math.ceil(2 * seconds)}, or lower --target.`,
  ].filter((warning) => typeof warning === 'string');
  const estimate = {
    graph: { nodes: graph.nodeCount, arcs: graph.arcCount },
    sets: Math.round(run.sets),
    meanSetSize: workload.meanSetSize,
    memoryMb: Math.ceil(run.memoryBytes / MB),
    diskMb: Math.ceil(run.diskBytes / MB),
    seconds,
    aws,
    warnings,
  };
  if (json) return `${JSON.stringify(estimate, null, 2)}\n`;
  return [
    'An estimate; nothing was run or written. Where benefit and cost nearly cancel, a run takes far longer.',
    '',
    row('Network', `${counted(graph.nodeCount, 'user')}, ${counted(graph.arcCount, 'arc')}`),
    row('Samples', `${compact(estimate.sets)}, of about ${counted(workload.meanSetSize, 'user')} each`),
    row('Memory', `${whole(estimate.memoryMb)} MB`),
    row('Disk', `${whole(estimate.diskMb)} MB`),
    row('Time', `${duration(seconds)} on ${counted(pool.threads, 'thread')}`),
    row('On AWS', `${duration(aws.seconds)} and $${aws.dollars.toPrecision(2)}, at the ${aws.scale} scale`),
    ...warnings.map((warning) => `\n${warning}`),
    '',
  ].join('\n');
}
