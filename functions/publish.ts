import { lambda } from '../lib/cloud/lambda.ts';
import { publishStep } from '../lib/cloud/steps/publish.ts';
import { anyFlowSchema, onOwnFlow } from '../lib/cloud/steps/versions.ts';

export const handler = lambda(anyFlowSchema, onOwnFlow(publishStep));
