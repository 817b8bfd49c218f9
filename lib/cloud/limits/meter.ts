/** What a run has cost, however it ended. */
import { dollarsOf, totalUsage, type Usage } from '../prices.ts';
import type { Cost, RunRecord } from '../runs/run-schema.ts';

export function rounded({ gbSeconds, dollars }: Cost): Cost {
  return { gbSeconds: Number(gbSeconds.toFixed(1)), dollars: Number(dollars.toFixed(6)) };
}

export function costOf(usage: Usage): Cost {
  return rounded({ gbSeconds: usage.gbSeconds, dollars: dollarsOf(usage) });
}

export function meterOf(usage: Usage, functions: number): RunRecord['meter'] {
  return { ...costOf(usage), at: new Date().toISOString(), functions };
}

/** Functions that are stopped or killed report nothing, so they count as busy until the run's end. */
export function finalCostOf(
  { meter, finishedAt }: Pick<RunRecord, 'meter' | 'finishedAt'>,
  memoryMb: number,
  product?: { cost: Cost },
): Cost {
  if (product) return product.cost;
  if (!meter) return costOf(totalUsage());
  const seconds = Math.max(0, Date.parse(finishedAt ?? meter.at) - Date.parse(meter.at)) / 1000;
  const gbSeconds = (meter.functions * seconds * memoryMb) / 1024;
  const dollars = dollarsOf({ ...totalUsage(), gbSeconds, invocations: meter.functions });
  return rounded({ gbSeconds: meter.gbSeconds + gbSeconds, dollars: meter.dollars + dollars });
}
