/** What a function knows of the deployment that it is part of. serverless.yml sets the variables. */
import { z } from 'zod';
import type { Bucket } from '../store/s3-bucket.ts';
import type { Usage } from './prices.ts';

const positive = z.coerce.number().positive();

const settingsSchema = z.object({
  bucket: z.string().min(1),
  maxRuns: positive.int(),
  fanOut: positive.int(),
  /** Of the functions that run the steps. */
  memoryMb: positive,
  /** Of this function. */
  tmpMb: positive,
  lifeSeconds: positive,
  maxSamples: positive,
  maxTimeLimit: positive,
  maxDiskMb: positive,
  maxUsersMb: positive,
  maxUploadMb: positive,
  maxLogsMb: positive,
  linkSeconds: positive.int(),
  shareSeconds: positive,
  /** The ARNs that may call the provider's routes. With none, IAM alone decides. */
  providers: z
    .string()
    .default('')
    .transform((list) => list.match(/[^\s,]+/g) ?? []),
  /** Tests set it, so that a small graph has many shards. */
  shardMembers: positive.optional(),
  /** Likewise, so that a small upload is converted in many steps. */
  conversionStepBytes: positive.optional(),
});

export type Settings = z.output<typeof settingsSchema>;

/** `maxRuns` comes from SEEDWISE_MAX_RUNS, and so on. */
export function settingsFrom(environment: NodeJS.ProcessEnv): Settings {
  const variable = (key: string): string => `SEEDWISE_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
  const keys = Object.keys(settingsSchema.shape);
  return settingsSchema.parse(Object.fromEntries(keys.map((key) => [key, environment[variable(key)]])));
}

/** Logs and metrics. Neither may hold a user's id. */
export interface Telemetry {
  log(message: string, fields?: Record<string, unknown>): void;
  error(message: string, fields: Record<string, unknown>): void;
  count(metric: string, amount?: number): void;
}

export interface Deployment {
  settings: Settings;
  bucket: Bucket;
  telemetry: Telemetry;
  /** A digest of the steps' code, which scripts/bundle-functions.ts puts in every bundle. */
  stamp: string;
}

export interface Invocation extends Deployment {
  /** When to save and return, by `Date.now()`: soon enough to finish the piece in hand before Lambda's limit. */
  pauseAt: number;
  /** What the call has used so far. */
  usage(): Usage;
}

export const MEGABYTE = 2 ** 20;

/** A refit holds the whole graph file, and `plan` all but the columns that its campaign does not use. */
export const largestGraphBytes = ({ memoryMb }: Settings): number => memoryMb * MEGABYTE;
