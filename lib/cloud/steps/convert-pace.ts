/** Holds one call of a conversion to its function's time and memory. */

import { collectGarbage } from '../../base/garbage.ts';
import { whole } from '../../base/numbers.ts';
import { HELD_SHARE, type Pace, STEP_BYTES } from '../../formats/conversion/pace.ts';
import type { WorkSpace } from '../../graph/external/work-space.ts';
import { type Invocation, largestGraphBytes, MEGABYTE } from '../deployment.ts';
import { ELSEWHERE } from './convert-upload.ts';
import { PastResourcesError, TimedReading } from './timed-reading.ts';

/** A quarter of what a function's network carries, since the file's bytes are read as well as written. */
const WRITTEN_BYTES_A_SECOND = 20e6;
/** Less than any run needs. */
const RUN_BYTES_A_USER = 64;

export class CallPace extends TimedReading implements Pace {
  readonly space: WorkSpace;
  readonly stepBytes: number;
  readonly heldBytes: number;
  readonly #upload: string;
  #hasWorked = false;

  constructor(invocation: Invocation, space: WorkSpace, upload: string) {
    super(
      invocation,
      `${upload} could not be read in the time that one function has. Only tables and JSON Lines can pause, ` +
        `and each call unpacks a packed file from its start. Export the edges as several CSV or Parquet files, or ${ELSEWHERE}`,
    );
    const { memoryMb, conversionStepBytes } = invocation.settings;
    this.#upload = upload;
    this.space = space;
    this.heldBytes = conversionStepBytes ?? HELD_SHARE * memoryMb * MEGABYTE;
    this.stepBytes = Math.min(STEP_BYTES, this.heldBytes);
  }

  async onStep(users: number): Promise<void> {
    this.#hasWorked = true;
    if (RUN_BYTES_A_USER * users > this.invocation.settings.memoryMb * MEGABYTE)
      throw this.#tooLarge(`${whole(users)} users or more`);
    await collectGarbage();
  }

  /** Writing cannot pause, so unless it is sure to fit, it gets a call to itself. */
  hasTimeToWrite(bytes: number): boolean {
    return !this.#hasWorked || Date.now() + (1000 * bytes) / WRITTEN_BYTES_A_SECOND < this.invocation.pauseAt;
  }

  checkSize(bytes: number): void {
    if (bytes > largestGraphBytes(this.invocation.settings))
      throw this.#tooLarge(`a graph file of ${whole(Math.ceil(bytes / MEGABYTE))} MB`);
  }

  #tooLarge(what: string): PastResourcesError {
    return new PastResourcesError(
      `${this.#upload} gives ${what}, and no campaign could run on that in the ${this.invocation.settings.memoryMb} MB that a step has. ` +
        'Deploy with more "memory", and upload it again.',
    );
  }
}
