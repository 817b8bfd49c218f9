/** S3 as the command reaches it: with the user's own credentials, and failures put in words. */
import type { S3Client } from '@aws-sdk/client-s3';
import { errorCode, InputError } from '../../base/errors.ts';
import { createS3Client, errorName, statusOf } from '../../store/s3-client.ts';

// The SDK's notice about its future Node versions is for us, not for the command's users.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

/** With no region set, S3 itself says where the bucket is. */
export async function localS3Client(): Promise<S3Client> {
  const client = createS3Client({ maxAttempts: 5 });
  const hasRegion = await client.config.region().then(Boolean, () => false);
  return hasRegion ? client : createS3Client({ maxAttempts: 5, region: 'us-east-1' });
}

export async function withLocalS3<T>(place: string, work: (client: S3Client) => Promise<T>): Promise<T> {
  try {
    return await work(await localS3Client());
  } catch (error) {
    throw explainAwsFailure(error, place);
  }
}

export function explainAwsFailure(error: unknown, place: string): unknown {
  const name = errorName(error);
  if (name === 'CredentialsProviderError') {
    return new InputError(
      `${place}: no AWS credentials were found. Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.`,
    );
  }
  if (name === 'NoSuchBucket') return new InputError(`${place}: there is no such bucket.`);
  if (name === 'ExpiredToken') return new InputError(`${place}: the AWS credentials have expired.`);
  if (statusOf(error) === 403) return new InputError(`${place}: AWS denied access (${name}).`);
  const code = errorCode(error) ?? errorCode((error as Error | undefined)?.cause);
  if (code && /^(ECONN|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|E\w+UNREACH)/.test(code)) {
    return new Error(`${place}: the server could not be reached (${code}).`, { cause: error });
  }
  return error;
}
