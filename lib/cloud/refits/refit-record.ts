/** A graph has one record, which names its newest refit. No other refit can change it, or the fit in use. */
import type { Bucket } from '../../store/s3-bucket.ts';
import { Document } from '../documents.ts';
import { keys } from '../keys.ts';
import type { RefitJob } from '../runs/job.ts';
import { isOver, type Reason } from '../runs/run-schema.ts';
import { fitFor, type RefitRecord, refitRecordSchema } from './refit-schema.ts';

export type RefitChange = Partial<RefitRecord>;

export function refitDocument(bucket: Bucket, graph: string): Document<RefitRecord> {
  return new Document(bucket, keys.refit(graph), refitRecordSchema);
}

export function isUnderWay(record: RefitRecord | undefined, { execution }: RefitJob): record is RefitRecord {
  return record?.execution === execution && !isOver(record);
}

/** Undefined, and no change, if the refit is over or a newer one has taken its place. */
export async function changeRefit(
  bucket: Bucket,
  job: RefitJob,
  change: (record: RefitRecord) => RefitChange | Promise<RefitChange>,
): Promise<RefitRecord | undefined> {
  let changed: RefitRecord | undefined;
  await refitDocument(bucket, job.graph).update(async (record) => {
    changed = isUnderWay(record, job) ? { ...record, ...(await change(record)) } : undefined;
    if (changed && isOver(changed)) changed = closed(changed);
    return changed;
  });
  return changed;
}

export function stoppedBy(reason: Reason): RefitChange {
  return { status: reason.code === 'cancelled' ? 'cancelled' : 'failed', reason };
}

function closed(record: RefitRecord): RefitRecord {
  const { reason } = record;
  const isExplained = reason && reason.code !== 'cancelled' && record.graphFile !== undefined;
  return {
    ...record,
    progress: undefined,
    finishedAt: new Date().toISOString(),
    reason: isExplained ? { ...reason, text: `${reason.text} ${consequenceOf(record)}` } : reason,
  };
}

function consequenceOf(record: RefitRecord): string {
  const fit = fitFor(record, record.graphFile);
  if (!fit) return 'No fit is in use, so campaigns take the graph file as it is.';
  return `The last good fit stays in use${fit.carriedOver ? ', carried over to the new graph file' : ''}.`;
}
