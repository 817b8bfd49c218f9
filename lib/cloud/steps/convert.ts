import { InputError } from '../../base/errors.ts';
import { type ReadOptions, readOptionsShape } from '../../formats/options.ts';
import { readGraph } from '../../formats/read-graph.ts';
import { encodeGraph } from '../../graph/csr-file.ts';
import type { Graph } from '../../graph/graph.ts';
import { summarizeGraph } from '../../graph/summary.ts';
import type { Bucket, ListedObject } from '../../store/s3-bucket.ts';
import { type Invocation, MEGABYTE } from '../deployment.ts';
import { fingerprintOf } from '../fingerprint.ts';
import { isSettingsFile, keys } from '../keys.ts';
import { filesShape, listedParts, readManifest } from '../manifest.ts';
import { changeConversion } from '../runs/conversion-record.ts';
import type { ConversionJob } from '../runs/job.ts';
import { endedBy } from '../runs/records.ts';
import { inputReason } from '../runs/request-run.ts';
import { objectSource, objectsUnder } from '../s3-sources.ts';
import { newestUpload } from '../uploads.ts';
import { END, type End } from './flow.ts';
import { collectGarbage } from './garbage.ts';

const manifestShape = { ...readOptionsShape, ...filesShape };

const ELSEWHERE = 'Run `seedwise convert` on a larger machine, and upload the result to graphs/.';

export async function convertStep({ job }: { job: ConversionJob }, invocation: Invocation): Promise<End> {
  const { bucket } = invocation;
  const record = await changeConversion(bucket, job, { status: 'running' });
  if (!record) return END;
  const upload = await newestUpload(bucket, job.graph);
  if (!upload || fingerprintOf(upload) !== record.fingerprint) {
    await changeConversion(
      bucket,
      job,
      endedBy({ code: 'cancelled', text: 'The upload was replaced or deleted.' }),
    );
    return END;
  }
  await collectGarbage();
  const signal = AbortSignal.timeout(Math.max(0, Math.floor(invocation.pauseAt - Date.now())));
  try {
    await store(bucket, job, await readUpload(invocation, job.graph, upload, signal));
  } catch (error) {
    if (error instanceof InputError)
      await changeConversion(bucket, job, endedBy(inputReason(error.notice, true)));
    else if (error === signal.reason) {
      const text = `${upload.key} could not be read in the time that one function has. ${ELSEWHERE}`;
      await changeConversion(bucket, job, endedBy({ code: 'resources', text }));
    } else throw error;
  }
  return END;
}

async function readUpload(
  { bucket, settings }: Invocation,
  graph: string,
  upload: ListedObject,
  signal: AbortSignal,
): Promise<Graph> {
  const hasManifest = isSettingsFile(upload.key, keys.manifestStem(graph));
  const { objects, options } = hasManifest
    ? await readFolder(bucket, graph, upload)
    : { objects: [upload], options: {} };
  const maxUnpackedBytes = settings.maxUploadMb * MEGABYTE;
  if (objects.reduce((bytes, { size }) => bytes + size, 0) > maxUnpackedBytes) {
    throw new InputError(
      `${upload.key}: the upload is larger than the ${settings.maxUploadMb} MB that this deployment converts. ${ELSEWHERE}`,
    );
  }
  const sources = objects.map((object) => objectSource(bucket, object, object.key));
  return readGraph(sources, { ...options, signal, maxUnpackedBytes });
}

async function readFolder(
  bucket: Bucket,
  graph: string,
  manifest: ListedObject,
): Promise<{ objects: ListedObject[]; options: ReadOptions }> {
  const { files, ...options } = await readManifest(bucket, [manifest], manifestShape);
  const folder = `${keys.uploadStem(graph)}/`;
  const parts = (await objectsUnder(bucket, folder)).filter(
    ({ key }) => !isSettingsFile(key, keys.manifestStem(graph)),
  );
  if (parts.length === 0) throw new InputError(`${folder} holds only a manifest. Upload the files first.`);
  return { objects: files ? listedParts(parts, files, manifest) : parts, options };
}

/** The write is conditional, so that a slow conversion cannot overwrite that of a newer upload. */
async function store(bucket: Bucket, job: ConversionJob, graph: Graph): Promise<void> {
  const key = keys.graph(job.graph);
  const before = await bucket.find(key);
  if (!(await changeConversion(bucket, job, {}))) return;
  await bucket.put(key, encodeGraph(graph), before ? { IfMatch: before.etag } : { IfNoneMatch: '*' });
  await changeConversion(bucket, job, { status: 'succeeded', summary: summarizeGraph(graph) });
}
