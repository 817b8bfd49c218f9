/** The campaign as numbers by node, which `plan` leaves for the other steps. */

import { CorruptFileError } from '../../base/errors.ts';
import { decodeInstance } from '../../campaign/instance-file.ts';
import type { Topology } from '../../graph/csr-file.ts';
import type { Instance } from '../../solve/instance.ts';
import type { Bucket, ObjectVersion } from '../../store/s3-bucket.ts';
import { sharedReader } from '../s3-sources.ts';

export const INSTANCE = 'inputs/instance';

export async function pinnedVersion(bucket: Bucket, key: string): Promise<ObjectVersion> {
  const version = await bucket.head(key);
  if (!version) throw new CorruptFileError(key, 'it is missing.');
  return version;
}

export async function loadInstance(bucket: Bucket, work: string, topology: Topology): Promise<Instance> {
  const version = await pinnedVersion(bucket, work + INSTANCE);
  return decodeInstance(await sharedReader(bucket, version)(0, version.size), topology, version.key);
}
