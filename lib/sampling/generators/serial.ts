import { MAX_BLOCK, type Roots, type SetGenerator, type StopRule } from '../diffusion.ts';
import type { Random } from '../random.ts';
import { grown, type Sets } from '../sets.ts';

/** What the generators that search from one root at a time have in common. */
export abstract class SerialGenerator implements SetGenerator {
  readonly #nodeCount: number;
  readonly #offsets: Uint32Array = new Uint32Array(MAX_BLOCK + 1);
  /** It always has room for one more set of all the nodes. */
  protected members: Uint32Array = new Uint32Array();
  protected isSeed: Uint8Array | undefined;
  protected enough = 1;
  protected cutAt = Infinity;

  constructor(nodeCount: number) {
    this.#nodeCount = nodeCount;
  }

  stopAt({ isSeed, enough = 1, cutAt = Infinity }: StopRule): void {
    this.cutAt = cutAt;
    this.isSeed = isSeed;
    this.enough = enough;
  }

  draw({ count, nodes, variates }: Roots, random: Random): Sets {
    const offsets = this.#offsets;
    for (let i = 0; i < count; i++) {
      const room = offsets[i] + this.#nodeCount;
      if (room > this.members.length) this.members = grown(this.members, room);
      offsets[i + 1] = this.search(nodes[i], variates[i], offsets[i], random);
    }
    return { offsets: offsets.subarray(0, count + 1), members: this.members.subarray(0, offsets[count]) };
  }

  /** Writes the root's set into `members` from `start` on, and returns its end. */
  protected abstract search(root: number, variate: number, start: number, random: Random): number;
}
