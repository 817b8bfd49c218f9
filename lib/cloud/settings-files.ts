/** Campaigns, manifests and the provider's settings, which people write. */
import pMap from 'p-map';
import { InputError } from '../base/errors.ts';
import { readSettings } from '../formats/read-settings.ts';
import type { Bucket, ListedObject } from '../store/s3-bucket.ts';
import { isSettingsFile, SETTINGS_EXTENSIONS } from './keys.ts';
import { objectSource } from './s3-sources.ts';

/** All advertisers' campaigns are parsed by the same small functions. */
export const MAX_SETTINGS_BYTES = 2 ** 20;

const MAX_NEIGHBOURS = 100;

/** The JSON or YAML files of this name, in order of key. There should be one at most. */
export async function findSettings(bucket: Bucket, stem: string): Promise<ListedObject[]> {
  const { objects, more } = await bucket.listPage(`${stem}.`, { limit: MAX_NEIGHBOURS });
  if (!more) return objects.filter(({ key }) => isSettingsFile(key, stem));
  // Any number of other keys may start the same way, but the file has only forty spellings.
  const endings = SETTINGS_EXTENSIONS.flatMap(casesOf).sort();
  const found = await pMap(endings, (ending) => bucket.find(stem + ending), { concurrency: 10 });
  return found.filter((object) => object !== undefined);
}

/** `sign` is any key that belongs to the settings. A file that was misnamed, or deleted without its tables, must not pass for none. */
export async function keysNamedLike(
  bucket: Bucket,
  stem: string,
  belongs: (key: string) => boolean,
): Promise<{ objects: ListedObject[]; sign?: string }> {
  const { objects, folders } = await bucket.children(stem);
  const sign = [...objects.map(({ key }) => key), ...folders].find(
    (key) => belongs(key) || key.replace(/\.(json|ya?ml)\.[^.]+$/i, '') === stem,
  );
  return { objects, sign };
}

function casesOf(text: string): string[] {
  if (text === '') return [''];
  const firsts = [...new Set([text[0], text[0].toUpperCase()])];
  return casesOf(text.slice(1)).flatMap((rest) => firsts.map((first) => first + rest));
}

export async function readSettingsFile(bucket: Bucket, [file, twin]: ListedObject[]): Promise<unknown> {
  if (twin) throw new InputError(`Both ${file.key} and ${twin.key} exist. Delete one of them.`);
  if (file.size > MAX_SETTINGS_BYTES) {
    throw new InputError(`${file.key} is larger than 1 MB. Put long lists of ids in files of their own.`);
  }
  return readSettings([objectSource(bucket, file, file.key)], { maxUnpackedBytes: MAX_SETTINGS_BYTES });
}
