/** Prints the model of time and cost on AWS in docs/performance.md. It measures nothing. */

import { compact, duration } from '../lib/base/numbers.ts';
import { parseCampaign } from '../lib/campaign/parse-campaign.ts';
import { cloudForecastOf, SCALES } from '../lib/cloud/forecast.ts';
import { forecastOf } from '../lib/pipeline/forecast.ts';
import { usualSets } from '../lib/pipeline/schedule.ts';
import { MB, memoryBudgetOf } from '../lib/runtime/memory-budget.ts';

/** As in a graph shaped like LiveJournal. */
const ARCS_A_NODE = 14;
const MEAN_SET_SIZE = 26;

for (const nodeCount of [1e5, 1e6, 5e6, 2e7, 1e8]) {
  const graph = { nodeCount, arcCount: ARCS_A_NODE * nodeCount, isPerArc: false, hasFewSeeds: false };
  const settings = parseCampaign({ memory: 1e6, disk: 1e7 });
  const { fixedBytes } = memoryBudgetOf(graph, settings);
  const rounds = [2 * nodeCount, usualSets(settings, nodeCount)];
  const run = forecastOf({ graph, meanSetSize: MEAN_SET_SIZE, rounds, drawsFast: true }, settings);
  const { scale, samplers, seconds, dollars } = cloudForecastOf(
    graph,
    run,
    1.5 * fixedBytes < SCALES.starter.memoryMb * MB ? 'starter' : 'large',
  );
  const gigabytes = (bytes: number): string => `${Number((bytes / 2 ** 30).toPrecision(2))} GB`;
  const fits = fixedBytes < SCALES[scale].memoryMb * MB;
  const cells = [
    compact(nodeCount),
    gigabytes(fixedBytes),
    gigabytes(run.sampleBytes),
    fits ? scale : 'does not fit',
    samplers,
    duration(seconds),
    `$${dollars.toPrecision(2)}`,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
