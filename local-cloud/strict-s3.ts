/** Where the third-party S3 server is kinder than S3, or differs from it. */
import type { IncomingHttpHeaders } from 'node:http';
import type { Json } from './template.ts';

const MAX_KEY_BYTES = 1024;

// The package does not export its store.
const { S3Store } = await import(new URL('./s3/s3Store.js', import.meta.resolve('fauxqs')).href);

/** S3 lists keys by their bytes. The server sorts them as a dictionary would, and so loses some between pages. */
function storeInByteOrder(): Json {
  const store = new S3Store();
  const list = store.listObjects.bind(store);
  store.listObjects = (bucket: string, { maxKeys = 1000, ...options }: Json = {}): Json => {
    const { objects, commonPrefixes } = list(bucket, { ...options, maxKeys: Number.POSITIVE_INFINITY });
    const entries = [...objects, ...commonPrefixes]
      .map((entry) => ({ entry, bytes: Buffer.from(entry.key ?? entry) }))
      .sort((first, second) => Buffer.compare(first.bytes, second.bytes))
      .map(({ entry }) => entry);
    const page = entries.slice(0, Math.min(maxKeys, 1000));
    return {
      objects: page.filter(({ key }) => key),
      commonPrefixes: page.filter(({ key }) => !key),
      isTruncated: page.length < entries.length,
    };
  };
  return store;
}

export interface S3Call {
  method: string;
  key: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
}

export type Refusal = [status: number, code: string, message: string];

/** How an object was stored, by the headers of its upload, and what a read of it then meets. */
const UNREADABLE: [header: string, value: RegExp, refusal: Refusal][] = [
  [
    'x-amz-storage-class',
    /^(GLACIER|DEEP_ARCHIVE)$/,
    [403, 'InvalidObjectState', "The operation is not valid for the object's storage class"],
  ],
  // No role here has a right to any KMS key.
  ['x-amz-server-side-encryption-aws-kms-key-id', /./, [403, 'AccessDenied', 'Access Denied']],
  [
    'x-amz-server-side-encryption-customer-algorithm',
    /./,
    [400, 'InvalidRequest', 'The object was stored using a form of Server Side Encryption.'],
  ],
];

export class StrictS3 {
  readonly store: Json = storeInByteOrder();
  readonly #unreadable: Map<string, Refusal> = new Map();

  /** Sees every call to S3. Returns what S3 would refuse it with, if it would. */
  refusalOf({ method, key, query, headers }: S3Call): Refusal | undefined {
    if (Buffer.byteLength(key) > MAX_KEY_BYTES) return [400, 'KeyTooLongError', 'Your key is too long'];
    if (method === 'GET') return this.#unreadable.get(key);
    const refusal = headers['x-amz-copy-source'] ? this.#copyRefusal(headers) : undefined;
    if (refusal) return refusal;
    if (method === 'HEAD' || query.has('uploadId')) return undefined;
    const stored = UNREADABLE.find(([header, value]) => value.test(String(headers[header] ?? '')));
    if (stored) this.#unreadable.set(key, stored[2]);
    else this.#unreadable.delete(key);
    return undefined;
  }

  /** The server would copy whatever is there, even if it is not the version that was asked for. */
  #copyRefusal(headers: IncomingHttpHeaders): Refusal | undefined {
    const source = decodeURIComponent(String(headers['x-amz-copy-source']));
    const [, bucket, key] = /^\/?([^/]+)\/(.*)$/s.exec(source) ?? [];
    const wanted = headers['x-amz-copy-source-if-match'];
    const [found] = this.store.listObjects(bucket, { prefix: key, maxKeys: 1 }).objects;
    if (wanted && found?.key === key && found.etag !== wanted)
      return [412, 'PreconditionFailed', 'At least one of the pre-conditions you specified did not hold'];
    return this.#unreadable.get(key);
  }
}
