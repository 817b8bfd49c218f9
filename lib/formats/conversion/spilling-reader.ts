/** A graph's reader that moves its arcs to the work space, when they are many and at each pause. */
import type { Collected, GraphReader, ReaderState } from '../graph-reader.ts';
import type { Bookmark, PausableReader } from '../paused-reading.ts';
import type { Pace } from './pace.ts';

export type GraphBookmark = Bookmark<ReaderState, Collected>;

export function spilling(reader: GraphReader, pace: Pace): PausableReader<ReaderState, Collected> {
  return {
    input: reader.input,
    readAll: () => reader.readAll(),
    canSave: () => reader.canSave,
    save: () => reader.save(),
    restore: (state) => reader.restore(state),
    collected: () => spillAll(reader, pace).then(() => reader.collected()),
    // Opening a source adds no ids, but a table of nodes looks at those of the edges.
    restoreForOpening: ({ ids }) => reader.restoreIds(ids),
    restoreCollected: (collected) => reader.restoreCollected(collected),
    async relieve() {
      const { spilled, heldBytes } = reader.collector.builder.arcs;
      if (heldBytes >= ((!spilled && pace.heldBytes) || pace.stepBytes)) await spillAll(reader, pace);
    },
  };
}

export async function spillAll({ collector }: GraphReader, pace: Pace): Promise<void> {
  const { arcs, ids } = collector.builder;
  await arcs.spill(pace.space, ids.count);
  await pace.onStep?.(ids.count);
}
