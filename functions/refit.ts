import { lambda } from '../lib/cloud/lambda.ts';
import { refitFlowSchema } from '../lib/cloud/steps/flow.ts';
import { refitStep } from '../lib/cloud/steps/refit.ts';

export const handler = lambda(refitFlowSchema, refitStep);
