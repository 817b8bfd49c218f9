import { InputError, type Notice } from '../base/errors.ts';
import { counted, whole } from '../base/numbers.ts';
import type { IdTable } from '../graph/graph.ts';
import { IdIndex, idOf, NO_NODE } from '../graph/ids.ts';
import { isScientific, scientificWarning } from './id-warnings.ts';
import { listed } from './messages.ts';

const EXAMPLES = 3;

export interface MatcherState extends Pick<IdMatcher, 'matched' | 'unknown' | 'repeated' | 'seen'> {
  examples: string[];
  scientific: { count: number; examples: string[] };
}

/** Finds a file's ids in the graph, and keeps count of those that are not there. */
export class IdMatcher {
  /** Distinct users found. */
  matched = 0;
  unknown = 0;
  repeated = 0;
  /** 1 for each node found. */
  readonly seen: Uint8Array;
  private readonly ids: IdTable;
  private readonly index: IdIndex;
  private readonly examples: string[] = [];
  private readonly scientific = { count: 0, examples: [] as string[] };

  constructor(ids: IdTable) {
    this.ids = ids;
    this.index = IdIndex.of(ids);
    this.seen = new Uint8Array(this.index.count);
  }

  /** Also sees through padding, another coding of accents, pandas' `5.0`, and the marks that keep a spreadsheet from changing an id. */
  find(id: string): number {
    const node = this.index.find(id);
    if (node !== NO_NODE) return node;
    const bare = id.trim().replace(/^="(.*)"$|^'(.+)$|^(\d+)\.0$/, '$1$2$3');
    const forms = /[^ -~]/.test(bare) ? [bare, bare.normalize('NFC'), bare.normalize('NFD')] : [bare];
    return forms.map((form) => this.index.find(form)).find((found) => found !== NO_NODE) ?? NO_NODE;
  }

  has(id: string): boolean {
    return this.find(id) !== NO_NODE;
  }

  /** As `find`, and counts the result. */
  match(id: string): number {
    const node = this.find(id);
    if (node === NO_NODE) {
      if (this.unknown++ < EXAMPLES) this.examples.push(id);
      if (isScientific(id) && this.scientific.count++ < EXAMPLES) this.scientific.examples.push(id);
    } else this.count(node);
    return node;
  }

  /** Finds many ids that are written just as in the graph: see `IdIndex.findAll`. */
  findAll(bytes: Uint8Array, starts: Int32Array, stride: number, nodes: Int32Array): void {
    this.index.findAll(bytes, starts, stride, nodes);
  }

  /** Counts a user who was found. With no branch, it need not wait for the memory. */
  count(node: number): void {
    this.repeated += this.seen[node];
    this.matched += 1 - this.seen[node];
    this.seen[node] = 1;
  }

  /** Under half of the file's ids, and under half of the graph's: a short list passes, as does one of all customers. */
  get matchesFew(): boolean {
    return this.matched < this.unknown && 2 * this.matched < this.seen.length;
  }

  mismatch(file: string, remedy: string): InputError {
    const { matched, unknown, seen } = this;
    const unmatched: string[] = [];
    for (let node = 0; node < seen.length && unmatched.length < EXAMPLES; node++) {
      if (!seen[node]) unmatched.push(idOf(this.ids, node));
    }
    return new InputError(
      `${file}: ${matched === 0 ? 'none' : `only ${whole(matched)}`} of its ${counted(matched + unknown, 'id')} ` +
        `can be found among the graph's ${whole(seen.length)}. ${this.damage(file)[0]?.text ?? remedy}`,
      `The file has ${listed(this.examples)}${unmatched.length > 0 ? `; the graph has ${listed(unmatched)}` : ''}.`,
    );
  }

  warnings(file: string): Notice[] {
    if (this.unknown === 0) return [];
    const text = `${file}: left out ${counted(this.unknown, 'id')} that the graph does not have.`;
    return [{ text, detail: `See ${listed(this.examples)}.` }, ...this.damage(file)];
  }

  save(): MatcherState {
    const { matched, unknown, repeated, seen, examples, scientific } = this;
    return { matched, unknown, repeated, seen, examples, scientific };
  }

  restore(state: MatcherState): void {
    Object.assign(this, state);
  }

  private damage(file: string): Notice[] {
    const { count, examples } = this.scientific;
    return count > 0 ? [scientificWarning(file, count, examples)] : [];
  }
}
