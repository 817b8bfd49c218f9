/** Campaigns, manifests and the provider's settings, which people write. */
import { InputError } from '../base/errors.ts';
import { readSettings } from '../formats/read-settings.ts';
import type { Bucket, ListedObject } from '../store/s3-bucket.ts';
import { isSettingsFile } from './keys.ts';
import { objectSource } from './s3-sources.ts';

/** All advertisers' campaigns are parsed by the same small functions. */
const MAX_SETTINGS_BYTES = 2 ** 20;

/** The JSON or YAML files of this name. There should be one at most. */
export async function findSettings(bucket: Bucket, stem: string): Promise<ListedObject[]> {
  return (await bucket.list(`${stem}.`)).filter(({ key }) => isSettingsFile(key, stem));
}

export async function readSettingsFile(bucket: Bucket, [file, twin]: ListedObject[]): Promise<unknown> {
  if (twin) throw new InputError(`Both ${file.key} and ${twin.key} exist. Delete one of them.`);
  if (file.size > MAX_SETTINGS_BYTES) {
    throw new InputError(`${file.key} is larger than 1 MB. Put long lists of ids in files of their own.`);
  }
  return readSettings([objectSource(bucket, file, file.key)], { maxUnpackedBytes: MAX_SETTINGS_BYTES });
}
