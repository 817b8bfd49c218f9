/**
 * Reads an input so that the reading can pause. To go on inside a source, the reader is put back to how it was at
 * the start of that source, and opens it again, so that it tells the same layout from the same first rows. Only
 * when it is about to scan does it skip ahead, and get back what it had read.
 */
import type { Input } from './bytes/parts.ts';
import type { Pauses, SourcePath } from './pauses.ts';

/** `State` is what it has made of the files, and is small. `Collected` is what it has taken from them. */
export interface PausableReader<State, Collected> {
  input: Input;
  readAll(): Promise<void>;
  /** False once it holds something that cannot be saved. */
  canSave?(): boolean;
  /** A copy, which further reading leaves as it is. */
  save(): State;
  restore(state: State): void | Promise<void>;
  collected(): Collected | Promise<Collected>;
  /** Puts back as much as opening a source looks at. */
  restoreForOpening?(collected: Collected): void;
  restoreCollected(collected: Collected): void;
  /** May move what it has collected out of memory. */
  relieve?(): Promise<void>;
}

export interface ReadingPace {
  /** Asked wherever the work could pause. Without it, it never does. */
  isDue?(): boolean;
  /** Told once a reading is back where it paused, which in a packed file takes time. */
  onReturn?(): void;
}

export interface Bookmark<State, Collected> {
  path: SourcePath;
  atSource: State;
  /** Left out if the pause came before the source. */
  inside?: { place: unknown; state: State };
  collected: Collected;
}

type SourceStart<State> = Pick<Bookmark<State, unknown>, 'path' | 'atSource'>;

class Pause<State, Collected> extends Error {
  readonly bookmark: Bookmark<State, Collected>;

  constructor(bookmark: Bookmark<State, Collected>) {
    super('The reading has paused.');
    this.bookmark = bookmark;
  }
}

/** Returns nothing once all has been read. It empties `bookmark`, whose arrays would otherwise be held twice. */
export async function readUntilDue<State, Collected>(
  reader: PausableReader<State, Collected>,
  pace: ReadingPace,
  bookmark?: Bookmark<State, Collected>,
): Promise<Bookmark<State, Collected> | undefined> {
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

class PausedReading<State, Collected> implements Pauses {
  private readonly reader: PausableReader<State, Collected>;
  private readonly pace: ReadingPace;
  private goal?: Bookmark<State, Collected>;
  /** The source being read. No pause comes before the first, so every call gets somewhere. */
  private source?: SourceStart<State>;

  constructor(
    reader: PausableReader<State, Collected>,
    pace: ReadingPace,
    goal?: Bookmark<State, Collected>,
  ) {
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
      if (!pace.isDue || reader.canSave?.() === false) return true;
      const isFirst = !this.source;
      this.source = { path, atSource: reader.save() };
      if (!isFirst && pace.isDue()) await this.pause();
      return true;
    }
    if (path.some((index, level) => index !== goal.path[level])) return false;
    if (path.length < goal.path.length) return true;
    this.source = { path, atSource: goal.atSource };
    await reader.restore(goal.atSource);
    reader.restoreForOpening?.(goal.collected);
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
    await this.reader.relieve?.();
  }

  private arrive(goal: Bookmark<State, Collected>): void {
    this.reader.restoreCollected(goal.collected);
    this.goal = undefined;
    Object.assign(goal, { collected: undefined });
    this.pace.onReturn?.();
  }

  private async pause(inside?: Bookmark<State, Collected>['inside']): Promise<never> {
    const source = this.source as SourceStart<State>;
    throw new Pause({ ...source, inside, collected: await this.reader.collected() });
  }
}
