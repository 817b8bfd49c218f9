/** What all functions share: a validated event, the deployment, structured logs and metrics. */
import { readFileSync } from 'node:fs';
import { Logger } from '@aws-lambda-powertools/logger';
import { injectLambdaContext } from '@aws-lambda-powertools/logger/middleware';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import middy from '@middy/core';
import type { Context } from 'aws-lambda';
import type { z } from 'zod';
import { Bucket } from '../store/s3-bucket.ts';
import { clientConfigFor, createS3Client } from '../store/s3-client.ts';
import { type Deployment, type Invocation, settingsFrom } from './deployment.ts';

const WIND_DOWN_MILLISECONDS = 120_000;

const logger = new Logger({ serviceName: 'seedwise' });
const metrics = new Metrics({ namespace: 'seedwise' });
const settings = settingsFrom(process.env);
const requests = { s3Reads: 0, s3Writes: 0 };

export const clientConfig = clientConfigFor(settings.lifeSeconds);

const s3 = createS3Client(clientConfig);
s3.middlewareStack.add((next, { commandName = '' }) => (call) => {
  if (/^(Get|Head)/.test(commandName)) requests.s3Reads++;
  else if (!commandName.startsWith('Delete')) requests.s3Writes++;
  return next(call);
});

export const deployment: Deployment = {
  settings,
  bucket: new Bucket(s3, settings.bucket),
  stamp: readFileSync(new URL('./stamp', import.meta.url), 'utf8'),
  telemetry: {
    log: (message, fields = {}) => logger.info(message, fields),
    error: (message, fields) => logger.error(message, fields),
    count: (metric, amount = 1) => void metrics.addMetric(metric, MetricUnit.Count, amount),
  },
};

export function requiredVariable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set.`);
  return value;
}

export function lambda<Schema extends z.ZodType, Result>(
  schema: Schema,
  handle: (event: z.output<Schema>, invocation: Invocation) => Promise<Result>,
): (event: unknown, context: Context) => Promise<Result> {
  const flush = (): void => void (metrics.hasStoredMetrics() && metrics.publishStoredMetrics());
  // With no early timeout: work that outlived its call would thaw in the middle of the next one.
  return middy<unknown, Result>({ timeoutEarlyInMillis: 0 })
    .use(injectLambdaContext(logger, { resetKeys: true }))
    .use({ after: flush, onError: flush })
    .handler(async (event, context) => handle(schema.parse(event), invocationOf(context)));
}

function invocationOf(context: Context): Invocation {
  const startedAt = Date.now();
  const allowed = context.getRemainingTimeInMillis();
  Object.assign(requests, { s3Reads: 0, s3Writes: 0 });
  return {
    ...deployment,
    pauseAt: startedAt + allowed - Math.min(WIND_DOWN_MILLISECONDS, allowed / 2),
    usage: () => ({
      gbSeconds: (Number(context.memoryLimitInMB) / 1024) * ((Date.now() - startedAt) / 1000),
      invocations: 1,
      ...requests,
    }),
  };
}
