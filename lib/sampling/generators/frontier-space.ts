/** The kernel in `frontier.as.ts`, and its buffers. They grow with the largest block, and not with the graph. */
import { Kernel } from '../../base/kernel.ts';
import { type Diffusion, MAX_BLOCK, sharedProbability } from '../diffusion.ts';
import { binary } from './frontier.wasm.ts';
import { poissonTable, writeDegreeTables } from './pick-tables.ts';

interface FrontierKernel {
  setBuffers(...addressesThenRoom: number[]): void;
  setTables(addresses: number, lowestGrade: number, isCascade: boolean): void;
  setHorizon(leastVigour: number, lowestFactor: number): void;
  setKey(low: number, high: number): void;
  begin(count: number, cutAt: number, slotBits: number): void;
  expand(count: number, areRoots: boolean, mostEach: number): number;
  rehash(slotBits: number): void;
  admit(count: number): number;
  gather(count: number, offsets: number, out: number): void;
  size(): number;
}

/** A grade is the top 15 bits of a double, so there are eight to an octave. Lower totals share this one, 2⁻⁸. */
const LOWEST_GRADE = (1023 - 8) << 3;
const totalAtGrade = (grade: number): number => 2 ** ((grade >> 3) - 1023) * (1 + (grade & 7) / 8);

/** The hash table has at least this many slots for each member. */
const SLOTS_A_MEMBER = 2;
const FIRST_ROOM = 2 ** 16;

export class FrontierSpace {
  readonly #kernel: Kernel<FrontierKernel> = new Kernel(binary);
  readonly run: FrontierKernel = this.#kernel.run;
  readonly #isTimed: boolean;
  readonly #isPerArc: boolean;
  readonly #mostPicks: number;
  readonly #sets: number;
  readonly #offsets: number;
  readonly #buffers: number;
  #room = 0;
  #slotBits = 0;
  /** For each set, four words: its size, how many more seeds end it, and its root's variate as a double. */
  sets: Int32Array = new Int32Array();
  variates: Float64Array = new Float64Array();
  /** These are views, good until the next call that may make room. `frontier.as.ts` describes them. */
  members: Uint32Array = new Uint32Array();
  frontier: Uint32Array = new Uint32Array();
  ranges: Uint32Array = new Uint32Array();
  totals: Float64Array = new Float64Array();
  picks: Uint32Array = new Uint32Array();
  points: Float64Array = new Float64Array();

  constructor(diffusion: Diffusion) {
    const { model, probabilities, horizon } = diffusion;
    const kernel = this.#kernel;
    this.#isTimed = horizon !== undefined;
    this.#isPerArc = probabilities.kind === 'per-arc';
    // Where arcs share a probability, those that are slower than the whole horizon are never picked.
    const inTime = horizon === undefined || this.#isPerArc ? 1 : -Math.expm1(-horizon);
    const { addresses, most } =
      probabilities.kind === 'per-arc'
        ? this.#writeGradeTables(probabilities.totals)
        : writeDegreeTables(kernel, diffusion, (degree) => inTime * sharedProbability(probabilities, degree));
    this.run.setTables(kernel.push(addresses), LOWEST_GRADE, model === 'ic');
    if (horizon !== undefined)
      this.run.setHorizon(Math.exp(-horizon), this.#isPerArc ? 0 : Math.exp(-horizon));
    this.#mostPicks = most + 2;
    this.#sets = kernel.allocate(16 * MAX_BLOCK);
    this.#offsets = kernel.allocate(4 * (MAX_BLOCK + 1));
    this.#buffers = kernel.top;
    this.#makeRoom(FIRST_ROOM);
  }

  /** The roots and their sets' records have been written. The table starts at the size that the last block needed. */
  begin(count: number, cutAt: number): void {
    this.#slotBits = slotBitsFor(Math.max(count, this.run.size()));
    this.run.begin(count, cutAt, this.#slotBits);
  }

  /** Returns the number of picks, and leaves room for each to be a new member. */
  expand(count: number, areRoots: boolean): number {
    let picks = this.run.expand(count, areRoots, this.#mostPicks);
    while (picks < 0 || this.run.size() + picks > this.#room) {
      this.#makeRoom(2 * this.#room);
      picks = this.run.expand(count, areRoots, this.#mostPicks);
    }
    const bits = slotBitsFor(this.run.size() + picks);
    if (bits > this.#slotBits) {
      this.#slotBits = bits;
      this.run.rehash(bits);
    }
    return picks;
  }

  /** Views, good until the next block. */
  gather(count: number): { offsets: Uint32Array; members: Uint32Array } {
    this.run.gather(count, this.#offsets, this.picks.byteOffset);
    const offsets = this.#kernel.view(Uint32Array, this.#offsets, count + 1);
    return { offsets, members: this.picks.subarray(0, offsets[count]) };
  }

  #writeGradeTables(totals: Float64Array): { addresses: Uint32Array; most: number } {
    let largest = 0;
    for (let node = 0; node < totals.length; node++) if (totals[node] > largest) largest = totals[node];
    const tables = [poissonTable(totalAtGrade(LOWEST_GRADE))];
    while (totalAtGrade(LOWEST_GRADE + tables.length - 1) <= largest)
      tables.push(poissonTable(totalAtGrade(LOWEST_GRADE + tables.length)));
    return {
      addresses: Uint32Array.from(tables, (table) => this.#kernel.push(table)),
      most: tables[tables.length - 1].length,
    };
  }

  /** What a level needs is carried over, but for the picks and the hash table, which can be made again. */
  #makeRoom(room: number): void {
    const kernel = this.#kernel;
    const before = this.#room;
    const widths = [
      8,
      this.#isTimed ? 8 : 0,
      4,
      8,
      this.#isPerArc ? 8 : 0,
      8,
      this.#isPerArc ? 8 : 0,
      4 * SLOTS_A_MEMBER,
    ];
    const layout = (entries: number): number[] => {
      kernel.top = this.#buffers;
      return widths.map((width) => width && kernel.allocate(width * entries));
    };
    const [old, addresses] = [layout(before), layout(room)];
    const bytes = kernel.view(Uint8Array, 0, kernel.top);
    for (let buffer = 4; buffer > 0; buffer--)
      bytes.copyWithin(addresses[buffer], old[buffer], old[buffer] + widths[buffer] * before);
    const [members, , frontier, ranges, totals, picks, points] = addresses;
    this.run.setBuffers(this.#sets, ...addresses, room);
    this.#room = room;
    this.#slotBits = 0;
    this.sets = kernel.view(Int32Array, this.#sets, 4 * MAX_BLOCK);
    this.variates = kernel.view(Float64Array, this.#sets, 2 * MAX_BLOCK);
    this.members = kernel.view(Uint32Array, members, 2 * room);
    this.frontier = kernel.view(Uint32Array, frontier, room);
    this.ranges = kernel.view(Uint32Array, ranges, 2 * room);
    this.totals = kernel.view(Float64Array, totals, totals && room);
    this.picks = kernel.view(Uint32Array, picks, 2 * room);
    this.points = kernel.view(Float64Array, points, points && room);
  }
}

const slotBitsFor = (members: number): number => 32 - Math.clz32(SLOTS_A_MEMBER * members - 1);
