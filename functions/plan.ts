import { lambda } from '../lib/cloud/lambda.ts';
import { carriedSchema } from '../lib/cloud/steps/flow.ts';
import { planStep } from '../lib/cloud/steps/plan.ts';

export const handler = lambda(carriedSchema, planStep);
