/** Set on the source of an arc that also runs the other way. It is above every node number. */
export const TWO_WAY = 1 << 30;

export interface ArcBlock {
  /** Source and target, in turn. */
  ends: Uint32Array;
  count: number;
  values: Map<string, Float32Array>;
}

/** A change to all the arcs so far. It is data, so that it can wait for blocks that are not in memory. */
export type ArcEdit =
  | { kind: 'addColumn'; column: string; value: number }
  | { kind: 'removeColumn'; column: string }
  | { kind: 'makeTwoWay' | 'reverse' }
  | { kind: 'renumber'; newNode: Uint32Array };

export function emptyBlock(room: number, columns: string[]): ArcBlock {
  const values = new Map(columns.map((column) => [column, new Float32Array(room)]));
  return { ends: new Uint32Array(2 * room), count: 0, values };
}

export const bytesPerArc = (columns: string[]): number => 8 + 4 * columns.length;

export function applyEdit(block: ArcBlock, edit: ArcEdit): void {
  const { ends, count, values } = block;
  if (edit.kind === 'addColumn')
    values.set(edit.column, new Float32Array(ends.length / 2).fill(edit.value, 0, count));
  else if (edit.kind === 'removeColumn') values.delete(edit.column);
  else if (edit.kind === 'renumber') renumber(block, edit.newNode);
  else if (edit.kind === 'reverse') reverse(block);
  else for (let arc = 0; arc < count; arc++) ends[2 * arc] |= TWO_WAY;
}

function reverse({ ends, count }: ArcBlock): void {
  for (let at = 0; at < 2 * count; at += 2) {
    const source = ends[at];
    ends[at] = ends[at + 1] | (source & TWO_WAY);
    ends[at + 1] = source & ~TWO_WAY;
  }
}

function renumber({ ends, count }: ArcBlock, newNode: Uint32Array): void {
  for (let at = 0; at < 2 * count; at++) ends[at] = newNode[ends[at] & ~TWO_WAY] | (ends[at] & TWO_WAY);
}
