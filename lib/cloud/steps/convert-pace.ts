/** Holds one call of a conversion to its function's time and memory. */

import { collectGarbage } from '../../base/garbage.ts';
import { whole } from '../../base/numbers.ts';
import { HELD_SHARE, type Pace, STEP_BYTES } from '../../formats/conversion/pace.ts';
import type { WorkSpace } from '../../graph/external/work-space.ts';
import { type Invocation, largestGraphBytes, MEGABYTE } from '../deployment.ts';
import { ELSEWHERE } from './convert-upload.ts';

/** Of a call's life. What cannot pause must leave time to save what it has read. */
const READING_SHARE = 0.92;
/** Of a call's life. Each return to a place in a packed file is longer than the last, and the gain shorter. */
const RETURN_SHARE = 0.7;
/** A quarter of what a function's network carries, since the file's bytes are read as well as written. */
const WRITTEN_BYTES_A_SECOND = 20e6;
/** Less than any run needs. */
const RUN_BYTES_A_USER = 64;

/** The conversion cannot end within the deployment's limits, or would be of no use there. */
export class PastResourcesError extends Error {
  override readonly name: string = 'PastResourcesError';
}

export class CallPace implements Pace {
  readonly space: WorkSpace;
  readonly stepBytes: number;
  readonly heldBytes: number;
  /** Aborts when it is too late to wait for a place to pause. */
  readonly late: AbortSignal;
  readonly #invocation: Invocation;
  readonly #upload: string;
  readonly #startedAt: number = Date.now();
  #askedAt: number = Date.now();
  #longestWait = 0;
  #hasWorked = false;

  constructor(invocation: Invocation, space: WorkSpace, upload: string) {
    const { memoryMb, lifeSeconds, conversionStepBytes } = invocation.settings;
    this.#invocation = invocation;
    this.#upload = upload;
    this.space = space;
    this.heldBytes = conversionStepBytes ?? HELD_SHARE * memoryMb * MEGABYTE;
    this.stepBytes = Math.min(STEP_BYTES, this.heldBytes);
    this.late = AbortSignal.timeout(Math.floor(1000 * READING_SHARE * lifeSeconds));
  }

  /** The next chance to pause may be as far off as any has been. */
  isDue(): boolean {
    const now = Date.now();
    this.#longestWait = Math.max(this.#longestWait, now - this.#askedAt);
    this.#askedAt = now;
    return now + this.#longestWait >= this.#invocation.pauseAt;
  }

  onReturn(): void {
    this.#askedAt = Date.now();
    if (this.#askedAt - this.#startedAt > 1000 * RETURN_SHARE * this.#invocation.settings.lifeSeconds)
      throw this.tooSlow();
  }

  async onStep(users: number): Promise<void> {
    this.#hasWorked = true;
    if (RUN_BYTES_A_USER * users > this.#invocation.settings.memoryMb * MEGABYTE)
      throw this.#tooLarge(`${whole(users)} users or more`);
    await collectGarbage();
  }

  /** Writing cannot pause, so unless it is sure to fit, it gets a call to itself. */
  hasTimeToWrite(bytes: number): boolean {
    return (
      !this.#hasWorked || Date.now() + (1000 * bytes) / WRITTEN_BYTES_A_SECOND < this.#invocation.pauseAt
    );
  }

  checkSize(bytes: number): void {
    if (bytes > largestGraphBytes(this.#invocation.settings))
      throw this.#tooLarge(`a graph file of ${whole(Math.ceil(bytes / MEGABYTE))} MB`);
  }

  tooSlow(): PastResourcesError {
    return new PastResourcesError(
      `${this.#upload} could not be read in the time that one function has. Only tables and JSON Lines can pause, ` +
        `and each call unpacks a packed file from its start. Export the edges as several CSV or Parquet files, or ${ELSEWHERE}`,
    );
  }

  #tooLarge(what: string): PastResourcesError {
    return new PastResourcesError(
      `${this.#upload} gives ${what}, and no campaign could run on that in the ${this.#invocation.settings.memoryMb} MB that a step has. ` +
        'Deploy with more "memory", and upload it again.',
    );
  }
}
