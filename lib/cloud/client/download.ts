import { explainAwsFailure } from './local-s3.ts';

/** Fetches a link that the API gave. */
export async function download(name: string, url: string, signal: AbortSignal): Promise<Uint8Array> {
  const response = await fetch(url, { signal }).catch((error) =>
    Promise.reject(explainAwsFailure(error, name)),
  );
  if (!response.ok) throw new Error(`${name} could not be downloaded: S3 answered ${response.status}.`);
  return new Uint8Array(await response.arrayBuffer());
}
