/** What an advertiser may use, see and ask for. */
import { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { parseSettings } from '../campaign/parse-settings.ts';
import type { Campaign } from '../campaign/schema.ts';
import { isRecord } from '../campaign/typed-values.ts';
import type { Deployment, Settings } from './deployment.ts';
import { isName, keys } from './keys.ts';
import { findSettings, readSettingsFile } from './settings-files.ts';

const callersSchema = z.array(
  z
    .string()
    .regex(/^arn:[\w-]+:iam::\d{12}:(root|(role|user)\/\S+)$/, 'must list ARNs of IAM roles or users'),
);

const grantShape = {
  graphs: z.array(z.coerce.string()),
  seesIds: z.boolean().default(false),
  callers: callersSchema.optional(),
  /** By graph: the settings that differ from its terms. They are checked with those. */
  terms: z.record(z.string(), z.record(z.string(), z.unknown())).optional(),
  maxActiveCampaigns: z.int().nonnegative().optional(),
  maxRunsPerDay: z.int().nonnegative().optional(),
  maxDollarsPerMonth: z.number().nonnegative().optional(),
};

export type Grant = z.output<z.ZodObject<typeof grantShape>>;

export const NO_GRANT: Grant = { graphs: [], seesIds: false };

/** What Node, the SDK and the cache of shards need beside the solver. */
const RUNTIME_MB = 208;

const MAX_KEY_BYTES = 1024;

export const parseGrant = (stated: unknown): Grant => parseSettings(grantShape, stated);

/** A missing or faulty file grants nothing. Its faults are the provider's to see, in the log. */
export async function readGrant({ bucket, telemetry }: Deployment, advertiser: string): Promise<Grant> {
  const files = await findSettings(bucket, keys.grantStem(advertiser));
  if (files.length === 0) return NO_GRANT;
  let stated: unknown;
  try {
    stated = await readSettingsFile(bucket, files);
    return parseGrant(stated);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    telemetry.error("An advertiser's settings are invalid", { key: files[0].key, problem: error.message });
    telemetry.count('InvalidGrants');
    // A slip elsewhere in the file must not open the API to more callers.
    const callers = isRecord(stated) ? stated.callers : undefined;
    return callers == null ? NO_GRANT : { ...NO_GRANT, callers: callersSchema.catch([]).parse(callers) };
  }
}

export const isGranted = ({ graphs }: Grant, graph: string): boolean =>
  graphs.includes(graph) || graphs.includes('*');

/** The message is the same whether or not the graph exists. */
export function checkGranted(grant: Grant, graph: string): void {
  if (isGranted(grant, graph)) return;
  throw new InputError(
    `You have not been granted a graph named "${graph}". Check "graph", or ask the provider.`,
  );
}

/** The key of a file that a campaign names, which is always in its advertiser's own folder. */
export function ownFileKey(bucket: string, advertiser: string, setting: string, name: string): string {
  const folder = keys.users(advertiser);
  const prefix = [`s3://${bucket}/${folder}`, folder].find((start) => name.startsWith(start)) ?? '';
  const parts = name.slice(prefix.length).replace(/\/$/, '').split('/');
  if (Buffer.byteLength(folder + parts.join('/')) >= MAX_KEY_BYTES)
    throw new InputError(`"${setting}" is longer than the name of any file in a bucket.`);
  if (parts.every(isName) && (prefix !== '' || parts.length === 1 || parts[0] !== 'users'))
    return folder + parts.join('/');
  throw new InputError(
    `"${setting}" must name one of your own files under ${folder}, as in "customers.csv".`,
  );
}

type Effort = Pick<Campaign, 'samples' | 'timeLimit' | 'memory'> & { disk?: number };

/** Refuses what is asked for beyond a cap. A default is lowered to it, and memory rises to what is paid for. */
export function withinCaps<T extends Effort>(campaign: T, stated: object, settings: Settings): T {
  const caps = {
    samples: settings.maxSamples,
    timeLimit: settings.maxTimeLimit,
    disk: settings.maxDiskMb,
    memory: settings.memoryMb - RUNTIME_MB,
  };
  const isStated = (key: string): boolean => (stated as Record<string, unknown>)[key] != null;
  for (const [key, cap] of Object.entries(caps)) {
    const asked = campaign[key as keyof typeof caps] ?? 0;
    if (isStated(key) && asked > cap) {
      throw new InputError(`"${key}" must be at most ${cap} in this deployment, not ${asked}.`);
    }
  }
  return {
    ...campaign,
    timeLimit: Math.min(campaign.timeLimit, caps.timeLimit),
    ...(campaign.disk !== undefined && { disk: Math.min(campaign.disk, caps.disk) }),
    memory: isStated('memory') ? campaign.memory : caps.memory,
  };
}
