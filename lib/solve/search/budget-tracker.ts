import type { Room } from '../remaining-limits.ts';
import type { Flipper } from './incremental-evaluator.ts';

/** Keeps a flipper's seeds within a room, whose `seedCost` is by the core's numbers. */
export class Purse {
  readonly flipper: Flipper;
  readonly room: Room;
  #seeds: number;
  #spend: number;

  constructor(flipper: Flipper, room: Room) {
    this.flipper = flipper;
    this.room = room;
    this.#seeds = room.seeds;
    // A hair less, so that the same incentives still fit when they are added up in another order.
    this.#spend = room.spend * (1 - 1e-10);
    for (let node = 0; node < flipper.isSeed.length; node++) if (flipper.isSeed[node]) this.#pay(node, 1);
  }

  canAdd(node: number): boolean {
    return (
      this.flipper.isSeed[node] === 0 &&
      this.#seeds >= 1 &&
      this.room.seedCost[node] <= Math.max(0, this.#spend)
    );
  }

  flip(node: number): void {
    this.#pay(node, this.flipper.isSeed[node] ? -1 : 1);
    this.flipper.flip(node);
  }

  #pay(node: number, times: number): void {
    this.#seeds -= times;
    this.#spend -= times * this.room.seedCost[node];
  }
}
