import type { WorkSpace } from '../../graph/external/work-space.ts';
import type { ReadingPace } from '../paused-reading.ts';

export const STEP_BYTES = 64 * 2 ** 20;
/** Of the memory that there is. Sorting arcs in memory is faster, and takes about three times their size. */
export const HELD_SHARE = 1 / 16;

/** What a conversion may use, and when it must stop. */
export interface Pace extends ReadingPace {
  space: WorkSpace;
  /** Arcs go to `space` whenever they take this much memory. Sorting then takes a few times as much. */
  stepBytes: number;
  /** Arcs that never take more than this, if it is given, are sorted in memory. */
  heldBytes?: number;
  /** Told after each spill and each step of the sort, with the number of users so far. */
  onStep?(users: number): Promise<void>;
}
