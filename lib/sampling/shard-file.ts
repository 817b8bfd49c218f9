/** A shard: the RR sets of one range of strata. It holds no weights, since later batches change them. */
import { CorruptFileError } from '../base/errors.ts';
import { decodeSections, encodeSections, type FileKind, joinPieces } from '../base/section-file.ts';
import type { PackedSets } from './sets.ts';

const SHARD: FileKind = { magic: 'SEEDWRRS', version: 2, noun: 'shard' };

interface ShardMeta extends Pick<PackedSets, 'side' | 'width'> {
  /** Says which sets these are, so that a shard under the wrong key is refused. */
  label: string;
}

export function encodeShard(
  { side, width, offsets, members, cutRoots }: PackedSets,
  label: string,
): Uint8Array {
  return joinPieces(
    encodeSections(SHARD, { side, width, label } satisfies ShardMeta, { offsets, members, cutRoots }),
  );
}

export function decodeShard(bytes: Uint8Array, label: string, file: string): PackedSets {
  const { meta, arrays } = decodeSections<ShardMeta, Pick<PackedSets, 'offsets' | 'members' | 'cutRoots'>>(
    SHARD,
    bytes,
    file,
  );
  if (meta.label !== label) throw new CorruptFileError(file, 'this shard holds the sets of another sample.');
  return { side: meta.side, width: meta.width, ...arrays };
}
