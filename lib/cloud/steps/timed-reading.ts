/** Holds the reading that one call does to its function's time. */
import type { ReadingPace } from '../../formats/paused-reading.ts';
import type { Invocation } from '../deployment.ts';

/** Of a call's life. What cannot pause must leave time to save what it has read. */
const READING_SHARE = 0.92;
/** Of a call's life. Each return to a place in a packed file is longer than the last, and the gain shorter. */
const RETURN_SHARE = 0.7;

/** The job cannot end within the deployment's limits, or would be of no use there. */
export class PastResourcesError extends Error {
  override readonly name: string = 'PastResourcesError';
}

export class TimedReading implements ReadingPace {
  /** Aborts when it is too late to wait for a place to pause. */
  readonly late: AbortSignal;
  protected readonly invocation: Invocation;
  readonly #tooSlow: string;
  readonly #startedAt: number = Date.now();
  #askedAt: number = Date.now();
  #longestWait = 0;

  /** `tooSlow` is what the provider is told if the time does not suffice. */
  constructor(invocation: Invocation, tooSlow: string) {
    this.invocation = invocation;
    this.#tooSlow = tooSlow;
    this.late = AbortSignal.timeout(Math.floor(1000 * READING_SHARE * invocation.settings.lifeSeconds));
  }

  /** The next chance to pause may be as far off as any has been. */
  isDue(): boolean {
    const now = Date.now();
    this.#longestWait = Math.max(this.#longestWait, now - this.#askedAt);
    this.#askedAt = now;
    return now + this.#longestWait >= this.invocation.pauseAt;
  }

  onReturn(): void {
    this.#askedAt = Date.now();
    if (this.#askedAt - this.#startedAt > 1000 * RETURN_SHARE * this.invocation.settings.lifeSeconds)
      throw this.tooSlow();
  }

  tooSlow(): PastResourcesError {
    return new PastResourcesError(this.#tooSlow);
  }
}
