/** A campaign as a deployment gets it: what the user stated, with their files uploaded. */
import { parseCampaign } from '../campaign/parse-campaign.ts';
import { type Campaign, FILE_SETTINGS } from '../campaign/schema.ts';
import { filesIn, withFilesRenamed } from '../campaign/user-lists.ts';
import { sendSources } from '../cloud/client/send-files.ts';
import { keys } from '../cloud/keys.ts';
import type { Source } from '../formats/source.ts';
import type { Bucket } from '../store/s3-bucket.ts';
import { isS3Url, openInput } from './open-input.ts';

export interface LocalFile {
  setting: string;
  path: string;
  sources: Source[];
}

/** Defaults are left out, since the deployment fits them to its own limits. */
export function statedOf<T extends Partial<Campaign>>(settings: T): Partial<T> {
  const defaults: Record<string, unknown> = parseCampaign({});
  return Object.fromEntries(
    Object.entries(settings).filter(([key, value]) => value !== defaults[key]),
  ) as Partial<T>;
}

export async function localFiles(campaign: Campaign): Promise<LocalFile[]> {
  const files: LocalFile[] = [];
  for (const setting of FILE_SETTINGS) {
    for (const path of new Set(filesIn(campaign[setting])))
      if (!isS3Url(path)) files.push({ setting, path, sources: await openInput(path) });
  }
  return files;
}

/** Uploads the files to `submission`, in the advertiser's folder. Returns the settings that name them there. */
export async function sendFiles(
  bucket: Bucket,
  advertiser: string,
  submission: string,
  settings: Record<string, unknown>,
  files: LocalFile[],
): Promise<Record<string, unknown>> {
  const names: Record<string, unknown> = {};
  for (const setting of new Set(files.map((file) => file.setting))) {
    const sentAs = new Map<string, string>();
    for (const { path, sources } of files.filter((file) => file.setting === setting)) {
      const folder = `${submission}${setting}${sentAs.size > 0 ? `-${sentAs.size + 1}` : ''}/`;
      const sent = await sendSources(bucket, keys.users(advertiser) + folder, path, sources);
      sentAs.set(path, sent.length === 1 ? folder + sent[0] : folder);
    }
    names[setting] = withFilesRenamed(settings[setting], (path) => sentAs.get(path) ?? path);
  }
  return names;
}
