/** A manifest says how to read a folder of part files, and may list those that count. */
import { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { parseSettings } from '../campaign/parse-settings.ts';
import type { Bucket, ListedObject } from '../store/s3-bucket.ts';
import { readSettingsFile } from './settings-files.ts';

/** Within the manifest's folder. By default, all of them. */
export const filesShape = { files: z.array(z.string().min(1)).min(1).optional() };

export async function readManifest<Shape extends z.ZodRawShape>(
  bucket: Bucket,
  manifests: ListedObject[],
  shape: Shape,
): Promise<z.output<z.ZodObject<Shape>>> {
  const stated = manifests.some(({ size }) => size > 0)
    ? await readSettingsFile(bucket, manifests)
    : undefined;
  return parseSettings(shape, stated ?? {}, (key) => `"${key}" in ${manifests[0].key}`);
}

export function listedParts(parts: ListedObject[], files: string[], manifest: ListedObject): ListedObject[] {
  const folder = manifest.key.slice(0, manifest.key.lastIndexOf('/') + 1);
  const byKey = new Map(parts.map((part) => [part.key, part]));
  return files.map((name) => {
    const part = byKey.get(folder + name);
    if (!part) throw new InputError(`${manifest.key} lists "${name}", which is not in ${folder}.`);
    return part;
  });
}
