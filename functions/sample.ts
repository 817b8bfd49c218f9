import { lambda } from '../lib/cloud/lambda.ts';
import { sampleStep } from '../lib/cloud/steps/sample.ts';
import { anyShareSchema, onOwnShare } from '../lib/cloud/steps/versions.ts';

export const handler = lambda(anyShareSchema, onOwnShare(sampleStep));
