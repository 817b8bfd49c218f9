/** What a graph's fit is made from, as it is in the bucket now. It is only listed, so the coordinator can ask. */
import type { Bucket, ListedObject } from '../../store/s3-bucket.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { isSettingsFile, keys } from '../keys.ts';

export const MAX_LOG_FILES = 10_000;

export interface RefitInputs {
  graphFile?: ListedObject;
  logs: ListedObject[];
  /** There should be one at most. */
  manifests: ListedObject[];
  hasTooManyFiles: boolean;
  /** Changes whenever any of these is uploaded or deleted. */
  fingerprint: string;
}

export async function refitInputsOf(bucket: Bucket, graph: string): Promise<RefitInputs> {
  const [graphFile, { objects, more }] = await Promise.all([
    bucket.find(keys.graph(graph)),
    bucket.listPage(keys.logs(graph), { limit: MAX_LOG_FILES }),
  ]);
  // Consoles make empty objects to show folders.
  const files = objects.filter(({ key }) => !key.endsWith('/'));
  const isManifest = ({ key }: ListedObject): boolean => isSettingsFile(key, keys.logManifestStem(graph));
  return {
    graphFile,
    logs: files.filter((file) => !isManifest(file)),
    manifests: files.filter(isManifest),
    hasTooManyFiles: more,
    fingerprint: fingerprintOf([graphFile, files, more]),
  };
}
