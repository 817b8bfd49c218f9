/** Nobody finds an item, or is passed one, while they are away. */

export interface Stays {
  /** The first tick of each period. */
  periodStarts: Uint32Array;
  /** For each user and then each period, the chance that they were here, out of `SURELY`. Empty if all always are. */
  here: Uint8Array;
}

export const SURELY = 255;

export const ALWAYS_HERE: Stays = { periodStarts: new Uint32Array(1), here: new Uint8Array(0) };

export const hereAt = ({ periodStarts, here }: Stays, user: number, period: number): number =>
  here.length === 0 ? 1 : here[periodStarts.length * user + period] / SURELY;
