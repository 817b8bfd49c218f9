/** Keeps the rows of the kinds that `--events` names, and tells of any mixture among those kept. */
import { InputError, type Notice } from '../../base/errors.ts';
import { counted, whole } from '../../base/numbers.ts';
import { listed, quoted } from '../../formats/messages.ts';
import { isNoAdoption, type KindColumn, kindKey, kindOf, NONE } from './kind-columns.ts';

const MOST_KINDS = 200;
const KINDS_LISTED = 8;

interface Entry {
  kind: string;
  isWanted: boolean;
  kept: number;
}

interface Tally {
  isSure: boolean;
  /** By the cell as written, so that each spelling is looked at once. */
  spellings: Map<string, Entry>;
}

export interface EventsState {
  leftOut: number;
  leftOutBlank: number;
  kept: number;
  tallies: Map<string, Tally>;
}

export class Events {
  leftOut = 0;
  #leftOutBlank = 0;
  #kept = 0;
  readonly #wanted: Set<string>;
  #tallies = new Map<string, Tally>();

  constructor(events: string[] = []) {
    this.#wanted = new Set(events.map(kindKey));
  }

  keeps(cells: string[], columns: KindColumn[]): boolean {
    const entries = columns.map((column) => this.#entry(cells[column.column] ?? '', column));
    if (this.#wanted.size > 0) {
      const failed = entries.filter(({ isWanted }, at) => columns[at].filters && !isWanted);
      if (failed.length > 0 || !entries.some(({ isWanted }) => isWanted)) {
        this.leftOut++;
        if (failed.length > 0 && failed.every(({ kind }) => kind === NONE)) this.#leftOutBlank++;
        return false;
      }
    }
    for (const entry of entries) entry.kept++;
    this.#kept++;
    return true;
  }

  save(): EventsState {
    return {
      leftOut: this.leftOut,
      leftOutBlank: this.#leftOutBlank,
      kept: this.#kept,
      tallies: this.#tallies,
    };
  }

  restore(state: EventsState): void {
    this.leftOut = state.leftOut;
    this.#leftOutBlank = state.leftOutBlank;
    this.#kept = state.kept;
    this.#tallies = state.tallies;
  }

  /** Refuses a log of which nothing was kept. */
  finish(file: string): Notice[] {
    const entries = [...this.#tallies.values()].flatMap(({ spellings }) => [...spellings.values()]);
    const seen = [...new Set(entries.map(({ kind }) => kind))];
    const detail = `It has ${listed(seen)}.`;
    if (this.leftOut > 0 && this.#kept === 0)
      throw new InputError(
        `${file}: no row is of a kind that --events names. Check them, or name their column with --event-column.`,
        detail,
      );
    const warnings = [...this.#tallies].flatMap(([name, tally]) => this.#mixture(file, name, tally));
    const absent = [...this.#wanted].filter((kind) => !seen.includes(kind));
    if (absent.length > 0)
      warnings.push({
        text: `${file}: no row is of the kind ${listed(absent)}, which --events names.`,
        detail,
      });
    if (this.#leftOutBlank > 0)
      warnings.push({
        text: `${file}: left out ${counted(this.#leftOutBlank, 'row')} whose kind is empty. To keep them, add ${NONE} to --events.`,
      });
    return warnings;
  }

  #mixture(file: string, name: string, { isSure, spellings }: Tally): Notice[] {
    const counts = new Map<string, number>();
    for (const { kind, kept } of spellings.values())
      if (kept > 0) counts.set(kind, (counts.get(kind) ?? 0) + kept);
    const unasked = [...counts.keys()].filter((kind) => !this.#wanted.has(kind));
    if (counts.size < 2 || !unasked.some((kind) => isSure || isNoAdoption(kind))) return [];
    const commonest = [...counts]
      .sort((a, b) => b[1] - a[1])
      .map(([kind, count]) => `${quoted(kind)} (${whole(count)})`);
    return [
      {
        text: `${file}: its rows are of several kinds, and all were counted as adoptions. List the kinds that count with --events, or keep them all with --event-column none.`,
        detail: `The column ${quoted(name)} has ${commonest.slice(0, KINDS_LISTED).join(', ')}${counts.size > KINDS_LISTED ? ', …' : ''}.`,
      },
    ];
  }

  #entry(cell: string, column: KindColumn): Entry {
    if (!this.#tallies.has(column.name))
      this.#tallies.set(column.name, { isSure: column.isSure, spellings: new Map() });
    const { spellings } = this.#tallies.get(column.name) as Tally;
    const spelling = column.isTrace ? kindOf(cell, column).replace(NONE, '') : cell;
    let entry = spellings.get(spelling);
    if (entry) return entry;
    const kind = kindOf(cell, column);
    entry = { kind, isWanted: this.#wanted.has(kind), kept: 0 };
    if (spellings.size < MOST_KINDS || entry.isWanted) spellings.set(spelling, entry);
    return entry;
  }
}
