import { z } from 'zod';
import type { Bucket } from '../../store/s3-bucket.ts';
import { Document } from '../documents.ts';
import { keys } from '../keys.ts';
import type { ConversionJob } from './job.ts';
import { isOver, reasonSchema, statusSchema } from './run-schema.ts';

/** The state of a graph's newest upload. */
const conversionSchema = z.looseObject({
  formatVersion: z.literal(1),
  graph: z.string(),
  status: statusSchema,
  upload: z.string(),
  createdAt: z.iso.datetime(),
  finishedAt: z.iso.datetime().optional(),
  reason: reasonSchema.optional(),
  /** How far it had come when it last paused. */
  progress: z.object({ phase: z.string(), rows: z.number() }).optional(),
  /** As `seedwise inspect --json` prints it. */
  summary: z.unknown().optional(),
  execution: z.string(),
  fingerprint: z.string(),
});

export type ConversionRecord = z.output<typeof conversionSchema>;

export function conversionDocument(bucket: Bucket, graph: string): Document<ConversionRecord> {
  return new Document(bucket, keys.conversion(graph), conversionSchema);
}

/** Undefined, and no change, if the conversion is over or a newer upload has taken its place. */
export async function changeConversion(
  bucket: Bucket,
  job: ConversionJob,
  change: Partial<ConversionRecord>,
): Promise<ConversionRecord | undefined> {
  let changed: ConversionRecord | undefined;
  await conversionDocument(bucket, job.graph).update((record) => {
    changed = record?.execution === job.execution && !isOver(record) ? { ...record, ...change } : undefined;
    if (changed && isOver(changed))
      Object.assign(changed, { finishedAt: new Date().toISOString(), progress: undefined });
    return changed;
  });
  return changed;
}
