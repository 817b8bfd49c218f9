// Writes the JSON Schemas in schemas/, from the definitions that the program itself uses.
import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { allocationSchema } from '../lib/allocate/schema.ts';
import { campaignShape } from '../lib/campaign/schema.ts';
import { deploymentShape } from '../lib/cloud/campaign-schema.ts';
import { refitRecordSchema } from '../lib/cloud/refits/refit-schema.ts';
import { comparisonSchema } from '../lib/compare/schema.ts';
import { evaluationSchema } from '../lib/evaluate/schema.ts';
import { fitSchema } from '../lib/learn/schema.ts';
import { advertiserQuoteSchema } from '../lib/quote/advertiser-quote.ts';
import { quoteSchema } from '../lib/quote/schema.ts';
import { advertiserReportSchema } from '../lib/report/advertiser-report.ts';
import { reportSchema } from '../lib/report/schema.ts';

const campaignFileSchema = z
  .strictObject({ $schema: z.string(), ...campaignShape, ...deploymentShape })
  .partial()
  .meta({
    title: 'seedwise campaign',
    description: 'seedwise also reads a number that is typed as text, such as "5%". This is the plain form.',
  });

/** Results are described as input, which leaves room for the fields that later versions add. */
export function jsonSchemas(): Record<string, unknown> {
  const schemas = {
    campaign: campaignFileSchema,
    report: reportSchema,
    allocation: allocationSchema,
    'advertiser-report': advertiserReportSchema,
    quote: quoteSchema,
    'advertiser-quote': advertiserQuoteSchema,
    evaluation: evaluationSchema,
    comparison: comparisonSchema,
    fit: fitSchema,
    refit: refitRecordSchema.meta({ title: 'seedwise refit' }),
  };
  return Object.fromEntries(
    Object.entries(schemas).map(([name, schema]) => [
      `${name}.json`,
      z.toJSONSchema(schema, {
        io: 'input',
        override: ({ jsonSchema }) => {
          // The first is only for the help, and the second only says that an integer fits a double.
          delete jsonSchema.placeholder;
          if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
        },
      }),
    ]),
  );
}

if (import.meta.main) {
  for (const [name, schema] of Object.entries(jsonSchemas())) {
    writeFileSync(`schemas/${name}`, `${JSON.stringify(schema, null, 2)}\n`);
  }
}
