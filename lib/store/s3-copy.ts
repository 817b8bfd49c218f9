/** Copies inside S3. Neither kind of copy takes the source's tags, which would need permissions of their own. */
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CopyObjectCommand,
  CreateMultipartUploadCommand,
  type S3Client,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import pMap from 'p-map';
import type { ObjectVersion } from './s3-listing.ts';

/** One call copies at most 5 GiB, and says nothing for as long as that takes. */
export const COPY_PART_BYTES = 256 * 2 ** 20;
const PARTS_AT_ONCE = 16;

interface Target {
  Bucket: string;
  Key: string;
}

/** Returns the ETag of the copy. It fails if the source is no longer that version. */
export async function copyObject(
  client: S3Client,
  from: ObjectVersion,
  target: Target,
  partBytes: number,
): Promise<string> {
  const source = {
    CopySource: `${target.Bucket}/${from.key.split('/').map(encodeURIComponent).join('/')}`,
    CopySourceIfMatch: from.etag,
  };
  if (from.size <= partBytes) {
    const directives = { TaggingDirective: 'REPLACE', AnnotationDirective: 'EXCLUDE' } as const;
    const copied = await client.send(new CopyObjectCommand({ ...target, ...source, ...directives }));
    return copied.CopyObjectResult?.ETag ?? '';
  }
  const { UploadId } = await client.send(new CreateMultipartUploadCommand(target));
  const upload = { ...target, UploadId };
  const copyPart = async (index: number): Promise<{ PartNumber: number; ETag?: string }> => {
    const PartNumber = index + 1;
    const CopySourceRange = `bytes=${index * partBytes}-${Math.min(PartNumber * partBytes, from.size) - 1}`;
    const command = new UploadPartCopyCommand({ ...upload, ...source, PartNumber, CopySourceRange });
    return { PartNumber, ETag: (await client.send(command)).CopyPartResult?.ETag };
  };
  try {
    const indexes = Array(Math.ceil(from.size / partBytes)).keys();
    const Parts = await pMap(indexes, copyPart, { concurrency: PARTS_AT_ONCE });
    const command = new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } });
    return (await client.send(command)).ETag ?? '';
  } catch (error) {
    // If this fails too, the bucket's rule for unfinished uploads removes the parts.
    await client.send(new AbortMultipartUploadCommand(upload)).catch(() => undefined);
    throw error;
  }
}
