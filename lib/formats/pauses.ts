/** How the readers let a reading stop in one call, and go on in the next. */

/** A source's place in the order of reading, and then its place in each archive that holds it. */
export type SourcePath = number[];

export interface Pauses {
  /** Whether the reading is still on its way back to where it paused. */
  readonly isReturning: boolean;
  /** Comes before each source, and may stop the reading by throwing. False for one that was read before a pause. */
  enter(path: SourcePath): Promise<boolean>;
  /**
   * Comes before the first row of a source. If the reading paused inside this one, it calls `skip` with the place
   * that was offered, puts back all that had been read by then, and returns the place.
   */
  resume<Place>(skip: (place: Place) => Promise<void>): Promise<Place | undefined>;
  /** Comes between rows, and may stop the reading by throwing. `place` is plain data. */
  offer<Place>(place: Place): Promise<void>;
  /** Comes wherever a reader waits for bytes, even one that cannot pause, and may move arcs out of memory. */
  relieve(): Promise<void>;
}

export async function* withRelief(chunks: AsyncIterable<Buffer>, pauses: Pauses): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    yield chunk;
    await pauses.relieve();
  }
}
