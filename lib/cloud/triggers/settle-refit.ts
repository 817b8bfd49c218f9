import pMap from 'p-map';
import type { Bucket } from '../../store/s3-bucket.ts';
import { keys } from '../keys.ts';
import { changeRefit, refitDocument, stoppedBy } from '../refits/refit-record.ts';
import { type RefitRecord, refitViewOf } from '../refits/refit-schema.ts';
import type { RefitJob } from '../runs/job.ts';
import type { Execution } from '../runs/machine.ts';
import { isOver } from '../runs/run-schema.ts';
import type { Coordinator } from './coordinator.ts';
import { reasonFor } from './failure-reasons.ts';
import { sweepCampaigns } from './sweep.ts';

const METRICS: Partial<Record<RefitRecord['status'], string>> = {
  succeeded: 'RefitsSucceeded',
  worse: 'RefitsRejected',
  unusable: 'RefitsRejected',
  failed: 'RefitsFailed',
};

export async function settleRefit(coordinator: Coordinator, job: RefitJob, ending: Execution): Promise<void> {
  const { bucket, settings } = coordinator;
  await changeRefit(bucket, job, (now) => stoppedBy(reasonFor(ending, settings, now)));
  await bucket.removeUnder(keys.refitWork(job.execution));
  await removeUnusedFits(bucket, job.graph);
  const record = await refitDocument(bucket, job.graph).read();
  if (record?.execution === job.execution) await followUpRefit(coordinator, record);
}

/** For a refit that is over, however it ended: campaigns have waited for it, or been left to it. */
export async function followUpRefit(coordinator: Coordinator, record: RefitRecord): Promise<void> {
  const { bucket, announcer, telemetry } = coordinator;
  const { graph, status, execution, trigger } = record;
  if (record.announced) return;
  if (status === 'withdrawn') await removeUnusedFits(bucket, graph);
  await sweepCampaigns(coordinator, graph, trigger === 'nightly');
  const view = refitViewOf(record, (await bucket.find(keys.graph(graph)))?.etag);
  await announcer.announce('Refit Finished', { ...view, bucket: bucket.name });
  await refitDocument(bucket, graph).update((now) =>
    now?.execution === execution && now.status === status ? { ...now, announced: true } : undefined,
  );
  telemetry.log('A refit finished', { graph, execution, status, reason: record.reason?.code });
  const metric = METRICS[status];
  if (metric) telemetry.count(metric);
}

/** Runs under way have their own copies. The listing comes first, so it has no file of a later refit. */
async function removeUnusedFits(bucket: Bucket, graph: string): Promise<void> {
  const objects = await bucket.list(keys.fits(graph));
  const record = await refitDocument(bucket, graph).read();
  if (record && !isOver(record)) return;
  const { lastGood, fit } = record ?? {};
  const pages = [lastGood, fit].flatMap((one) =>
    one ? [`${one.folder}fit.html`, `${one.folder}fit.json`] : [],
  );
  const used = new Set([keys.refit(graph), lastGood?.object.key, ...pages]);
  // The provider may have put something else here.
  const isOurs = (key: string): boolean => /^fits\/[^/]+\/[^/]+\/(graph\.csr|fit\.(html|json))$/.test(key);
  const unused = objects.filter(({ key }) => isOurs(key) && !used.has(key));
  await pMap(unused, ({ key }) => bucket.remove(key), { concurrency: 8 });
}
