/** Objects that are listed, but that no retry will read. Whoever uploaded one has to mend it. */
import { InputError } from '../base/errors.ts';
import { errorName } from './s3-client.ts';

const ARCHIVED = 'is archived. Upload it again, in the Standard storage class.';
const LOCKED =
  "is encrypted with a key that seedwise cannot use. Upload it again, with the bucket's own encryption.";

export class UnreadableObjectError extends InputError {
  override readonly name: string = 'UnreadableObjectError';
}

/** Throws what a failed read of `key` means. `head` asks S3 for the object's metadata. */
export async function explainFailedRead(
  error: unknown,
  key: string,
  head: () => Promise<unknown>,
): Promise<never> {
  const name = errorName(error) ?? '';
  const message = error instanceof Error ? error.message : '';
  if (name === 'InvalidObjectState' || name === 'ObjectNotInActiveTierError')
    throw new UnreadableObjectError(`${key} ${ARCHIVED}`);
  const isLocked =
    /^KMS\.(Disabled|NotFound|KMSInvalidState|AccessDenied)/.test(name) ||
    (name === 'InvalidRequest' && /Server Side Encryption/i.test(message)) ||
    (name === 'AccessDenied' && (await lacksOnlyKey(message, head)));
  throw isLocked ? new UnreadableObjectError(`${key} ${LOCKED}`) : error;
}

/** S3 does not always say why it denies. Metadata takes the same permission as content, but no KMS key. */
async function lacksOnlyKey(message: string, head: () => Promise<unknown>): Promise<boolean> {
  if (message.includes('not authorized to perform: ')) return message.includes('perform: kms:');
  return head().then(Boolean, () => false);
}
