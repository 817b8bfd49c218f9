/** A quote's `status.json`. Later versions may add fields; they remove or change none under this `formatVersion`. */
import { z } from 'zod';
import { reasonSchema, statusSchema } from '../jobs/status.ts';
import { costSchema, runRecordSchema } from '../runs/run-schema.ts';

/** What the API and the finishing event say of a quote. Its figures are only in its files. */
export const quoteViewSchema = z.object({
  advertiser: z.string(),
  quote: z.string(),
  graph: z.string(),
  status: statusSchema,
  createdAt: z.iso.datetime(),
  startedAt: z.iso.datetime().optional(),
  finishedAt: z.iso.datetime().optional(),
  reason: reasonSchema.optional().describe('Why the quote failed or was cancelled'),
  result: z.object({ cost: costSchema, files: z.array(z.string()) }).optional(),
});

export const quoteRecordSchema = z.looseObject({
  formatVersion: z.literal(1),
  ...quoteViewSchema.shape,
  ...runRecordSchema.pick({ execution: true, fingerprint: true, terms: true, announced: true, meter: true })
    .shape,
  /** As the advertiser gave them, with those of any saved campaign. */
  settings: z.record(z.string(), z.unknown()),
});

export type QuoteView = z.output<typeof quoteViewSchema>;
export type QuoteRecord = z.output<typeof quoteRecordSchema>;

export function quoteViewOf(record: QuoteRecord, seesIds: boolean): QuoteView {
  const view = quoteViewSchema.parse(record);
  if (!seesIds) delete view.reason?.detail;
  return view;
}
