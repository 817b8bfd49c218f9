/**
 * Reads a graph so that the reading can pause. To go on inside a source, the reader is put back to how it was at
 * the start of that source, and opens it again, so that it tells the same layout from the same first rows. Only
 * when it is about to scan does it skip ahead, and get back what it had read.
 */
import type { Collected, GraphReader, ReaderState } from '../graph-reader.ts';
import type { Pauses, SourcePath } from '../pauses.ts';
import type { Pace } from './pace.ts';

export interface Bookmark {
  path: SourcePath;
  atSource: ReaderState;
  /** Left out if the pause came before the source. */
  inside?: { place: unknown; state: ReaderState };
  collected: Collected;
}

class Pause extends Error {
  readonly bookmark: Bookmark;

  constructor(bookmark: Bookmark) {
    super('The reading has paused.');
    this.bookmark = bookmark;
  }
}

/** Returns nothing once all has been read. It empties `bookmark`, whose ids would otherwise be held twice. */
export async function readUntilDue(
  reader: GraphReader,
  pace: Pace,
  bookmark?: Bookmark,
): Promise<Bookmark | undefined> {
  reader.input.pauses = new PausedReading(reader, pace, bookmark);
  try {
    await reader.readAll();
  } catch (error) {
    if (error instanceof Pause) return error.bookmark;
    throw error;
  }
  if (reader.input.pauses.isReturning) throw new Error('The reading did not come back to where it paused.');
  return undefined;
}

export async function spillAll({ collector }: GraphReader, pace: Pace): Promise<void> {
  const { arcs, ids } = collector.builder;
  await arcs.spill(pace.space, ids.count);
  await pace.onStep?.(ids.count);
}

class PausedReading implements Pauses {
  private readonly reader: GraphReader;
  private readonly pace: Pace;
  private goal?: Bookmark;
  /** The source being read. No pause comes before the first, so every call gets somewhere. */
  private source?: Pick<Bookmark, 'path' | 'atSource'>;

  constructor(reader: GraphReader, pace: Pace, goal?: Bookmark) {
    this.reader = reader;
    this.pace = pace;
    this.goal = goal;
  }

  get isReturning(): boolean {
    return this.goal !== undefined;
  }

  async enter(path: SourcePath): Promise<boolean> {
    const { goal, reader, pace } = this;
    if (!goal) {
      if (!pace.isDue || !reader.canSave) return true;
      const isFirst = !this.source;
      this.source = { path, atSource: reader.save() };
      if (!isFirst && pace.isDue()) await this.pause();
      return true;
    }
    if (path.some((index, level) => index !== goal.path[level])) return false;
    if (path.length < goal.path.length) return true;
    this.source = { path, atSource: goal.atSource };
    await reader.restore(goal.atSource);
    // Opening a source adds no ids, but a table of nodes looks at those of the edges.
    reader.restoreIds(goal.collected.ids);
    if (!goal.inside) this.arrive(goal);
    return true;
  }

  async resume<Place>(skip: (place: Place) => Promise<void>): Promise<Place | undefined> {
    const { goal } = this;
    if (!goal?.inside) return undefined;
    const place = goal.inside.place as Place;
    await skip(place);
    await this.reader.restore(goal.inside.state);
    this.arrive(goal);
    return place;
  }

  async offer(place: unknown): Promise<void> {
    await this.relieve();
    if (this.pace.isDue?.()) await this.pause({ place, state: this.reader.save() });
  }

  async relieve(): Promise<void> {
    const { reader, pace } = this;
    const { spilled, heldBytes } = reader.collector.builder.arcs;
    if (heldBytes >= ((!spilled && pace.heldBytes) || pace.stepBytes)) await spillAll(reader, pace);
  }

  private arrive(goal: Bookmark): void {
    this.reader.restoreCollected(goal.collected);
    this.goal = undefined;
    Object.assign(goal, { collected: undefined });
    this.pace.onReturn?.();
  }

  private async pause(inside?: Bookmark['inside']): Promise<never> {
    const { reader, pace } = this;
    await spillAll(reader, pace);
    const source = this.source as Pick<Bookmark, 'path' | 'atSource'>;
    throw new Pause({ ...source, inside, collected: reader.collected() });
  }
}
