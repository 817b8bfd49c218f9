import { lambda } from '../lib/cloud/lambda.ts';
import { quoteFlowSchema } from '../lib/cloud/steps/flow.ts';
import { quoteStep } from '../lib/cloud/steps/quote.ts';

export const handler = lambda(quoteFlowSchema, quoteStep);
