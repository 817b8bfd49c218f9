import { lambda } from '../lib/cloud/lambda.ts';
import { solveStep } from '../lib/cloud/steps/solve.ts';
import { anyFlowSchema, onOwnFlow } from '../lib/cloud/steps/versions.ts';

export const handler = lambda(anyFlowSchema, onOwnFlow(solveStep));
