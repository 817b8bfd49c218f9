import { GetObjectCommand } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import type { Deployment } from '../deployment.ts';
import type { Links } from './schemas.ts';

/** Short-lived links to a folder's files, which need no credentials. */
export async function linksTo(
  { bucket, settings: { linkSeconds: expiresIn } }: Deployment,
  folder: string,
  names: readonly string[],
): Promise<Omit<Links, 'run'>> {
  const expiresAt = new Date(Date.now() + 1000 * expiresIn).toISOString();
  const files = names.map(async (name) => {
    const command = new GetObjectCommand({ Bucket: bucket.name, Key: folder + name });
    return { name, url: await getSignedUrl(bucket.client, command, { expiresIn }) };
  });
  return { expiresAt, files: await Promise.all(files) };
}
