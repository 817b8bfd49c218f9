/** The files of an upload, and how to read them. A conversion keeps to those that it started with. */
import { InputError } from '../../base/errors.ts';
import { type ReadOptions, readOptionsShape } from '../../formats/options.ts';
import type { Bucket, ListedObject } from '../../store/s3-bucket.ts';
import { type Deployment, MEGABYTE } from '../deployment.ts';
import { isSettingsFile, keys } from '../keys.ts';
import { filesShape, listedParts, readManifest } from '../manifest.ts';
import { objectsUnder } from '../s3-sources.ts';

const manifestShape = { ...readOptionsShape, ...filesShape };

export const ELSEWHERE = 'run `seedwise convert` elsewhere, and upload the result to graphs/.';

export interface UploadFiles {
  objects: ListedObject[];
  options: ReadOptions;
}

const folderOf = (graph: string): string => `${keys.uploadStem(graph)}/`;

export async function readUpload(
  { bucket, settings }: Deployment,
  graph: string,
  upload: ListedObject,
): Promise<UploadFiles> {
  const hasManifest = isSettingsFile(upload.key, keys.manifestStem(graph));
  const files = hasManifest ? await readFolder(bucket, graph, upload) : { objects: [upload], options: {} };
  if (files.objects.reduce((bytes, { size }) => bytes + size, 0) > settings.maxUploadMb * MEGABYTE) {
    throw new InputError(
      `${upload.key}: the upload is larger than the ${settings.maxUploadMb} MB that this deployment converts. Deploy with a higher "maxUploadMb", or ${ELSEWHERE}`,
    );
  }
  return files;
}

/** Part files change with no event, and the half of an older export must not be joined to half of a newer one. */
export async function isUnchanged(bucket: Bucket, graph: string, { objects }: UploadFiles): Promise<boolean> {
  const parts = objects.filter(({ key }) => key.startsWith(folderOf(graph)));
  if (parts.length === 0) return true;
  const now = new Map((await objectsUnder(bucket, folderOf(graph))).map(({ key, etag }) => [key, etag]));
  return parts.every(({ key, etag }) => now.get(key) === etag);
}

async function readFolder(bucket: Bucket, graph: string, manifest: ListedObject): Promise<UploadFiles> {
  const { files, ...options } = await readManifest(bucket, [manifest], manifestShape);
  const folder = folderOf(graph);
  const parts = (await objectsUnder(bucket, folder)).filter(
    ({ key }) => !isSettingsFile(key, keys.manifestStem(graph)),
  );
  if (parts.length === 0) throw new InputError(`${folder} holds only a manifest. Upload the files first.`);
  return { objects: files ? listedParts(parts, files, manifest) : parts, options };
}
