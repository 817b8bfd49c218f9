/**
 * A conversion's work files. Each has a name of its own, and stays until the job ends. A checkpoint therefore
 * holds whatever another copy of the step writes, and a late one costs only the work done since.
 */
import { randomUUID } from 'node:crypto';
import { CorruptFileError } from '../../base/errors.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../formats/conversion/checkpoint.ts';
import type { Progress } from '../../formats/conversion/convert.ts';
import { LostWorkError, type WorkSpace } from '../../graph/external/work-space.ts';
import type { Bucket } from '../../store/s3-bucket.ts';
import { errorName } from '../../store/s3-client.ts';
import type { Deployment } from '../deployment.ts';
import { keys } from '../keys.ts';
import type { ConversionJob } from '../runs/job.ts';
import type { UploadFiles } from './convert-upload.ts';

export interface Checkpoint {
  files: UploadFiles;
  progress: Progress;
}

export class ConversionWork implements WorkSpace {
  readonly #bucket: Bucket;
  readonly #folder: string;
  readonly #checkpoint: string;

  constructor({ bucket, stamp }: Deployment, { execution }: ConversionJob) {
    this.#bucket = bucket;
    // Other code finds no checkpoint, and starts again.
    this.#folder = `${keys.conversionWork(execution)}${stamp}/`;
    this.#checkpoint = `${this.#folder}checkpoint`;
  }

  async put(pieces: readonly Uint8Array[]): Promise<string> {
    const name = randomUUID();
    await this.#bucket.put(this.#folder + name, pieces);
    return name;
  }

  async read(name: string, offset: number, target: Uint8Array): Promise<void> {
    await this.#bucket.readInto(target, { key: this.#folder + name }, offset).catch((error) => {
      throw errorName(error) === 'NoSuchKey' ? new LostWorkError(name) : error;
    });
  }

  save(checkpoint: Checkpoint): Promise<void> {
    return this.#bucket.put(this.#checkpoint, encodeCheckpoint(checkpoint));
  }

  /** A checkpoint that is damaged costs only the work that it held. */
  async load(): Promise<Checkpoint | undefined> {
    const saved = await this.#bucket.get(this.#checkpoint);
    try {
      return saved && decodeCheckpoint<Checkpoint>(saved.bytes, this.#checkpoint);
    } catch (error) {
      if (error instanceof CorruptFileError) return undefined;
      throw error;
    }
  }

  forget(): Promise<void> {
    return this.#bucket.remove(this.#checkpoint);
  }
}
