import { collectGarbage } from '../../base/garbage.ts';
import { finishTopUp } from '../../optimize/top-up.ts';
import { outcomeOf } from '../../pipeline/steps/index.ts';
import { publish } from '../../pipeline/steps/publish/publish.ts';
import type { Invocation } from '../deployment.ts';
import { costOf } from '../limits/meter.ts';
import { totalUsage } from '../prices.ts';
import type { RunResult } from '../runs/run-schema.ts';
import { readGrant } from '../tenancy.ts';
import { measureDelivery } from '../terms/delivery.ts';
import { END, type End, type Flow } from './flow.ts';
import { handOver, handoverUnder, openHandover } from './handover.ts';
import { loadNotes, loadPinnedGraph } from './pinned.ts';
import { loadInstance, TOP_UP_INSTANCE } from './pinned-instance.ts';
import { withStepContext } from './step-context.ts';
import { supervise } from './supervise.ts';

export async function publishStep(flow: Flow, invocation: Invocation): Promise<End> {
  const { bucket } = invocation;
  const { job, folder: work, state, startedAt } = flow;
  const cloudCost = (): RunResult['cost'] => costOf(totalUsage(flow.usage, invocation.usage()));
  await collectGarbage();
  await supervise(invocation, job, async (signal) => {
    const { graphName, reading, previousSeeds, suggestion, terms, soFar, posing, ...notes } = await loadNotes(
      bucket,
      work,
    );
    const graph = await loadPinnedGraph(bucket, flow.graph, reading);
    const instance = await loadInstance(bucket, work, graph);
    const own = posing?.shift
      ? {
          ...(await loadInstance(bucket, work, { inOffsets: graph.inOffsets }, TOP_UP_INSTANCE)),
          diffusion: instance.diffusion,
        }
      : instance;
    const { seesIds: showsIds } = await readGrant(invocation, job.advertiser);
    const handover = await withStepContext(
      invocation,
      { instance, solver: state.plan.settings, work, signal },
      async (context) => {
        const { pool } = context;
        const prepared = { ...notes, instance: own };
        const solved = await outcomeOf(state, context);
        const solution =
          notes.topUp && posing
            ? await finishTopUp({ graph, prepared, pool, signal }, notes.topUp, posing, solved)
            : { prepared, outcome: solved };
        const hideIds = !showsIds && !terms;
        const input = { graph, graphName, ...solution, pool, startedAt, previousSeeds, signal };
        const delivery = terms && (await measureDelivery(input.prepared, input.outcome, input, own));
        const full = await publish({ ...input, hideIds, cloudCost });
        const cost = full.report.cloudCost ?? cloudCost();
        return terms && delivery
          ? handoverUnder(terms, full, delivery, { showsIds, cost })
          : openHandover(full, { showsIds, cost, suggestion });
      },
    );

    await handOver(
      invocation,
      job,
      { graph: graphName, terms: terms?.fingerprint },
      { ...handover, record: { ...handover.record, soFar } },
    );
  });
  return END;
}
