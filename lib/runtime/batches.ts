/** How a sample is cut into jobs. The cuts fall between blocks of strata, so they change no set. */
import { MAX_BLOCK } from '../sampling/diffusion.ts';
import { type BySide, bySide, SIDES, type Side } from '../sampling/sets.ts';

export interface SetShape {
  meanSize: BySide<number>;
  /** Strata in a block, which has a random stream of its own. */
  blockSize: BySide<number>;
}

export interface Sample {
  strata: BySide<number>;
  /** Strata in each part but the last. */
  perPart: BySide<number>;
}

export interface Part {
  side: Side;
  from: number;
  to: number;
}

/** One of `of` callers that divide a sample's parts between them. */
export interface Share {
  index: number;
  of: number;
}

/** A few hundredths of a second of drawing, and about 12 MB on disk. */
export const SHARD_MEMBERS = 2 ** 22;

/** Small samples are cut finer, so that every thread is busy to the end. */
const MIN_PARTS = 32;
const MIN_PART_MEMBERS = 2 ** 16;
const BLOCK_MEMBERS = 2 ** 18;

export function blockSizeFor(meanSize: number): number {
  return Math.max(1, Math.min(MAX_BLOCK, 2 ** Math.floor(Math.log2(BLOCK_MEMBERS / meanSize))));
}

export function membersOf(strata: BySide<number>, { meanSize }: SetShape): number {
  return strata[0] * meanSize[0] + strata[1] * meanSize[1];
}

/** Shares `sets` between the sides so that all weigh about the same. A side with no weight gets none. */
export function splitByLength(sets: number, lengths: BySide<number>): BySide<number> {
  if (lengths[0] === 0 || lengths[1] === 0) return bySide((side) => (lengths[side] > 0 ? sets : 0));
  const benefit = Math.max(
    1,
    Math.min(sets - 1, Math.round(sets * (lengths[0] / (lengths[0] + lengths[1])))),
  );
  return [benefit, Math.max(1, sets - benefit)];
}

export function perSetOf(lengths: BySide<number>, strata: BySide<number>): BySide<number> {
  return bySide((side) => (strata[side] > 0 ? lengths[side] / strata[side] : 0));
}

export function cutSample(strata: BySide<number>, shape: SetShape, partMembers = SHARD_MEMBERS): Sample {
  const members = Math.min(partMembers, Math.max(MIN_PART_MEMBERS, membersOf(strata, shape) / MIN_PARTS));
  const perPart = bySide((side) => {
    const block = shape.blockSize[side];
    return block * Math.ceil(members / shape.meanSize[side] / block);
  });
  return { strata, perPart };
}

export function partsOf({ strata, perPart }: Sample): Part[] {
  return SIDES.flatMap((side) =>
    Array.from({ length: Math.ceil(strata[side] / perPart[side]) }, (_, part) => ({
      side,
      from: part * perPart[side],
      to: Math.min(strata[side], (part + 1) * perPart[side]),
    })),
  );
}
